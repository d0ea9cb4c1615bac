"""The plug-in bandwidth of Section 4."""

from collections.abc import Iterable

import numpy as np

from ceapnb.common.arrays import Real
from ceapnb.density.chebyshev import ExplicitFlow
from ceapnb.density.finite_volume import ImplicitFlow
from ceapnb.density.graded import GradedFlow

Flow = ImplicitFlow | GradedFlow | ExplicitFlow
"""One kernel's problem. `at(t)` is its solution, and `rate(h)` is L[h] = div(a ∇(h/p))."""

_MOST_GROWTH = 1e3
"""Kernels that have stopped changing would ask for an infinite time."""


def optimal_time(mean_g: float, curvature: float, count: int) -> float:
    """Return the t that minimises t² ‖L[h]‖² + E[G]/(2Rt), with R = count."""
    return float(np.cbrt(mean_g / (4 * count * curvature)))


def plug_in(
    flows: Iterable[Flow], weights: Real, pilot_time: float, count: int | None = None
) -> float:
    """Return one cluster's bandwidth, from its kernels Φ at the pilot time t.

    E[G] is taken as 2t times the mean of ∫Φ², and ‖L[h]‖² as the mean of ∫Φ_t². The
    number of kernels stands for R, unless `count` is given.
    """
    norms = []
    for flow in flows:
        kernel = flow.at(pilot_time)
        norms.append((np.sum(weights * kernel**2), np.sum(weights * flow.rate(kernel) ** 2)))
    square, curvature = np.mean(norms, axis=0)
    best = optimal_time(2 * pilot_time * square, max(curvature, 1e-200), count or len(norms))
    return min(best, _MOST_GROWTH * pilot_time)
