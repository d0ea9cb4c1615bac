"""What one experiment simulates: a signal, its noise, and where to look for a pair of poles."""

from dataclasses import dataclass, replace
from itertools import combinations

import numpy as np

from ceapnb.common.arrays import Complex
from ceapnb.density.grid import Grid, Region, around, inside
from ceapnb.experiment.nulls import NULLS
from ceapnb.model import Seed, Signal, white_noise

GRID_SIZE = 64
"""Cells along each side of the region, as in the paper."""

PHASES = ("same", "random")

_USUAL_REACH = 5
"""Half the side of the default region, in spacings. The paper's two regions have 4 to 6."""

_GREATEST_REACH = GRID_SIZE / 6
"""A wider region would leave fewer than three cells from one pole of the pair to the other."""

_WIDEST_MARGIN = 0.35
"""Poles that lie far apart need no more room beyond them than the paper gives its close pair."""

_BEYOND_CIRCLE = 0.1
"""The eigenvalues of noise lie on both sides of the unit circle, most of them within this."""


@dataclass(frozen=True, eq=False)
class Setup:
    """A signal, observed in `replicates` records with noise `sigma`, and looked at in a region.

    In a null control the records are drawn from `stand_in`, which has one pole in place of the
    pair. They are still scored against the pair of `signal`, so any success is a false one.

    With `phases="random"`, each amplitude is turned by an angle of its own in each record.
    """

    signal: Signal
    sigma: float
    replicates: int
    region: Region
    stand_in: Signal | None = None
    phases: str = "same"

    @property
    def grid(self) -> Grid:
        return Grid(self.region, GRID_SIZE)

    @property
    def source(self) -> Signal:
        """The signal from which the records are drawn."""
        return self.stand_in or self.signal

    @property
    def poles(self) -> Complex:
        """The signal's poles in the region."""
        return self.signal.poles[inside(self.signal.poles, self.region)]

    @property
    def pair(self) -> Complex:
        """The closest two poles in the region. With fewer than two there, it is empty."""
        return closest_pair(self.poles)

    @property
    def spacing(self) -> float:
        """The distance between the two poles of the pair."""
        first, second = self.pair
        return float(abs(first - second))

    def data(self, seed: Seed = 0) -> Complex:
        """Draw the noisy records. A set-up and its null control get the same noise from a seed."""
        source = self.source
        if self.phases == "same":
            return source.replicates(self.sigma, self.replicates, seed)

        rng = np.random.default_rng(seed)
        noise = self.sigma * white_noise((self.replicates, source.n), rng)
        turns = np.exp(2j * np.pi * rng.random((self.replicates, len(self.signal.poles))))
        if self.stand_in:
            # The other poles keep their turns. The last pole takes that of the pair's first.
            in_pair = np.isin(self.signal.poles, self.pair)
            turns = np.hstack([turns[:, ~in_pair], turns[:, in_pair][:, :1]])
        components = source.poles[:, None] ** np.arange(source.n)
        return (turns * source.amplitudes) @ components + noise

    def null(self, kind: str = "imitation") -> "Setup":
        """Return the null control, in which one of the `NULLS` replaces the pair."""
        poles = self.signal.poles
        amplitudes = self.signal.amplitudes
        n = self.signal.n
        in_pair = np.isin(poles, self.pair)
        single = NULLS[kind](Signal(poles[in_pair], amplitudes[in_pair], n))
        stand_in = Signal(
            np.append(poles[~in_pair], single.poles),
            np.append(amplitudes[~in_pair], single.amplitudes),
            n,
        )
        return replace(self, stand_in=stand_in)


def closest_pair(poles: Complex) -> Complex:
    """Return the two poles that lie nearest to each other, or none if there are not two."""
    pairs = combinations(poles, 2)
    return np.array(min(pairs, key=lambda pair: abs(pair[0] - pair[1]), default=()), complex)


def default_region(signal: Signal, sigma: float = 0.0) -> Region:
    """Return a square round the signal's closest pair, or round its only pole.

    If noise of size `sigma` would drive the pair's eigenvalues out of it, they go to the unit
    circle. The square is then widened to take in an arc of that, so that it is not left empty.
    """
    pair = closest_pair(signal.poles)
    if not pair.size:
        return around(signal.poles)
    spacing = float(abs(pair[0] - pair[1]))

    # A record's n/2 eigenvalues lie about 4π/n apart on the unit circle. A square that is
    # much smaller than that would often hold none.
    reach = max(_USUAL_REACH * spacing, 2 * np.pi / signal.n)
    reach = min(reach, _GREATEST_REACH * spacing, spacing / 2 + _WIDEST_MARGIN)
    centre = complex(pair.mean())

    to_circle = 1 - abs(centre)
    if sigma and to_circle > reach:
        scatter = signal.cramer_rao(sigma)[np.isin(signal.poles, pair)].min()
        if scatter > reach / 2:
            # Keep the side that is further from the circle, and move the other one beyond it.
            growth = (to_circle - reach + _BEYOND_CIRCLE) / 2
            centre += growth * np.exp(1j * np.angle(centre))
            reach += growth
    return (centre.real - reach, centre.real + reach, centre.imag - reach, centre.imag + reach)
