"""The R factor of the whitened matrix [V, V', ..., y], from which all of least squares is read.

`r_factor` picks the cheapest of several ways to it. The fit spends nearly all its time here,
so each way charges the budget for its work.
"""

from functools import cache
from math import comb, isqrt

import numpy as np
from scipy.linalg import qr
from scipy.linalg.lapack import zgeqrf, zpotrf

from ceapnb.beyond.fitting.posing.budget import Budget
from ceapnb.beyond.fitting.posing.exponentials import (
    SHORT_RECORD,
    anchors,
    columns,
    exponential,
    product_rule,
    stretches,
)
from ceapnb.beyond.fitting.posing.problem import Problem, as_rows
from ceapnb.common.arrays import Complex, Index, Real

_TALL = 16  # Rows to a column, beyond which compressing a matrix costs less than factoring it.
_LEAST_PIVOT = 1e-9  # A column with a smaller share that is new has lost most digits in RᴴR.
_NU_ROUNDING = 1e-12  # A few thousand times the rounding error of the products.

_PER_ENTRY = 20  # Operations to make one entry of a matrix, which takes a complex exponential.
_PASSES = 2.5  # Cutting out a band, or compressing, costs so many factors of what is left.
_PER_FILTER = 4e5  # Operations to set up the filter of a coloured noise.


def r_factor(problem: Problem, theta: Complex, degree: int = 1, rough: bool = False) -> Complex:
    """Return the square R factor of the whitened [V, V', ..., y], up to the given derivative.

    If it may be `rough`, ν need only be right to a thousandth of the noise variance.
    With separate records the factor is wider: it ends with one such column of y for each.
    They are charged as one record, so that more of them do not make a search stop sooner.
    """
    n = len(problem.y)
    width = (degree + 1) * len(theta) + 1
    if problem.band is not None:
        problem.budget.charge(_PASSES * _qr_operations(n, width))
        matrix = np.vstack([problem.columns(theta, degree).T, problem.y.T]).T
        return _factor(problem.whiten(matrix), width - 1)

    noise = problem.noise
    if noise.scale is None:
        plain = _plain_factor(problem.filtered, theta, degree, rough, problem.budget)
    else:
        problem.budget.charge(_qr_operations(n, width))
        plain = _direct(problem.filtered, theta, degree, noise.scale[noise.lags :])
    if not noise.lags:
        return plain
    problem.budget.charge(_PER_FILTER + _qr_operations(width, width))
    return _with_colour(problem, theta, degree, plain)


def data_part(problem: Problem, factor: Complex) -> Complex:
    """Return a factor's column for y, or its columns for separate records."""
    if problem.separate:
        return factor[:, len(factor) - 1 :]
    return factor[:, -1]


def _factor(matrix: Complex, width: int) -> Complex:
    """Return the R factor of so many columns of modes, followed by one column for each record.

    Separate records are each projected on the modes, and not on one another, which would cost
    the square of their number. The last row holds the length of what is left of each.
    """
    if matrix.shape[1] == width + 1:
        return qr_factor(matrix)
    basis, triangle = qr(matrix[:, :width], mode="economic", check_finite=False)
    within = basis.conj().T @ matrix[:, width:]
    factor = np.zeros((width + 1, matrix.shape[1]), complex)
    factor[: len(triangle)] = np.hstack([triangle, within])
    factor[-1, width:] = np.linalg.norm(matrix[:, width:] - basis @ within, axis=0)
    return factor


def _plain_factor(y: Complex, theta: Complex, degree: int, rough: bool, budget: Budget) -> Complex:
    """Return the R factor in white noise."""
    n = len(y)
    m = len(theta)
    width = (degree + 1) * m + 1
    is_long = n > SHORT_RECORD and m > 0
    if is_long and rough and y.ndim == 1:
        budget.charge(2 * isqrt(n) * width**2 + n * m)
        factor = _cholesky(_gram_matrix(y, theta, degree), m, n)
        if factor is not None:
            return factor
    if is_long and n > _TALL * (degree + 1) * m:
        budget.charge(_PASSES * _qr_operations(isqrt(n * width), width) + n * m)
        return _factor(_compressed(y, theta, degree), width - 1)
    budget.charge(_qr_operations(n, width))
    return _direct(y, theta, degree)


def _qr_operations(rows: int, width: int) -> float:
    """Return the work of making a matrix of exponentials and factoring it."""
    return rows * width * (_PER_ENTRY + width / 2)


def qr_factor(matrix: Complex) -> Complex:
    """Return any matrix's square R factor. The matrix may be overwritten."""
    size = matrix.shape[1]
    square = np.zeros((size, size), complex)
    if len(matrix):
        packed = zgeqrf(matrix, lwork=32 * size, overwrite_a=1)[0][:size]
        square[: len(packed)] = packed
        square[_below_diagonal(size)] = 0
    return square


@cache
def _below_diagonal(size: int) -> Index:
    return np.tri(size, k=-1, dtype=bool)


