"""The true condensed density of the paper's signal, by simulation."""

from dataclasses import dataclass

import numpy as np

from ceapnb.arrays import Real
from ceapnb.density.grid import Grid
from ceapnb.experiment.example import REGIONS, SIGNAL, Case
from ceapnb.model import Signal
from ceapnb.pencil import eigenvalues


@dataclass(frozen=True, eq=False)
class Truth:
    """A histogram of many eigenvalues."""

    grid: Grid
    values: Real
    count: int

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


def simulated_truth(sigma: float, pencils: int, seed: int = 0) -> dict[Case, Truth]:
    """Return the truth in both regions at one noise level."""
    spectra = simulated_spectra(SIGNAL, sigma, pencils, seed)
    cases = [Case(region, sigma) for region in REGIONS]
    return {case: Truth(case.grid, case.grid.histogram(spectra), spectra.size) for case in cases}
