"""Measure how the size of noise varies along the record."""

from typing import NamedTuple

import numpy as np

from ceapnb.beyond.fitting.order.penalties import FURTHER_UNKNOWN
from ceapnb.beyond.fitting.posing.whitening import WHITE, Noise
from ceapnb.common.arrays import Complex, Real

_STRETCHES = (2, 4, 8, 16, 32, 64)  # The numbers of them that are tried.
_SAMPLES_PER_STRETCH = 16  # They fix a variance to about a third.
_CORRECTIONS = 3  # The mean of a steep stretch is not the value at its middle, so it is iterated.


class _Profile(NamedTuple):
    log_variances: Real
    unknowns: int
    evidence: float


def varying_scale(records: Complex, least_evidence: float, is_residual: bool = False) -> Noise:
    """Model rows of independent noise. The result is white unless their size clearly varies.

    The log of the variance runs straight between the middles of equal stretches. More rows allow
    shorter stretches, unless they are residuals. A fit may leave a few samples too small or too
    large in every row alike, and short stretches would follow that as if it were noise.
    """
    count, n = records.shape
    power = np.mean(np.abs(records) ** 2, axis=0)
    power = np.maximum(power / power.mean(), 1e-24)
    most = min((n if is_residual else records.size) / _SAMPLES_PER_STRETCH, n / 2)
    profiles = [_profile(power, count, stretches) for stretches in _STRETCHES if stretches <= most]

    parts = 1 if np.isrealobj(records) else 2
    strict_scores = [p.evidence - p.unknowns * np.log(records.size) / parts for p in profiles]
    if not any(score > least_evidence for score in strict_scores):
        return WHITE
    # Now that the size surely varies, a lower penalty says how finely to follow it.
    best = max(profiles, key=lambda p: p.evidence - p.unknowns * FURTHER_UNKNOWN / parts)
    scale = np.exp((best.log_variances - best.log_variances.mean()) / 2)
    return Noise(scale=scale, knots=best.unknowns)


def _profile(power: Real, count: int, stretches: int) -> _Profile:
    """Fit the mean power of `count` records, which averages 1, with so many stretches."""
    n = len(power)
    edges = np.linspace(0, n, stretches + 1).astype(int)
    middles = (edges[1:] + edges[:-1] - 1) / 2
    # Each sample is interpolated from the middle on its left. The ends are extrapolated.
    left = np.clip(np.searchsorted(middles, np.arange(n)) - 1, 0, stretches - 2)
    fraction = (np.arange(n) - middles[left]) / np.diff(middles)[left]

    logs = np.zeros(n)
    for _ in range(_CORRECTIONS):
        excess = np.log(np.add.reduceat(power * np.exp(-logs), edges[:-1]) / np.diff(edges))
        logs += excess[left] + fraction * np.diff(excess)[left]
    evidence = -count * np.sum(logs + power * np.exp(-logs) - 1)
    return _Profile(logs, stretches - 1, evidence)
