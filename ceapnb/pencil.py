"""Hankel pencils (U₁, U₀) and their generalized eigenvalues."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ceapnb.arrays import Complex
from ceapnb.messages import Message, worded

USE_FIT = worded(python="use fit", command="use ceapnb fit")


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
        ValueError: if U₀ is singular to working precision.
    """
    matrix = hankel(data)
    half = matrix.shape[-2]
    singular_values = np.linalg.svd(matrix[..., :half], compute_uv=False)
    if np.any(singular_values[..., -1] <= 4 * np.finfo(float).eps * singular_values[..., 0]):
        raise ValueError(
            Message(
                f"the Hankel pencil is singular: a record holds fewer than {half} independent "
                "components, as constant or noiseless data do; ",
                USE_FIT,
                " for such data",
            )
        )
    companion = np.zeros((*matrix.shape[:-1], half), np.result_type(data, float))
    companion[..., 1:, :-1] = np.eye(half - 1)
    companion[..., -1:] = np.linalg.solve(matrix[..., :half], matrix[..., half:])
    return np.linalg.eigvals(companion).astype(complex)
