"""Starting poles from the paper's pencil, cut down to the rank of the signal (as in HSVD)."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy.linalg import matmul_toeplitz, qr

from ceapnb.beyond.fitting.least_squares.modes import FASTEST, Modes
from ceapnb.beyond.fitting.posing.blends import leading_weights
from ceapnb.beyond.fitting.posing.problem import as_rows
from ceapnb.common.arrays import Complex, Real
from ceapnb.model import white_noise

DENSE_UP_TO = 512
"""Samples. Longer records get a partial SVD."""

_FIRST_COUNT = 32  # Singular vectors that a partial SVD begins with.
_SPARE = 8  # Singular vectors computed beyond those used, which makes those accurate.
_MOST_BLENDS = 8  # Of separate records. They hold nearly all the signal, and bound the work.
_ABOVE_NOISE = 4  # The singular values of white noise seldom span a larger factor.


class Subspace:
    """The leading singular vectors of a record's Hankel matrix.

    The matrices of separate records are set side by side, since their columns share one span.
    """

    def __init__(self, y: Complex) -> None:
        if y.ndim > 1:
            y = y @ leading_weights(y, _MOST_BLENDS)
        self._y = y
        self._partial = len(y) > DENSE_UP_TO
        if self._partial:
            self._vectors, self._values = _partial_svd(y, _FIRST_COUNT)
        else:
            hankel = np.hstack([sliding_window_view(row, (len(y) + 1) // 2) for row in as_rows(y)])
            self._vectors, self._values, _ = np.linalg.svd(hankel, full_matrices=False)

    def likely_order(self) -> int:
        """Suggest a rank: the number of singular values that stand well above those of noise."""
        values = self._values
        # The very last values of a square matrix are far below the rest, so they are passed over.
        noise = values[-1] if self._partial else values[2 * len(values) // 3]
        rounding = np.finfo(float).eps * values[0]
        return int(np.sum(values > _ABOVE_NOISE * max(noise, rounding)))

    def modes(self, rank: int) -> Modes:
        """Return the eigenvalues of the shift within the first `rank` singular vectors."""
        if self._partial and rank + _SPARE > len(self._values):
            self._vectors, self._values = _partial_svd(self._y, 2 * rank + _SPARE)
        basis = self._vectors[:, :rank]
        shift = np.linalg.lstsq(basis[:-1], basis[1:])[0]
        poles = np.linalg.eigvals(shift).astype(complex)
        sizes = np.clip(np.abs(poles), np.exp(-FASTEST), np.exp(FASTEST))
        theta = np.log(sizes) + 1j * np.angle(poles)
        if np.iscomplexobj(self._y):
            return Modes(theta)
        on_axis = Modes.real_poles(theta[poles.imag == 0])
        return on_axis + Modes.conjugate_pairs(theta[poles.imag > 0])


def _partial_svd(y: Complex, count: int) -> tuple[Complex, Real]:
    """Return `count` left singular vectors and values, by randomised subspace iteration."""
    records = as_rows(y)

    def times(block: Complex) -> Complex:
        parts = np.split(block, len(records))
        return np.sum(list(map(_hankel_times, records, parts)), axis=0)

    def transpose_times(block: Complex) -> Complex:
        # The transpose of a Hankel matrix is one too.
        return np.vstack([_hankel_times(record, block) for record in records])

    width = (len(y) + 1) // 2
    basis = white_noise((len(records) * width, min(count, width)), 0, real=np.isrealobj(y))
    # With the conjugates, this is H, Hᴴ and H.
    for multiply in (times, transpose_times, times):
        basis = qr(multiply(basis), mode="economic", overwrite_a=True)[0].conj()
    _, values, rotation = np.linalg.svd(np.linalg.qr(transpose_times(basis), mode="r"))
    return basis.conj() @ rotation.T, values


def _hankel_times(record: Complex, block: Complex) -> Complex:
    """Multiply by the Hankel matrix of the record that has len(block) columns, by FFT."""
    corner = len(block) - 1
    return matmul_toeplitz((record[corner:], record[corner::-1]), block[::-1])
