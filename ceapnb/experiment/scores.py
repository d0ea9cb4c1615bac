"""How estimated poles and peaks are scored against the truth."""

import numpy as np
from scipy.optimize import linear_sum_assignment
from scipy.stats import binomtest

from ceapnb.arrays import Complex, Index, Real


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


def confidence(outcomes: Index) -> tuple[float, float, float]:
    """Return the share of successes, and the ends of its 95% Wilson interval."""
    test = binomtest(int(np.sum(outcomes)), len(outcomes))
    low, high = test.proportion_ci(method="wilson")
    return test.statistic, low, high
