"""Hankel pencils (U₁, U₀) and their generalized eigenvalues."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ceapnb.common.arrays import Complex, Index, Real
from ceapnb.common.messages import Message, worded

USE_FIT = worded(python="use fit", command="use ceapnb fit")

_ROUNDING = 4 * np.finfo(float).eps
_LEVELLED_ROUNDING = 1e-12  # Levelling also raises the late samples' larger errors of rounding.
_MOST_E_FOLDS = 600  # Over the record. More would overflow.
_STEEP = 7  # E-folds over the record: a factor of a thousand, which no one σ can describe.
_STRAIGHT = 1.5  # E-folds. The scatter of two real records strays by 1.1 by chance.


def hankel(data: Complex) -> Complex:
    """Return the P × (P + 1) Hankel matrix of each record, where P = n // 2.

    U₀ is its first P columns and U₁ its last P. An odd record's last sample is not used.
    """
    half = data.shape[-1] // 2
    return sliding_window_view(data[..., : 2 * half], half + 1, axis=-1)


def eigenvalues(data: Complex) -> Complex:
    """Return the P eigenvalues of each record's pencil; shape (..., n) gives (..., P).

    U₁ is U₀ moved on by one column, so U₀⁻¹U₁ is a companion matrix and only its last
    column has to be solved for.

    Raises:
        ValueError: if U₀ is singular to working precision, even with the record levelled.
    """
    half = data.shape[-1] // 2
    singular = _is_singular(data, _ROUNDING)
    rates = np.zeros(data.shape[:-1])
    if singular.any():
        # A record that falls steeply only looks singular, as its late samples are lost beside its
        # first. Dividing sample k by r**k levels it, and divides every eigenvalue by r.
        rates = np.where(singular, _mean_rates(data[..., : 2 * half]), 0)
        data = data * np.exp(-rates[..., None] * np.arange(data.shape[-1]))
        if np.any(singular & _is_singular(data, _LEVELLED_ROUNDING)):
            raise ValueError(
                Message(
                    f"the Hankel pencil is singular: a record holds fewer than {half} independent "
                    "components, as constant or noiseless data do; ",
                    USE_FIT,
                    " for such data",
                )
            )

    matrix = hankel(data)
    companion = np.zeros((*matrix.shape[:-1], half), np.result_type(data, float))
    companion[..., 1:, :-1] = np.eye(half - 1)
    companion[..., -1:] = np.linalg.solve(matrix[..., :half], matrix[..., half:])
    return np.linalg.eigvals(companion).astype(complex) * np.exp(rates)[..., None]


def steep_noise_ratio(records: Complex) -> float:
    """Return r if the scatter of replicates falls or rises steeply as r**k, and otherwise 1."""
    count, n = records.shape
    if count == 1:
        return 1.0
    scatter = np.abs(records - records.mean(axis=0)).mean(axis=0)
    rate = float(_mean_rates(scatter))
    if abs(rate) * n < _STEEP:
        return 1.0
    # Records that differ in size also differ less and less, but only down to an even noise.
    if np.std(np.log(scatter) - rate * np.arange(n)) > _STRAIGHT:
        return 1.0
    return float(np.exp(rate))


def _is_singular(data: Complex, tolerance: float) -> Index:
    """Tell, for each record, whether U₀ is singular to this share of its size."""
    singular_values = np.linalg.svd(hankel(data)[..., :-1], compute_uv=False)
    return singular_values[..., -1] <= tolerance * singular_values[..., 0]


def _mean_rates(data: Complex) -> Real:
    """Return the slope of log|sample| along each record, or 0 if a sample is 0."""
    n = data.shape[-1]
    sizes = np.abs(data)
    usable = sizes.all(axis=-1, keepdims=True)
    logs = np.log(np.where(usable, sizes, 1))
    k = np.arange(n) - (n - 1) / 2
    return np.clip(logs @ k / (k @ k), -_MOST_E_FOLDS / n, _MOST_E_FOLDS / n)
