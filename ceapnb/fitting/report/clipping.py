"""Tell whether a record was clipped, as a converter does that is driven past its range."""

from collections.abc import Iterator

import numpy as np

from ceapnb.arrays import Complex, Index, Real
from ceapnb.messages import Message, option

_PILE = 3  # Noise makes an extreme value rarer than those next to it, never so much commoner.
_NEIGHBOURS = 3  # The values next to the extreme with which it is compared.


def clipping(records: Complex, first: int) -> Iterator[Message]:
    """Yield a doubt if samples pile up at an extreme value. The records begin at sample `first`."""
    clipped = np.zeros(records.shape, bool)
    for part in (records.real, records.imag):
        if part.any():
            clipped |= _piled_at_top(part) | _piled_at_top(-part)
    samples = first + np.flatnonzero(clipped.any(axis=0))
    if samples.size:
        yield Message(
            f"the record seems to be clipped in {len(samples)} samples, which breeds false poles; "
            f"the last is sample {samples[-1]}, so give ",
            option("start"),
            f" {samples[-1] + 1} or later",
        )


def _piled_at_top(values: Real) -> Index:
    """Mark the samples that have the greatest value, if there are too many of them."""
    at_top = values == values.max()
    unmarked = np.zeros(values.shape, bool)
    if values.max() == 0 or at_top.sum() < _PILE:  # Counts pile up at zero, and are not clipped.
        return unmarked
    _, tallies = np.unique(values, return_counts=True)
    next_to_top = tallies[-1 - _NEIGHBOURS : -1]
    if next_to_top.size > 1 and at_top.sum() >= _PILE * next_to_top.max():
        return at_top
    return unmarked
