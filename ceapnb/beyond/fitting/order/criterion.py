"""The test that chooses the order: does a larger model lower ν by more than its penalty?"""

import numpy as np

from ceapnb.beyond.fitting.least_squares.modes import Model, Modes
from ceapnb.beyond.fitting.least_squares.projection import minimise
from ceapnb.beyond.fitting.order.penalties import EVIDENCE, modes_penalty, with_separate_amplitudes
from ceapnb.beyond.fitting.posing.problem import Problem
from ceapnb.beyond.fitting.posing.rounding import EPS
from ceapnb.common.arrays import Real

LINE_PRECISION = 1e-18
"""A bent line is fitted to this share of the energy, and no further."""

_NEGLIGIBLE = 1e-20  # What is left below this share of the energy is rounding.
_FALL_FROM_NEGLIGIBLE = 40  # The factor by which a further mode must then divide ν.

_UNKNOWNS_TO_DOUBLE = 50
"""Each number that is learnt about the noise raises the penalties by one part in so many. Unlike
the allowance for the error of the learnt spectrum, this does not shrink as the record grows."""

# A descent stops when ν can fall by no more than so many noise variances, or after so many steps.
_ROUGH_TOLERANCE = 0.05
_ROUGH_STEPS = 25
_FINAL_TOLERANCE = 1e-14
_FINAL_STEPS = 100
_MOST_OVER_RESIDUAL = 4  # That variance is at most so many times the residual's mean square.


class Criterion:
    """What a value of ν means in one problem, given what is known about its noise."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.known_variance, self.freedom = problem.known
        self.n = problem.dimension - sum(line.terms for line in problem.bent_lines)
        self.samples = self.n * problem.records
        self.least_penalty = float(with_separate_amplitudes(EVIDENCE, problem.records))

        # A ν up to this counts as zero. It includes the rounding of the stored numbers, if there is
        # no other noise.
        self._explained = 0.0
        if problem.noise.white and not self.freedom:
            self._explained = problem.storage
        if problem.bent_lines:
            self._explained = max(self._explained, LINE_PRECISION * problem.energy)

        # A learnt noise is too low at some frequencies, where flukes then look stronger than they
        # are. So every penalty is raised, by two standard errors of the learnt spectrum and more.
        learnt = problem.noise.unknowns
        spectrum_error = np.sqrt(2 * learnt / (self.freedom or problem.dimension * problem.records))
        self.penalty_factor = 1 + 2 * spectrum_error + learnt / _UNKNOWNS_TO_DOUBLE

    def prefers(self, small: Model, large: Model) -> bool:
        """Tell whether the larger model should replace the smaller, under the same noise."""
        if self.within_rounding(small):
            # Exact integer sequences, such as Fibonacci's, also pass for rounded ones. So one
            # more pole is still allowed, if it makes the fit exact.
            return large.order == small.order + 1 and self.exact(large) and not self.exact(small)
        # Errors of arithmetic have patterns that look like modes, so there a mode must do far more.
        if self.negligible(small) and _FALL_FROM_NEGLIGIBLE * large.nu > small.nu:
            return False

        evidence = self.evidence(small.nu, large.nu, unknowns=2 * large.order)
        added_penalty = modes_penalty(large, self.n) - modes_penalty(small, self.n)
        least_penalty = (large.order - small.order) * self.least_penalty
        return bool(evidence > self.penalty_factor * max(added_penalty, least_penalty))

    def evidence(self, before: float, after: float | Real, unknowns: int) -> float | Real:
        """Return the evidence in a fall of ν.

        With σ known, that is the fall over the noise variance. Otherwise the variance must be
        estimated too, and the evidence is the spare degrees of freedom times log(before / after),
        with the replicates' sum of squares added to both. For a small fall the two agree. The
        logarithm makes a fluke as rare as it is with σ known, so the same penalties serve both.
        """
        if self.freedom == np.inf:
            return (before - after) / self.known_variance
        pooled = self.known_variance * self.freedom + EPS**2 * self.problem.energy
        return self.spare(unknowns) * np.log((pooled + before) / (pooled + after))

    def spare(self, unknowns: int) -> float:
        """Return the degrees of freedom that are left to measure the noise by.

        The `unknowns` are those of one record. Every further record has its amplitudes too.
        """
        amplitudes = (unknowns + 1) // 2  # One mode may be a constant, with no pole to find.
        return self.freedom + self.samples - unknowns - (self.problem.records - 1) * amplitudes

    def variance(self, nu: float, unknowns: int) -> float:
        """Return the best estimate of the noise variance, pooling replicates and residual."""
        if self.freedom == np.inf:
            return self.known_variance
        return (self.known_variance * self.freedom + nu) / max(self.spare(unknowns), 1)

    def exact(self, model: Model) -> bool:
        """Tell whether the model is right to double precision."""
        return model.nu <= self.problem.arithmetic

    def within_rounding(self, model: Model) -> bool:
        """Tell whether the model is right to the digits that the record shows."""
        return model.nu <= self._explained or self.exact(model)

    def negligible(self, model: Model) -> bool:
        """Tell whether what the model leaves is too faint to be anything but rounding."""
        return self.within_rounding(model) or model.nu < _NEGLIGIBLE * self.problem.energy

    def descend(self, start: Modes, final: bool = False, to_beat: float = np.inf) -> Model:
        """Go to the nearest minimum of ν: near enough for this test, or to working precision."""
        share = _FINAL_TOLERANCE if final else _ROUGH_TOLERANCE
        most_steps = _FINAL_STEPS if final else _ROUGH_STEPS
        unknowns = 2 * len(start)

        def tolerance(nu: float) -> float:
            # A given σ may be far too large, so the residual's own variance sets a limit too.
            largest_variance = nu / self.samples * _MOST_OVER_RESIDUAL
            return share * min(self.variance(nu, unknowns), largest_variance)

        return minimise(self.problem, start, tolerance, most_steps, not final, to_beat)
