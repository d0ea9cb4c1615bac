"""Tell whether a record was clipped, as a converter does that is driven past its range."""

from collections.abc import Iterator

import numpy as np
from scipy.special import bdtrc

from ceapnb.common.arrays import Complex, Index, Real
from ceapnb.common.messages import Message, option

_PILE = 3  # Noise makes an extreme value rarer than those next to it, never so much commoner.
_NEIGHBOURS = 3  # The values next to the extreme with which it is compared.
_CHANCE = 0.01  # A pile that rounding would make more often than this is no sign of clipping.


def clipping(records: Complex, first: int, fastest_decay: float = 0.0) -> Iterator[Message]:
    """Yield a doubt if samples pile up at an extreme value. The records begin at sample `first`.

    `fastest_decay` is the highest rate among the fitted modes, per sample.
    """
    clipped = np.zeros(records.shape, bool)
    for part in (records.real, records.imag):
        if part.any():
            clipped |= _clipped_at_top(part, fastest_decay) | _clipped_at_top(-part, fastest_decay)
    samples = first + np.flatnonzero(clipped.any(axis=0))
    if samples.size:
        yield Message(
            f"the record seems to be clipped in {len(samples)} samples, which breeds false poles; "
            f"the last is sample {samples[-1]}, so give ",
            option("start"),
            f" {samples[-1] + 1} or later",
        )


def _clipped_at_top(values: Real, fastest_decay: float) -> Index:
    """Mark the samples that have the greatest value, if there are too many of them."""
    at_top = values == values.max()
    unmarked = np.zeros(values.shape, bool)
    if values.max() == 0 or at_top.sum() < _PILE:  # Counts pile up at zero, and are not clipped.
        return unmarked
    levels, tallies = np.unique(values, return_counts=True)
    next_to_top = tallies[-1 - _NEIGHBOURS : -1]
    if next_to_top.size < 2 or tallies[-1] < _PILE * next_to_top.max():
        return unmarked
    if _chance_of_pile(levels, tallies) < _CHANCE:
        return at_top

    # Rounding could have made so small a pile. It counts only if it seems to have bred a false
    # pole: one that dies within the piled samples.
    last_piled = np.flatnonzero(at_top.any(axis=0))[-1]
    if fastest_decay * last_piled > 1:
        return at_top
    return unmarked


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
