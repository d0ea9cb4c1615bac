"""Tell whether a record was clipped, as a converter does that is driven past its range.

Clipping puts several samples on one extreme value. But so does rounding, at the crests of a tone.
So such samples count as clipped only if they are too many for rounding, or if the rest of the
record says that they should have gone farther.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy.special import bdtrc, stdtrit

from ceapnb.beyond.fitting.posing.exponentials import columns
from ceapnb.common.arrays import Complex, Index, Real
from ceapnb.common.messages import Message, option

_PILE = 3  # Noise makes an extreme value rarer than those next to it, never so much commoner.
_NEIGHBOURS = 3  # The values next to the extreme with which it is compared.
_CHANCE = 0.01  # A pile that rounding would make more often than this is no sign of clipping.

_ENDS_OF_RANGES = {2**bits - one for bits in range(7, 32) for one in (0, 1)}  # Such as 127 and 128.
_FLUKE = 1e-4  # The chance that noise alone leaves samples so far short of their prediction.
_AROUND = 200  # Samples, on each side of the extreme ones, from which those are predicted.
_MOST_PREDICTED = 2000  # Samples from the first extreme one. Any later ones are not looked at.
_MOST_TRIES = 8  # At a prediction.
_AS_GOOD = 1.3  # Fewer modes may leave so many times the variance, and still be all that is true.
_NEARBY = 12  # Samples that show how large the noise, or a misfit, is near an extreme one.
_LEAST_SPARE = 8  # Degrees of freedom. With fewer, there is no telling how good a prediction is.


class _Prediction(NamedTuple):
    overshoots: bool
    """Whether it clearly passes the stuck samples."""
    variance: float
    """Of what it leaves of the others."""


def clipping(records: Complex, first: int, theta: Complex | None = None) -> Iterator[Message]:
    """Yield a doubt if samples stick at an extreme value. The records begin at sample `first`.

    `theta` are the log-poles that were fitted, from which the stuck samples can be predicted.
    """
    clipped = np.zeros(records.shape[1], bool)
    parts = [records] if np.isrealobj(records) else [records.real, records.imag]
    if theta is not None and len(parts) > 1:
        theta = np.append(theta, theta.conj())  # Each part is a real record.
    for part in parts:
        clipped |= _clipped(part, theta).any(axis=0)
    samples = first + np.flatnonzero(clipped)
    if samples.size:
        yield Message(
            f"the record seems to be clipped in {len(samples)} samples, which breeds false poles; "
            f"the last is sample {samples[-1]}, so give ",
            option("start"),
            f" {samples[-1] + 1} or later",
        )


def _clipped(values: Real, theta: Complex | None) -> Index:
    """Mark the clipped samples of some real records."""
    at_limit = {sign: _at_top(sign * values) for sign in (1, -1)}
    clipped = np.zeros(values.shape, bool)
    for sign, stuck in at_limit.items():
        if stuck.any() and _is_a_pile(sign * values):
            clipped |= stuck
    if theta is None:
        return clipped

    suspects = {sign: stuck for sign, stuck in at_limit.items() if _may_be_a_limit(sign * values)}
    sides = sum((sign * stuck for sign, stuck in suspects.items()), np.zeros(values.shape))
    worst = np.abs(sides).sum(axis=1).argmax()
    for sign, stuck in suspects.items():
        is_open = np.any(stuck[worst] & ~clipped[worst])
        if is_open and _fall_short(values[worst], sides[worst], sign, theta):
            clipped |= stuck
    return clipped


def _at_top(values: Real) -> Index:
    """Mark the greatest values, unless they are 0. Counts pile up there, and are not clipped."""
    return (values == values.max()) & (values != 0)


def _may_be_a_limit(values: Real) -> bool:
    """Tell whether the greatest value is suspect: it recurs, or is one that ends a range."""
    top = values.max()
    if np.sum(values == top) > 1 or top in _ENDS_OF_RANGES:
        return True
    step = np.diff(np.unique(values.flat[:_MOST_PREDICTED])).min(initial=np.inf)
    mirrors_the_bottom = abs(top + values.min()) < 1.5 * step < np.inf
    return bool(mirrors_the_bottom)


def _is_a_pile(values: Real) -> bool:
    """Tell whether more samples have the greatest value than rounding could put there."""
    if np.sum(values == values.max()) < _PILE:
        return False
    levels, tallies = np.unique(values, return_counts=True)
    next_to_top = tallies[-1 - _NEIGHBOURS : -1]
    if next_to_top.size < 2 or tallies[-1] < _PILE * next_to_top.max():
        return False
    return _chance_of_pile(levels, tallies) < _CHANCE


def _chance_of_pile(levels: Real, tallies: Index) -> float:
    """Return the chance that rounding alone puts so many of the highest samples on the top level.

    A steady tone is the worst case, as it lingers at its crest. The time that it spends within
    some distance of the crest grows only as the root of that distance.
    """
    highest = levels[-1 - _NEIGHBOURS :]
    step = np.diff(levels).min()
    share_on_top = np.sqrt(step / (np.ptp(highest) + step))
    samples = tallies[-1 - _NEIGHBOURS :].sum()
    return float(bdtrc(tallies[-1] - 1, samples, share_on_top))


def _fall_short(record: Real, sides: Real, sign: int, theta: Complex) -> bool:
    """Tell whether the other samples predict that those at one limit should have passed it.

    `sides` is 1 for a sample at the top, -1 for one at the bottom, and otherwise 0.
    """
    stuck = np.flatnonzero(sides)
    last = min(stuck[-1], stuck[0] + _MOST_PREDICTED)
    stretch = slice(max(stuck[0] - _AROUND, 0), last + _AROUND)
    record = record[stretch] / np.abs(record).max()
    sides = sides[stretch]

    # Poles that the clipping bred would spoil the prediction. They are brief, but so are some true
    # ones, so we try with ever fewer of the briefest.
    rates = np.abs(theta.real)
    limits = np.unique(rates)
    least_variance = np.inf
    for fastest in limits[:: -1 - len(limits) // _MOST_TRIES]:
        prediction = _predict(record, sides, sign, theta[rates <= fastest])
        if prediction.variance > _AS_GOOD * least_variance:
            return False  # A true mode has been left out.
        if prediction.overshoots:
            return True
        least_variance = min(least_variance, prediction.variance)
    return False


def _predict(record: Real, sides: Real, sign: int, theta: Complex) -> _Prediction:
    """Fit the free samples by these modes and their slopes, and compare with the stuck ones."""
    k = np.arange(len(record))
    free = sides == 0
    tested = sides == sign
    spare = free.sum() - 2 * len(theta)
    if spare < _LEAST_SPARE or not tested.any():
        return _Prediction(False, np.inf)

    shapes = np.hstack(columns(theta, k, len(k), degree=1))
    shapes = shapes / (np.linalg.norm(shapes, axis=0) + 1e-150)
    inverse = np.linalg.pinv(shapes[free], rtol=1e-10)
    misses = (shapes @ (inverse @ record[free])).real - record
    shortfall = sign * misses[tested].sum()

    distances = np.abs(k[free, None] - k[tested]).min(axis=1)
    nearby = misses[free][np.argsort(distances, kind="stable")[:_NEARBY]]
    overall = float(np.sum(misses[free] ** 2) / spare)
    variance = max(overall, np.mean(nearby**2))
    # The sum has the noise of the tested samples, and that of the samples that predict them.
    weights = shapes[tested].sum(axis=0) @ inverse
    error = np.sqrt(variance * (tested.sum() + np.vdot(weights, weights).real))
    return _Prediction(bool(shortfall > stdtrit(spare, 1 - _FLUKE) * error), overall)
