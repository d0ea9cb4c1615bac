"""The numerical example of Section 6."""

from dataclasses import dataclass

import numpy as np

from ceapnb.common.arrays import Complex
from ceapnb.density.grid import Grid, inside
from ceapnb.experiment.paper import PANELS as PANELS
from ceapnb.experiment.paper import REGIONS, REPLICATES, SIGNAL
from ceapnb.experiment.setups import GRID_SIZE
from ceapnb.model import Seed, Signal

PAIRS = {1: SIGNAL.poles[:2], 2: SIGNAL.poles[2:4]}
"""The close pair of poles in each region."""

_JOINED = np.array([[1, 1, 0, 0, 0], [0, 0, 1, 1, 0], [0, 0, 0, 0, 1]]) * SIGNAL.amplitudes
MERGED = Signal(_JOINED @ SIGNAL.poles / _JOINED.sum(axis=1), _JOINED.sum(axis=1), SIGNAL.n)
"""The null control: each pair becomes one pole, at its amplitude-weighted mean."""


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
