"""The result of `estimate_density`."""

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from ceapnb.common.arrays import Complex, Real
from ceapnb.common.tables import Table, frequency_unit, to_resolution, unit_of_time
from ceapnb.common.version import VERSION, made_by
from ceapnb.density.estimator import DIFFUSED, Estimator
from ceapnb.density.grid import Grid, Region

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

LISTED_PEAKS = 10

READABLE_CELLS = 2
"""A peak nearer than this to the unit circle, where noise also gathers, gives no decay rate."""


@dataclass(frozen=True, eq=False, repr=False)
class Density:
    """A density of eigenvalues on a grid.

    Attributes:
        x: the real parts of the cell centres.
        y: the imaginary parts of the cell centres.
        values: the density, indexed `[y, x]`.
        peaks: the centres of the interior maxima that stand out, as complex numbers, highest
            first. A maximum stands out if every path from it to a higher one goes down by at
            least a tenth of its height on the way.
        bandwidths: for `"diffusion"`, the time for each group of eigenvalues, in the squared
            units of the data, or the one time that was given, cross-validated or fixed for
            separate amplitudes; for
            `"closed-form"` and `"resampled"`, the one time; for `"gaussian"`, the kernel's
            standard deviations along x and y; otherwise empty.
        region: `(x_min, x_max, y_min, y_max)`.
        method: the name of the estimate.
        sigma: the noise of one replicate, as given or estimated.
        noise_ratio: 1, unless the replicates showed that their noise changes steeply along the
            record. It is then the factor from one sample's noise to the next's, and `sigma` is
            the root mean square.
        dt: the time between samples.
        amplitude_kind: `"shared"` if ν was measured against the mean record, or `"separate"` if
            each eigenvalue's was measured against its own record.
        version: the version of ceapnb that made it. It is empty before 1.3.0.
    """

    x: Real
    y: Real
    values: Real
    peaks: Complex
    bandwidths: Real
    region: Region
    method: str
    sigma: float
    noise_ratio: float = 1.0
    dt: float = 1.0
    amplitude_kind: str = "shared"
    version: str = ""

    @property
    def resolution(self) -> tuple[float, float]:
        """The width and the height of a cell. The picture shows nothing finer."""
        return self._grid.dx, self._grid.dy

    @property
    def located_peaks(self) -> Complex:
        """The `peaks`, each placed within its cell by the heights of the cells round it."""
        return self._grid.within_cells(self.values, self.peaks)

    @property
    def peak_frequencies(self) -> Real:
        """The frequency of each of the `located_peaks`, in cycles per unit of `dt`."""
        return np.angle(self.located_peaks) / (2 * np.pi * self.dt)

    @property
    def peak_decay_rates(self) -> Real:
        """The decay rate of each of the `located_peaks`, per unit of `dt`."""
        with np.errstate(divide="ignore"):  # A peak at the origin dies at once.
            return -np.log(np.abs(self.located_peaks)) / self.dt

    @property
    def _grid(self) -> Grid:
        return Grid(self.region, len(self.x))

    def plot(self, ax: "Axes | None" = None, *, poles: ArrayLike = ()) -> "Figure":
        """Draw the density, with a cross at each of `poles`, and return the figure."""
        from ceapnb.plots.density import draw_estimate  # Matplotlib is slow to import.

        return draw_estimate(self.values, self.region, self.method, poles, ax)

    def table(self, *, unit: str | None = None) -> Table:
        """Tabulate the highest peaks. `unit` names the unit of `dt`, such as `"s"`."""
        dx, dy = self.resolution
        rows = []
        for cell, peak in zip(self.peaks[:LISTED_PEAKS], self.located_peaks, strict=False):
            height = self.values[self.y == cell.imag, self.x == cell.real][0]
            place = [to_resolution(peak.real, dx), to_resolution(peak.imag, dy)]
            rows.append([*place, f"{height:.4g}"])
        title = f"{self.method.capitalize()} density, sigma = {self.sigma:.4g}"
        notes = [
            f"The {len(rows)} highest of {len(self.peaks)} peaks that stand out.",
            f"The resolution is one cell, {dx:.2g} by {dy:.2g}. Noise can move a peak by more.",
        ]
        if self.noise_ratio != 1:
            notes.append(
                f"The noise changes by a factor of {self.noise_ratio:.3g} with each sample, so the "
                "records were levelled first."
            )
        header = ["Re z", "Im z", "density"]
        if unit or self.dt != 1:
            unit = unit_of_time(unit, self.dt)
            header += [f"frequency ({frequency_unit(unit)})", f"decay rate (1/{unit})"]
            rows = [row + self._in_units(peak) for peak, row in enumerate(rows)]
        return Table(title, header, rows, notes + self.last_notes())

    def last_notes(self) -> list[str]:
        """Return the notes with which every table of this density ends."""
        notes = []
        if self.amplitude_kind == "separate":
            notes.append(
                "The records were not averaged, since each has separate amplitudes: every "
                "eigenvalue was judged against its own record."
            )
        return notes + made_by(self.version)

    def _in_units(self, peak: int) -> list[str]:
        """Write a peak's frequency and decay rate, with no digit that is finer than a cell."""
        cell = max(self.resolution)
        radius = abs(self.located_peaks[peak])
        if radius < cell:  # The cell holds the origin, and so every frequency.
            return ["not resolved", "not resolved"]
        rate_step = cell / (radius * self.dt)
        frequency = to_resolution(self.peak_frequencies[peak], rate_step / (2 * np.pi))
        rate = self.peak_decay_rates[peak]
        if abs(rate) < READABLE_CELLS * rate_step:
            return [frequency, "not resolved"]
        return [frequency, to_resolution(rate, rate_step)]

    def __str__(self) -> str:
        return str(self.table())

    def __repr__(self) -> str:
        return f"Density(method={self.method!r}, grid={len(self.x)}, peaks={len(self.peaks)})"

    def _repr_html_(self) -> str:
        return self.table()._repr_html_()


