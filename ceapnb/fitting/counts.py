"""Counts of events, whose variance equals their mean.

Least squares with the weights 1/mean, taken from its own model until that stops changing, is
maximum likelihood for Poisson counts.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy.ndimage import uniform_filter1d
from scipy.special import kl_div

from ceapnb.arrays import Complex, Real
from ceapnb.fitting.hunt import Hunt, thinned
from ceapnb.fitting.noises import SHORTEST, Noise
from ceapnb.fitting.problem import Candidate, Problem

_DOZEN = 12  # Counts that make a local mean good to a third.
_LEEWAY = 0.1  # In the log of variance over mean, beyond three standard errors.
_SETTLED = 1e-6  # A change of the model, in noise variances, that is not worth another round.


def look_like_counts(data: Complex) -> bool:
    """Tell whether records are whole numbers whose variance equals their changing mean."""
    if np.iscomplexobj(data) or data.shape[1] < SHORTEST or data.min() < 0 or (data % 1).any():
        return False
    # A fourth difference removes a smooth signal, and has 70 times the variance of one sample.
    mean, variance = uniform_filter1d(data.sum(axis=0), 5)[2:-2], np.diff(data.sum(axis=0), 4) ** 2
    mean, ratios = mean[mean > 1 / 2], variance[mean > 1 / 2] / mean[mean > 1 / 2] / 70
    if 2 * len(mean) < SHORTEST or mean.max() < 2 * np.quantile(mean, 0.25) + 3 * mean.max() ** 0.5:
        return False
    high = mean > np.sqrt(mean.max() * np.median(mean))
    parts = [part.clip(1e-9, 9) for part in (ratios[high], ratios[~high]) if part.size]
    near_one = (abs(np.log(part.mean())) < _LEEWAY + 7 / np.sqrt(len(part)) for part in parts)
    return all(near_one) and np.gcd.reduce(data.astype(np.int64), axis=None) == 1


@dataclass(frozen=True)
class Counts:
    """Fits a problem whose replicates add up to `y × per_unit` counts."""

    per_unit: float

    def fit(self, problem: Problem) -> Candidate:
        """Search with weights from the counts, and again with weights from the model."""
        rough = _smoothed(problem.y * self.per_unit)
        found = self.likeliest(Hunt(self._weighted(problem, rough)).run())
        # The model's own weights show a faint floor better. But one stray count, where the model
        # has nearly none, must not buy a pole of its own.
        expected = np.maximum(self._expected(found), rough * (rough < _DOZEN / 4))
        found = Hunt(self._weighted(found.problem, expected), found.model.modes).run()
        return thinned(found, self.likeliest)

    def likeliest(self, found: Candidate) -> Candidate:
        """Return the nearest maximum of the likelihood, with its deviance."""
        expected = self._expected(found)
        for _ in range(30):
            found = found.again(self._weighted(found.problem, expected), final=True)
            change = self._expected(found) - expected
            if np.sum(change**2 / expected) < _SETTLED:
                break
            expected = expected + np.maximum(change, -0.7 * expected)
        counts = found.problem.with_bends().y * self.per_unit
        return replace(found, deviance=float(2 * kl_div(counts, self._expected(found)).sum()))

    def _expected(self, found: Candidate) -> Real:
        model = (found.problem.with_bends().y - found.residual) * self.per_unit
        return np.maximum(model, 1 / len(model))

    def _weighted(self, problem: Problem, expected: Real) -> Problem:
        return problem.under(*Noise.scaled(np.sqrt(expected * problem.count) / self.per_unit))


def _smoothed(counts: Real) -> Real:
    """Return local means, each over the narrowest window that holds a dozen counts."""
    widths = [3**k for k in range(1, 2 + int(np.log(len(counts)) / np.log(3)))]
    smooth = np.full(len(counts), _DOZEN / widths[-1])
    for width in reversed(widths):
        means = uniform_filter1d(counts, width)
        smooth = np.where(means * width >= _DOZEN, means, smooth)
    return smooth
