"""The numerical example of the paper's Section 6."""

import numpy as np

from ceapnb.density.grid import Region
from ceapnb.experiment.setups import Setup
from ceapnb.model import Signal

_DECAY = np.array([0.1, 0.05, 0.0001, 0.0001, 0.3])
_FREQUENCY = np.array([-0.3, -0.28, 0.2, 0.21, -0.35])

SIGNAL = Signal.of(np.exp(-_DECAY + 2j * np.pi * _FREQUENCY), [6, 3, 1, 1, 20], n=74)
REPLICATES = 10
REGIONS: dict[int, Region] = {1: (-0.8, 0.4, -1.4, -0.4), 2: (-0.1, 0.6, 0.5, 1.3)}
"""Region 1 holds the damped pair, and region 2 the close pair."""

PANELS = ("empirical", "pilot", "gaussian", "diffusion")
"""The four estimates in each of the paper's figures."""


def paper_setup(region: int, sigma: float) -> Setup:
    """Return the paper's experiment in one of its two regions, at any noise level."""
    return Setup(SIGNAL, float(sigma), REPLICATES, REGIONS[region])


FIGURES = {
    1: paper_setup(region=1, sigma=1),
    2: paper_setup(region=2, sigma=1),
    3: paper_setup(region=1, sigma=3),
    4: paper_setup(region=2, sigma=3),
}


def figure_title(number: int) -> str:
    """Return the title of one of the paper's figures, such as "Figure 2: region 2, σ = 1"."""
    setup = FIGURES[number]
    (region,) = [key for key, edges in REGIONS.items() if edges == setup.region]
    return f"Figure {number}: region {region}, σ = {setup.sigma:g}"
