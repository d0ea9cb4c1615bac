"""A bandwidth chosen by cross-validation. This is ours, and not the paper's.

The squared error of an estimate ĥ is ∫ĥ² - 2∫ĥh, plus a constant. The second integral is the
mean of ĥ at fresh eigenvalues. Records are independent, so those of one record are fresh to
an estimate made from the others.
"""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from ceapnb.common.arrays import Index, Real
from ceapnb.density.kernels import Kernels

FEWEST_EIGENVALUES = 8


@dataclass(frozen=True, eq=False)
class Ladder:
    """The kernels' sum at each of several times, and how well it foretells each record."""

    times: Real
    sums: Real
    """Indexed [time, y, x], on the solver's points."""
    scores: Real
    """Indexed [time, record]. The mean over records is the squared error, less a constant."""

    def best_time(self) -> float:
        """Return a geometric mean of the times that the records cannot tell from the best.

        The least score alone wanders widely when records are few. So each time is weighted by
        exp(-z²/2), where z is its excess over the least score, in standard errors.
        """
        excess = self.scores - self.scores[self.scores.mean(axis=1).argmin()]
        error = excess.std(axis=1, ddof=1) / np.sqrt(excess.shape[1])
        weights = np.exp(-((excess.mean(axis=1) / np.maximum(error, 1e-100)) ** 2) / 2)
        return float(np.exp(np.average(np.log(self.times), weights=weights)))


def climb(kernels: Kernels, owners: Index, count: int, members: Iterable[int]) -> Ladder:
    """Score ten times, each twice the last. Kernel i belongs to record `owners[i]` of `count`.

    For ten records they run from σ²/32 to 16σ². They shrink with the cube root of the number
    of records, as the best time does.
    """
    times = 2.0 ** np.arange(-5, 5) * np.cbrt(10 / count)
    weights = kernels.solver.weights
    sums = np.zeros((len(times), *weights.shape))
    marks = np.zeros((count, *weights.shape))
    for owner, centre in zip(owners, kernels.centres, strict=True):
        marks[owner] += kernels.solver.delta(centre)
    all_marks = marks.sum(axis=0)
    foretold = np.zeros((len(times), count))
    for i in members:
        (flow,) = kernels.flows(np.array([i]))
        states = np.array([flow.at(time) for time in times[::-1]])[::-1]  # Each factor serves two.
        sums += states
        foretold[:, owners[i]] += np.tensordot(states, weights * (all_marks - marks[owners[i]]))
    squares = np.tensordot(sums**2, weights)[:, None] / count**2
    return Ladder(times, sums, squares - 2 * foretold / (count - 1))
