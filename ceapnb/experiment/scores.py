"""How estimated poles and peaks are scored against the truth."""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import linear_sum_assignment

from ceapnb.common.arrays import Complex, Index, Real


def _distances(estimates: Complex, poles: Complex) -> Real:
    return np.abs(poles[:, None] - estimates)


def resolved(estimates: Complex, pair: Complex) -> bool:
    """Tell whether each of two poles has an estimate within half their distance."""
    return bool((_distances(estimates, pair) < abs(pair[0] - pair[1]) / 2).any(axis=1).all())


def roughly_resolved(estimates: Complex, pair: Complex) -> bool:
    """Tell whether each of two poles has an estimate of its own within their whole distance."""
    close = _distances(estimates, pair) < abs(pair[0] - pair[1])
    return bool(close.any(axis=1).all() and close.any(axis=0).sum() >= 2)


def near(estimates: Complex, poles: Complex, radius: float) -> Index:
    """Tell which estimates lie within the radius of some pole."""
    return _distances(estimates, poles).min(axis=0) <= radius


def match(estimates: Complex, poles: Complex) -> Index:
    """Give each pole its own estimate, at least total squared distance; -1 if none is left."""
    rows, columns = linear_sum_assignment(_distances(estimates, poles) ** 2)
    matched = np.full(len(poles), -1)
    matched[rows] = columns
    return matched


def recovered(estimates: Complex, poles: Complex) -> bool:
    """Tell whether the order is right and each estimate is nearest to its own pole.

    That is, within half the distance from that pole to the next.
    """
    if len(estimates) != len(poles):
        return False
    gaps = _distances(poles, poles) + np.diag(np.full(len(poles), np.inf))
    return bool((np.abs(estimates[match(estimates, poles)] - poles) < gaps.min(axis=1) / 2).all())


def interval(successes: int, draws: int) -> tuple[float, float]:
    """Return the ends of the 95% Wilson interval for a share of successes."""
    from scipy.stats import binomtest  # This module is slow to import.

    low, high = binomtest(successes, draws).proportion_ci(method="wilson")
    return float(low), float(high)


def confidence(outcomes: Index) -> tuple[float, float, float]:
    """Return the share of successes, and the ends of its 95% interval."""
    successes = int(np.sum(outcomes))
    return successes / len(outcomes), *interval(successes, len(outcomes))


@dataclass(frozen=True)
class Score:
    """How often one method showed the pair. Each of the four is a share of the draws.

    Attributes:
        loose: each pole of the pair had a peak of its own within one spacing, which is the
            distance between the two. The method then shows the pair by the loose standard.
        strict: each had a peak within half a spacing. It then shows the pair by the strict one.
        null_loose: the loose standard was met under the null control, where there is no pair.
        null_strict: the strict standard was met there.
        draws: the number of draws behind each share.
    """

    loose: float
    strict: float
    null_loose: float
    null_strict: float
    draws: int

    def interval(self, share: str) -> tuple[float, float]:
        """Return the 95% Wilson interval for the share with that name, such as `"loose"`."""
        return interval(round(getattr(self, share) * self.draws), self.draws)

    def written(self, share: str) -> str:
        """Return the share with that name as a percentage, followed by its interval."""
        low, high = self.interval(share)
        return f"{getattr(self, share):.0%} ({100 * low:.0f}-{100 * high:.0f})"