def density_from(estimator: Estimator, method: str, bandwidth: str | float = "plug-in") -> Density:
    """Compute one of the estimator's estimates, and find its peaks."""
    estimate = estimator.estimate(method, bandwidth)
    return Density(
        x=estimator.grid.x,
        y=estimator.grid.y,
        values=estimate.values,
        peaks=estimator.peaks(estimate.values, method in DIFFUSED),
        bandwidths=estimate.bandwidths,
        region=estimator.grid.region,
        method=method,
        sigma=estimator.sigma,
        amplitude_kind=estimator.amplitudes,
        version=VERSION,
    )


def levelled_density(
    estimator: Estimator, ratio: float, method: str, bandwidth: str | float
) -> Density:
    """Return the density of records whose noise goes as ratio**k.

    The estimates assume an even noise. Dividing sample k by ratio**k makes it even, and divides
    every eigenvalue by the ratio. So we estimate in a region that is scaled likewise, and scale
    the picture back.
    """
    estimator.empirical()  # It refuses an empty region, and names the one that the caller gave.
    grid = estimator.grid
    x_min, x_max, y_min, y_max = np.divide(grid.region, ratio)
    envelope = ratio ** np.arange(estimator.data.shape[1])
    root_mean_square = np.hypot.reduce(envelope) / len(envelope) ** 0.5
    levelled = replace(
        estimator,
        data=estimator.data / envelope,
        sigma=estimator.sigma / root_mean_square,
        grid=Grid((x_min, x_max, y_min, y_max), grid.size),
    )
    found = density_from(levelled, method, bandwidth)

    rows = np.searchsorted(found.y, found.peaks.imag)
    columns = np.searchsorted(found.x, found.peaks.real)
    # The Gaussian's bandwidths are lengths in the plane. The others are times, in units of σ².
    bandwidth_scale = ratio if method == "gaussian" else root_mean_square**2
    return Density(
        x=grid.x,
        y=grid.y,
        values=found.values / ratio**2,
        peaks=grid.points[rows, columns],
        bandwidths=found.bandwidths * bandwidth_scale,
        region=grid.region,
        method=method,
        sigma=estimator.sigma,
        noise_ratio=ratio,
        version=VERSION,
    )
