"""The result of `estimate_density`."""

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from ceapnb.common.arrays import Complex, Real
from ceapnb.common.tables import Table, to_resolution
from ceapnb.common.version import VERSION, made_by
from ceapnb.density.estimator import DIFFUSED, Estimator
from ceapnb.density.grid import Grid, Region

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

LISTED_PEAKS = 10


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
            units of the data, or the one time that was given or cross-validated; for
            `"closed-form"` and `"resampled"`, the one time; for `"gaussian"`, the kernel's
            standard deviations along x and y; otherwise empty.
        region: `(x_min, x_max, y_min, y_max)`.
        method: the name of the estimate.
        sigma: the noise of one replicate, as given or estimated.
        noise_ratio: 1, unless the replicates showed that their noise changes steeply along the
            record. It is then the factor from one sample's noise to the next's, and `sigma` is
            the root mean square.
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
    def _grid(self) -> Grid:
        return Grid(self.region, len(self.x))

    def plot(self, ax: "Axes | None" = None, *, poles: ArrayLike = ()) -> "Figure":
        """Draw the density, with a cross at each of `poles`, and return the figure."""
        from ceapnb.plots.density import draw_estimate  # Matplotlib is slow to import.

        return draw_estimate(self.values, self.region, self.method, poles, ax)

    def _table(self) -> Table:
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
        return Table(title, ["Re z", "Im z", "density"], rows, notes + made_by(self.version))

    def __str__(self) -> str:
        return str(self._table())

    def __repr__(self) -> str:
        return f"Density(method={self.method!r}, grid={len(self.x)}, peaks={len(self.peaks)})"

    def _repr_html_(self) -> str:
        return self._table()._repr_html_()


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
