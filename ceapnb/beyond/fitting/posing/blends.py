"""Blend separate records so that their signals add up, where in a mean they could cancel."""

import numpy as np

from ceapnb.common.arrays import Complex
from ceapnb.model import white_noise

_ROUNDS = 3  # A blend only has to be good, and need not be the best.


def leading_weights(y: Complex, count: int) -> Complex:
    """Return `count` orthonormal columns of weights, such that `y @ weights` keeps most of y.

    They are about the leading right singular vectors of y, which has a column for each record.
    Subspace iteration finds them at a cost that grows only as the number of records.
    """
    y = y / (np.abs(y).max() or 1)
    weights = white_noise((y.shape[1], min(count, *y.shape)), 0, real=np.isrealobj(y))
    for _ in range(_ROUNDS):
        weights = np.linalg.qr(y.conj().T @ np.linalg.qr(y @ weights).Q).Q
    return weights


def as_one_record(y: Complex) -> Complex:
    """Return y if it is one record, and else the blend of its columns that keeps most of them."""
    if y.ndim == 1:
        return y
    return y @ leading_weights(y, 1)[:, 0]
