"""Counts of events, whose variance equals their mean.

Least squares with the weights 1/mean, taken from its own model until that stops changing, is
maximum likelihood for Poisson counts.
"""

import numpy as np
from scipy.ndimage import uniform_filter1d
from scipy.special import kl_div

from ceapnb.arrays import Complex, Real
from ceapnb.fitting.criterion import price
from ceapnb.fitting.moves import removals
from ceapnb.fitting.noises import SHORTEST, Noise
from ceapnb.fitting.problem import Candidate, Hunt, Problem, Setting
from ceapnb.fitting.projection import Modes


def look_like_counts(data: Complex) -> bool:
    """Tell whether records are whole numbers whose variance follows their changing mean."""
    if np.iscomplexobj(data) or data.shape[1] < SHORTEST or data.min() < 0 or (data % 1).any():
        return False
    total = data.sum(axis=0)
    mean = uniform_filter1d(total, 5)[2:-2]
    ratios = (np.diff(total, 4) ** 2 / 70)[mean > 0.5] / mean[mean > 0.5]
    mean = mean[mean > 0.5]
    if len(mean) < 20 or mean.max() < 2 * np.quantile(mean, 0.25) + 3 * np.sqrt(mean.max()):
        return False
    high = mean > np.sqrt(mean.max() * np.median(mean))
    parts = [np.minimum(ratios[side], 9) for side in (high, ~high) if side.any()]
    return all(abs(np.log(p.mean() + 1e-9)) < 0.3 + 7 / np.sqrt(len(p)) for p in parts)


class Counts:
    """A problem whose replicates add up to `y × per_unit` counts."""

    def __init__(self, problem: Problem, per_unit: float) -> None:
        self._problem, self._per_unit = problem, per_unit
        self._counts = problem.y * per_unit

    def fit(self) -> Candidate:
        smooth = self._smoothed()
        found = self.likeliest(Hunt(self._weighted(smooth)).run())
        # One stray count where the model has nearly none must not buy a pole of its own.
        cautious = self._weighted(np.maximum(self._expected(found), smooth * (smooth < 3)))
        found = self.likeliest(Hunt(cautious, found.model.modes).run())
        while self._problem.order is None and found.model.order:
            fewer = (self.likeliest(found.setting.refit(less)) for less in removals(found.model))
            best = min([found, *fewer], key=self._cost)
            if best is found:
                break
            found = best
        return found

    def likeliest(self, found: Candidate, modes: Modes | None = None) -> Candidate:
        """Return the nearest maximum of the likelihood."""
        self._problem = found.setting.problem
        found = found.setting.refit(modes or found.model.modes)
        expected = self._expected(found)
        for _ in range(30):
            found = self._weighted(expected).refit(found.model.modes, final=True)
            change = self._expected(found) - expected
            if np.sum(change**2 / expected) < 1e-6:
                break
            expected = expected + np.maximum(change, -0.7 * expected)
        return found

    def deviance(self, found: Candidate) -> float:
        """Return twice the log-likelihood lost against a model that hits every count."""
        return float(2 * kl_div(self._counts, self._expected(found)).sum())

    def _cost(self, found: Candidate) -> float:
        return self.deviance(found) + price(found.model, len(self._counts))

    def _expected(self, found: Candidate) -> Real:
        return np.maximum(self._counts - found.residual * self._per_unit, 1 / len(self._counts))

    def _smoothed(self) -> Real:
        """Return local means, each over the narrowest window that holds a dozen counts."""
        widths = [3**k for k in range(1, 2 + int(np.log(len(self._counts)) / np.log(3)))]
        smooth = np.full(len(self._counts), 12 / widths[-1])
        for width in reversed(widths):
            means = uniform_filter1d(self._counts, width)
            smooth = np.where(means * width >= 12, means, smooth)
        return smooth

    def _weighted(self, expected: Real) -> Setting:
        sigmas = np.sqrt(expected * self._problem.count) / self._per_unit
        return self._problem.under(*Noise.scaled(sigmas))
