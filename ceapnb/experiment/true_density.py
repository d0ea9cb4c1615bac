"""The true condensed density of a signal, by simulation."""

from dataclasses import dataclass

import numpy as np

from ceapnb.common.arrays import Complex, Real
from ceapnb.density.grid import Grid
from ceapnb.model import Signal
from ceapnb.pencil import eigenvalues


@dataclass(frozen=True, eq=False)
class Truth:
    """A histogram of many eigenvalues."""

    grid: Grid
    values: Real
    count: int

    @classmethod
    def of(cls, spectra: Complex, grid: Grid) -> "Truth":
        """Count the eigenvalues of many pencils in the cells of a grid."""
        return cls(grid, grid.histogram(spectra), spectra.size)

    def squared_error(self, estimate: Real) -> float:
        """Return ∫(estimate - truth)², less the part due to the histogram's own noise."""
        own_noise = self.grid.integral(self.values) / (self.count * self.grid.cell_area)
        return self.grid.integral((estimate - self.values) ** 2) - own_noise


def simulated_spectra(signal: Signal, sigma: float, pencils: int, seed: int = 0) -> Real:
    """Return the eigenvalues of fresh pencils, shape (pencils, P).

    Their noise is independent of any data set drawn with a plain seed.
    """
    records = signal.replicates(sigma, pencils, (seed, 2))
    batches = np.array_split(records, -(-pencils * signal.n**2 // 2**22))
    return np.vstack([eigenvalues(batch) for batch in batches])
