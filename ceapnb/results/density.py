"""The result of `estimate_density`."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

from numpy.typing import ArrayLike

from ceapnb.arrays import Complex, Real
from ceapnb.density.estimator import DIFFUSED, Estimator
from ceapnb.density.grid import Region
from ceapnb.tables import Table

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


@dataclass(frozen=True, eq=False, repr=False)
class Density:
    """A density of eigenvalues on a grid.

    Attributes:
        x: the real parts of the cell centres.
        y: the imaginary parts of the cell centres.
        values: the density, indexed `[y, x]`.
        peaks: the centres of the interior maxima that stand out, as complex numbers, highest
            first. From each, the density falls by a tenth before it reaches higher ground.
        bandwidths: for `"diffusion"`, each cluster's time, in the squared units of the data,
            or the one time that was given or cross-validated; for `"closed-form"` and
            `"resampled"`, the one time; for `"gaussian"`, the kernel's standard deviations along
            x and y; otherwise empty.
        region: `(x_min, x_max, y_min, y_max)`.
        method: the name of the estimate.
        sigma: the noise of one replicate, as given or estimated.
    """

    x: Real
    y: Real
    values: Real
    peaks: Complex
    bandwidths: Real
    region: Region
    method: str
    sigma: float

    def plot(self, ax: "Axes | None" = None, *, poles: ArrayLike = ()) -> "Figure":
        """Draw the density, with a cross at each of `poles`, and return the figure."""
        from ceapnb.plots.density import draw_estimate  # Matplotlib is slow to import.

        return draw_estimate(self.values, self.region, self.method, poles, ax)

    def _table(self) -> Table:
        rows = []
        for peak in self.peaks[:10]:
            height = self.values[self.y == peak.imag, self.x == peak.real][0]
            rows.append([f"{peak.real:.4f}", f"{peak.imag:.4f}", f"{height:.4g}"])
        title = f"{self.method.capitalize()} density, sigma = {self.sigma:.4g}"
        notes = [f"The {len(rows)} highest of {len(self.peaks)} peaks that stand out."]
        return Table(title, ["Re z", "Im z", "density"], rows, notes)

    def __str__(self) -> str:
        return str(self._table())

    def __repr__(self) -> str:
        return f"Density(method={self.method!r}, grid={len(self.x)}, peaks={len(self.peaks)})"

    def _repr_html_(self) -> str:
        return self._table()._repr_html_()


def density_from(estimator: Estimator, method: str, bandwidth: str | float = "plug-in") -> Density:
    """Compute one of the estimator's estimates, and find its peaks."""
    grid, estimate = estimator.grid, estimator.estimate(method, bandwidth)
    values, peaks = estimate.values, estimator.peaks(estimate.values, method in DIFFUSED)
    return Density(
        grid.x, grid.y, values, peaks, estimate.bandwidths, grid.region, method, estimator.sigma
    )
