"""The true condensed density of the paper's signal, by simulation."""

from ceapnb._released.example import REGIONS, SIGNAL, Case
from ceapnb.experiment.true_density import Truth, simulated_spectra


def simulated_truth(sigma: float, pencils: int, seed: int = 0) -> dict[Case, Truth]:
    """Return the truth in both regions at one noise level."""
    spectra = simulated_spectra(SIGNAL, sigma, pencils, seed)
    cases = [Case(region, sigma) for region in REGIONS]
    return {case: Truth.of(spectra, case.grid) for case in cases}
