"""Counts of events, whose variance equals their mean.

Least squares with the weights 1/mean, taken from its own model until that stops changing, is
maximum likelihood for Poisson counts.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy.ndimage import uniform_filter1d
from scipy.special import kl_div

from ceapnb.beyond.fitting.noise.elimination import eliminate
from ceapnb.beyond.fitting.noise.learning import FEWEST_SAMPLES
from ceapnb.beyond.fitting.order.background import with_background
from ceapnb.beyond.fitting.order.candidate import Candidate
from ceapnb.beyond.fitting.order.search import Search
from ceapnb.beyond.fitting.posing.problem import Problem
from ceapnb.beyond.fitting.posing.whitening import Noise
from ceapnb.common.arrays import Complex, Real

_LEAST_MEAN = 1 / 2  # Where counts are rarer, five samples say nothing about their variance.
_LARGEST_RATIO = 9  # Of variance to mean. A sharp edge in the signal must not count for more.
_LEEWAY = 0.1  # In the log of that ratio, beyond three standard errors.
_THREE_ERRORS = 7  # Of the same log, times the root of the number of samples.

_ENOUGH_COUNTS = 12  # They make a local mean good to a third.
_SPARSE = 3  # Counts in a sample, below which a single count is a large share.
_MOST_ROUNDS = 30
_SETTLED = 1e-6  # A change of the model, in noise variances, that is not worth another round.
_LARGEST_FALL = 0.7  # Of an expected count in one round, as weights that jump can cycle for ever.


def look_like_counts(data: Complex) -> bool:
    """Tell whether records are whole numbers whose variance equals their changing mean."""
    if np.iscomplexobj(data) or data.shape[1] < FEWEST_SAMPLES:
        return False
    if data.min() < 0 or (data % 1).any():
        return False

    # A fourth difference removes a smooth signal, and has 70 times the variance of one sample.
    total = data.sum(axis=0)
    means = uniform_filter1d(total, 5)[2:-2]
    usable = means > _LEAST_MEAN
    means = means[usable]
    ratios = np.diff(total, 4)[usable] ** 2 / means / 70
    if 2 * len(means) < FEWEST_SAMPLES:
        return False

    # Unless the mean clearly doubles, the variance of any noise could equal it by chance.
    if means.max() < 2 * np.quantile(means, 0.25) + 3 * means.max() ** 0.5:
        return False
    high = means > np.sqrt(means.max() * np.median(means))
    if not (_average_one(ratios[high]) and _average_one(ratios[~high])):
        return False
    return bool(np.gcd.reduce(data.astype(np.int64), axis=None) == 1)  # Or they have had a gain.


def _average_one(ratios: Real) -> bool:
    if not ratios.size:
        return True
    average = ratios.clip(1e-9, _LARGEST_RATIO).mean()
    return bool(abs(np.log(average)) < _LEEWAY + _THREE_ERRORS / np.sqrt(len(ratios)))


@dataclass(frozen=True)
class Counts:
    """Fits a problem whose replicates add up to `y × per_unit` counts."""

    per_unit: float

    def fit(self, problem: Problem) -> Candidate:
        """Search with weights from the counts, and again with weights from the model."""
        local_means = _local_means(problem.y * self.per_unit)
        found = Search(self._weighted(problem, local_means)).finish()
        found = self.most_likely(found)

        # The model's own weights show a faint floor better. But one stray count, where the model
        # has nearly none, must not buy a pole of its own.
        least_expected = np.where(local_means < _SPARSE, local_means, 0)
        expected = np.maximum(self._expected(found), least_expected)
        found = Search(self._weighted(found.problem, expected), found.model.modes).finish()
        found = eliminate(found, self.most_likely)
        # Counters nearly always have a steady background, of dark counts or stray light. So we
        # look for one here, though other records are searched for one only with `decays_only`.
        return with_background(found, self.most_likely)

    def most_likely(self, found: Candidate) -> Candidate:
        """Return the nearest maximum of the likelihood, with its deviance.

        The rounds are charged to the budget but do not stop for it, because the estimates and
        their errors are right only once the weights have settled.
        """
        expected = self._expected(found)
        for _ in range(_MOST_ROUNDS):
            found = found.refitted(self._weighted(found.problem, expected), final=True)
            change = self._expected(found) - expected
            if np.sum(change**2 / expected) < _SETTLED:
                break
            expected = expected + np.maximum(change, -_LARGEST_FALL * expected)
        counts = found.problem.as_recorded().y * self.per_unit
        return replace(found, deviance=float(2 * kl_div(counts, self._expected(found)).sum()))

    def _expected(self, found: Candidate) -> Real:
        """Return the model's counts, kept above a total of one so that every weight is finite."""
        return np.maximum(expected_counts(found, self.per_unit), 1 / len(found.residual))

    def _weighted(self, problem: Problem, expected: Real) -> Problem:
        noise, level = Noise.scaled(np.sqrt(expected * problem.replicates) / self.per_unit)
        return problem.under(noise, level)


def expected_counts(fitted: Candidate, counts_per_unit: float) -> Real:
    """Return the mean of the total count at each sample, according to a fit."""
    model = fitted.problem.as_recorded().y - fitted.residual
    return np.maximum(model * counts_per_unit, 0)


def _local_means(counts: Real) -> Real:
    """Return a mean at each sample, over the narrowest window that holds enough counts."""
    widths = [3**k for k in range(1, 2 + int(np.log(len(counts)) / np.log(3)))]
    best = np.full(len(counts), _ENOUGH_COUNTS / widths[-1])
    for width in reversed(widths):
        means = uniform_filter1d(counts, width)
        best = np.where(means * width >= _ENOUGH_COUNTS, means, best)
    return best
