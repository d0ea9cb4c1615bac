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

_JOINED = np.array([[1, 1, 0, 0, 0], [0, 0, 1, 1, 0], [0, 0, 0, 0, 1]]) * SIGNAL.amplitudes
MERGED = Signal(_JOINED @ SIGNAL.poles / _JOINED.sum(axis=1), _JOINED.sum(axis=1), SIGNAL.n)
"""The null control: each pair becomes one pole, at its amplitude-weighted mean."""

PANELS = ("empirical", "pilot", "gaussian", "diffusion")


@dataclass(frozen=True)
class Case:
    """One region at one noise level. A `merged` case has the same noise, and no pairs."""

    region: int
    sigma: float
    merged: bool = False

    @property
    def grid(self) -> Grid:
        return Grid(REGIONS[self.region], GRID_SIZE)

    @property
    def poles(self) -> Complex:
        """The paper's poles in the region. A merged case is scored against them too."""
        return SIGNAL.poles[inside(SIGNAL.poles, REGIONS[self.region])]

    @property
    def spacing(self) -> float:
        """The distance between the two poles of the region's pair."""
        return float(abs(np.diff(PAIRS[self.region])[0]))

    def data(self, seed: Seed = 0) -> Complex:
        return (MERGED if self.merged else SIGNAL).replicates(self.sigma, REPLICATES, seed)

    def __str__(self) -> str:
        return f"region {self.region}, σ = {self.sigma:g}"


FIGURES = {1: Case(1, 1.0), 2: Case(2, 1.0), 3: Case(1, 3.0), 4: Case(2, 3.0)}
