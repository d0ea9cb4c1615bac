"""The level of the noise in each of several separate records, relative to the others'.

A level that is measured from few samples is rough, and rough weights do harm. So the levels are
drawn together by as much as chance could have spread them, and records that are alike get one.
"""

import numpy as np
from scipy.special import chdtri

from ceapnb.beyond.fitting.noise.floor import noise_floor
from ceapnb.beyond.fitting.noise.learning import FEWEST_SAMPLES
from ceapnb.beyond.fitting.order.candidate import Candidate
from ceapnb.beyond.fitting.posing.problem import changes
from ceapnb.common.arrays import Complex, Real

_CHANCE = 0.01  # Levels are taken as equal unless chance would spread them so far less often.
_FLOOR_EFFICIENCY = 1 / 8  # A median of the tapered spectrum of part of a record wastes the rest.
_LEAST_LEVEL = 1e-10  # Of a record's size. One with no noise must not outweigh the rest entirely.


def first_levels(records: Complex) -> Real:
    """Guess the levels of records, shape (R, n), from the floors of their spectra."""
    count, n = records.shape
    if n < FEWEST_SAMPLES:
        return np.ones(count)
    sizes = np.abs(records).max(axis=1)
    floors = [
        np.median(noise_floor(row / (size or 1))) for row, size in zip(records, sizes, strict=True)
    ]
    return _drawn_together(sizes * np.sqrt(floors), records, _FLOOR_EFFICIENCY * n)


def levels_in_residual(found: Candidate, units: Real) -> Real:
    """Measure the levels in a fit of records that were divided by these units."""
    problem = found.problem
    records = (problem.as_recorded().y * units).T
    whitened = problem.whiten(found.residual)
    measured = units * np.sqrt(np.mean(np.abs(whitened) ** 2, axis=0))
    return _drawn_together(measured, records, max(found.spare / problem.records, 1))


def _drawn_together(measured: Real, records: Complex, samples: float) -> Real:
    """Shrink levels that each rest on so many samples. Those of live records average 1 in log."""
    levels = np.ones(len(records))
    is_live = changes(records)
    if is_live.sum() < 2:
        return levels

    least = _LEAST_LEVEL * np.abs(records).max(axis=1)
    logs = np.log(np.maximum(measured, least)[is_live])
    logs -= logs.mean()
    parts = 1 if np.isrealobj(records) else 2
    by_chance = 1 / (2 * parts * samples)  # The variance of the log of one level.
    spread = logs @ logs / by_chance
    if spread > chdtri(len(logs) - 1, _CHANCE):
        levels[is_live] = np.exp(logs * (1 - (len(logs) - 1) / spread))
    return levels
