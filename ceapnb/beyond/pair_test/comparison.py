"""Fit a record with one pole in the neighbourhood and with two, and measure the gain.

In every set of modes here the other lines come first, and the line in question last.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np

from ceapnb.beyond.fitting.least_squares.modes import Model, Modes
from ceapnb.beyond.fitting.least_squares.projection import linearise, project
from ceapnb.beyond.fitting.noise.counts import expected_counts
from ceapnb.beyond.fitting.noise.floor import quiet_part
from ceapnb.beyond.fitting.noise.learning import learn
from ceapnb.beyond.fitting.order.candidate import Candidate
from ceapnb.beyond.fitting.order.criterion import Criterion
from ceapnb.beyond.fitting.posing.problem import Problem, as_rows
from ceapnb.beyond.fitting.posing.whitening import Noise
from ceapnb.beyond.pair_test.neighbourhood import Neighbourhood
from ceapnb.common.arrays import Real

_DESCENTS = 3  # Of the most promising starts. More of them seldom find a better pair.
_LEAST_VARIANCE = 0.5  # In counts, so that one stray count in an empty tail cannot decide.


class Fits(NamedTuple):
    """The two accounts of one record, under the same noise."""

    one: Candidate
    two: Candidate

    @property
    def gain(self) -> float:
        """The logarithm of the ratio of their likelihoods."""
        two = self.two
        unknowns = two.model.modes.unknowns
        evidence = float(two.criterion.evidence(self.one.model.nu, two.model.nu, unknowns))
        if two.problem.level is not None:
            # A σ that is too small, or counts that scatter too much, must not pass for a pole.
            residual_variance = two.model.nu / (two.criterion.samples - two.model.unknowns)
            evidence /= max(1, residual_variance / two.variance)
        return max(evidence, 0) / (2 if two.problem.real else 1)


@dataclass(frozen=True)
class Comparison:
    """The treatment that the record and each simulated record get alike."""

    neighbourhood: Neighbourhood
    others: int
    """How many modes belong to the other lines."""
    counts_per_unit: float | None
    """For Poisson noise, the total count of the replicates where the problem's record is 1."""

    def run(self, problem: Problem, start: Modes, known_pairs: Sequence[Modes] = ()) -> Fits:
        """Fit one pole from the start, and two from that fit and from any pairs already known."""
        if problem.noise.unknowns and problem.replicates > 1:
            problem = _under_noise_of(problem, problem.contrasts)
        one = Candidate.fitted(problem, start)
        two = self._best_pair(problem, [*known_pairs, *self._starts(one.model.modes)])

        # The residual of one pole would still hold any second pole, and a colour that was learnt
        # from it could swallow that pole. So the noise of both fits is learnt from that of two.
        if self.counts_per_unit is not None:
            problem = self._under_counts_of(two)
        elif problem.noise.unknowns and problem.replicates == 1:
            residual = two.residual if problem.noise.knots else quiet_part(two.residual)
            problem = _under_noise_of(problem, as_rows(residual))
        else:
            return Fits(one, two)
        return Fits(one.refitted(problem), self._best_pair(problem, [two.model.modes]))

    def is_a_pair(self, model: Model) -> bool:
        """Tell whether both poles have stayed close. One that has left has found another line."""
        return bool(self.neighbourhood.covers(model.modes.theta[self.others :]).all())

    def _starts(self, one: Modes) -> list[Modes]:
        others = one.without(np.arange(self.others, len(one)))
        return [others + pair for pair in self.neighbourhood.pairs(one.theta[self.others])]

    def _best_pair(self, problem: Problem, starts: Sequence[Modes]) -> Candidate:
        criterion = Criterion(problem)
        models = [project(problem, start, rough=True) for start in starts]
        best = min(models, key=lambda model: (not self.is_a_pair(model), model.nu))
        for model in sorted(models, key=partial(_promise, problem))[:_DESCENTS]:
            reached = criterion.descend(model.modes, to_beat=best.nu)
            if reached.nu < best.nu and self.is_a_pair(reached):
                best = reached
        return Candidate(problem, best)

    def _under_counts_of(self, fitted: Candidate) -> Problem:
        assert self.counts_per_unit is not None
        variances = np.maximum(expected_counts(fitted, self.counts_per_unit), _LEAST_VARIANCE)
        of_one_replicate = np.sqrt(variances * fitted.problem.replicates) / self.counts_per_unit
        return fitted.problem.under(*Noise.scaled(of_one_replicate))


def _promise(problem: Problem, model: Model) -> float:
    """Return the ν that a full Gauss-Newton step would reach, if all were linear."""
    if model.nu == np.inf:
        return np.inf
    _, explicable, _ = linearise(problem, model)
    return model.nu - float(np.vdot(explicable, explicable).real)


def _under_noise_of(problem: Problem, rows: Real) -> Problem:
    """Learn the noise afresh from rows of it. Its kind is not reopened."""
    kind = problem.noise
    return problem.under(learn(rows, must_be_coloured=kind.lags > 0, may_vary=kind.knots > 0))