def _direct(y: Complex, theta: Complex, degree: int, scale: Real | None = None) -> Complex:
    """Form the whole matrix, divide each row by its scale, and factor it."""
    # It is built transposed, so that LAPACK finds its columns contiguous.
    offset = np.arange(len(y)) - anchors(theta, len(y))[:, None]
    values = exponential(offset * theta[:, None])
    derivatives = [values * offset**d for d in range(1, degree + 1)]
    transposed = np.concatenate([values, *derivatives, as_rows(y)])
    if scale is not None:
        transposed = transposed / scale
    return _factor(transposed.T, (degree + 1) * len(theta))


def _with_colour(problem: Problem, theta: Complex, degree: int, plain: Complex) -> Complex:
    """Turn the factor for the filtered record and unfiltered columns into the true one.

    A filtered exponential is the same exponential, times the filter's gain at its pole. So only
    the first few samples, where the filter has not filled, need rows of their own.
    """
    noise = problem.noise
    n = len(problem.y)
    head, taps = noise.filters(n)
    if noise.scale is not None:
        head = head / noise.scale[: noise.lags, None]
    first_rows = head @ _rows(problem.y, theta, degree, 0, noise.lags)

    shift = np.arange(noise.lags + 1)[:, None] + anchors(theta, n - noise.lags) - anchors(theta, n)
    gains = [taps @ (shift**d * exponential(shift * theta)) for d in range(degree + 1)]
    width = (degree + 1) * len(theta)
    blocks = product_rule(np.hsplit(plain[:, :width], degree + 1), gains)
    later_rows = np.column_stack([*blocks, plain[:, width:]])
    return _factor(np.vstack([first_rows, later_rows]), width)


def _rows(y: Complex, theta: Complex, degree: int, start: int, stop: int) -> Complex:
    """Return some rows of [V, V', ..., y]."""
    return np.column_stack([*columns(theta, np.arange(start, stop), len(y), degree), y[start:stop]])


def _gram_matrix(y: Complex, theta: Complex, degree: int) -> Complex:
    """Return the inner products of [V, V', ..., y], on and above the diagonal.

    They are sums of products of those of the two factors of `stretches`, so a step that moves
    every pole costs no pass over n × m numbers.
    """
    n = len(y)
    m = len(theta)
    over, within = map(np.hstack, stretches(theta, n, degree, isqrt(n)))
    covered = len(over) * len(within)
    left_over = _rows(y, theta, degree, covered, n)
    gram = left_over.conj().T @ left_over

    over_products = over.conj().T @ over
    within_products = within.conj().T @ within
    within_y = y[:covered].reshape(len(over), -1) @ within.conj()
    block = [slice(d * m, (d + 1) * m) for d in range(degree + 1)]
    # By Leibniz's rule, derivative d of a column is the sum over e of
    # comb(d, e) × (derivative d - e of `over`) × (derivative e of `within`).
    terms = [(d, e) for d in range(degree + 1) for e in range(d + 1)]
    for d, e in terms:
        with_y = np.vecdot(over.T[block[d - e]], within_y.T[block[e]])
        gram[block[d], -1] += comb(d, e) * with_y
        for other_d, other_e in terms:
            if other_d < d:
                continue
            weight = comb(d, e) * comb(other_d, other_e)
            outer = over_products[block[d - e], block[other_d - other_e]]
            inner = within_products[block[e], block[other_e]]
            gram[block[d], block[other_d]] += weight * outer * inner
    gram[-1, -1] = np.vdot(y, y)
    return gram


def _cholesky(gram: Complex, m: int, n: int) -> Complex | None:
    """Return R from the upper half of RᴴR, or None if even a rough ν would be lost in rounding."""
    squared_lengths = gram.diagonal().real.copy()
    factor, failed = zpotrf(gram, overwrite_a=1)
    if failed or not squared_lengths.all():
        return None
    # The share of each column that the columns before it do not explain.
    new_shares = factor.diagonal().real ** 2 / squared_lengths
    columns_are_distinct = new_shares[:-1].min() > _LEAST_PIVOT
    nu_is_accurate = new_shares[:m].min() * new_shares[-1] > _NU_ROUNDING * n
    if columns_are_distinct and nu_is_accurate:
        return factor
    return None


def _compressed(y: Complex, theta: Complex, degree: int) -> Complex:
    """Return a much shorter matrix with the same R factor as [V, V', ..., y].

    Cut the record into equal stretches. On each, the columns are combinations of those on
    the first, so one orthonormal basis serves every stretch. No accuracy is lost.
    """
    n = len(y)
    width = (degree + 1) * len(theta)
    length = n // isqrt(n // width)
    over, within = stretches(theta, n, degree, length)
    basis, within_in_basis = qr(np.hstack(within), mode="economic")

    records = as_rows(y)
    covered = n - n % length
    pieces = records[:, :covered].reshape(-1, length)
    y_in_basis = pieces @ basis.conj()
    over = [part[:, None] for part in over]
    blocks = product_rule(over, np.hsplit(within_in_basis, degree + 1))
    modes_in_basis = np.dstack(blocks).reshape(-1, width)
    in_basis = np.hstack([modes_in_basis, y_in_basis.reshape(len(records), -1).T])

    left_over = _rows(y, theta, degree, covered, n)
    # What the basis misses of y is orthogonal to every column, so one row holds it.
    missed = (pieces - y_in_basis @ basis.T).reshape(len(records), -1)
    last_row = np.append(np.zeros(width), [np.linalg.norm(row) for row in missed])
    return np.vstack([in_basis, left_over, last_row])
