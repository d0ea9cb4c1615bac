"""The numerical example of Section 6."""

from dataclasses import dataclass

import numpy as np

from ceapnb.arrays import Complex
from ceapnb.density.grid import Grid, Region, inside
from ceapnb.model import Seed, Signal

_DECAY = np.array([0.1, 0.05, 0.0001, 0.0001, 0.3])
_FREQUENCY = np.array([-0.3, -0.28, 0.2, 0.21, -0.35])

SIGNAL = Signal.of(np.exp(-_DECAY + 2j * np.pi * _FREQUENCY), [6, 3, 1, 1, 20], n=74)
REPLICATES = 10
GRID_SIZE = 64
REGIONS: dict[int, Region] = {1: (-0.8, 0.4, -1.4, -0.4), 2: (-0.1, 0.6, 0.5, 1.3)}
PAIRS = {1: SIGNAL.poles[:2], 2: SIGNAL.poles[2:4]}
"""The close pair of poles in each region."""

PANELS = ("empirical", "pilot", "gaussian", "diffusion")


@dataclass(frozen=True)
class Case:
    """One region at one noise level."""

    region: int
    sigma: float

    @property
    def grid(self) -> Grid:
        return Grid(REGIONS[self.region], GRID_SIZE)

    @property
    def poles(self) -> Complex:
        """The true poles in the region."""
        return SIGNAL.poles[inside(SIGNAL.poles, REGIONS[self.region])]

    def data(self, seed: Seed = 0) -> Complex:
        return SIGNAL.replicates(self.sigma, REPLICATES, seed)

    def __str__(self) -> str:
        return f"region {self.region}, σ = {self.sigma:g}"


FIGURES = {1: Case(1, 1.0), 2: Case(2, 1.0), 3: Case(1, 3.0), 4: Case(2, 3.0)}
