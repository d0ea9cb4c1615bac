"""Starting poles from the paper's pencil, cut down to the rank of the signal."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy.linalg import matmul_toeplitz, qr

from ceapnb.arrays import Complex, Real
from ceapnb.fitting.projection import FASTEST, Modes
from ceapnb.model import white_noise

DENSE_UP_TO = 512  # Samples. Longer records get a partial SVD.
_SPARE = 8  # Singular vectors computed beyond those used, which makes those accurate.


class Subspace:
    """The leading singular vectors of a record's Hankel matrix."""

    def __init__(self, y: Complex) -> None:
        self._y = y
        self._vectors, self._values = _leading(y, 4 * _SPARE)

    def likely_order(self) -> int:
        """Suggest a rank: the number of singular values that stand well above their floor."""
        floor = self._values[-1 if len(self._y) > DENSE_UP_TO else 2 * len(self._values) // 3]
        return int(np.sum(self._values > 4 * max(floor, np.finfo(float).eps * self._values[0])))

    def modes(self, rank: int) -> Modes:
        """Return the eigenvalues of the shift within the first `rank` singular vectors."""
        if len(self._y) > DENSE_UP_TO and rank + _SPARE > len(self._values):
            self._vectors, self._values = _leading(self._y, 2 * rank + _SPARE)
        basis = self._vectors[:, :rank]
        poles = np.linalg.eigvals(np.linalg.lstsq(basis[:-1], basis[1:])[0]).astype(complex)
        sizes = np.clip(np.abs(poles), np.exp(-FASTEST), np.exp(FASTEST))
        theta = np.log(sizes) + 1j * np.angle(poles)
        if np.iscomplexobj(self._y):
            return Modes(theta)
        return Modes.symmetric(theta[poles.imag == 0], theta[poles.imag > 0])


def _leading(y: Complex, count: int) -> tuple[Complex, Real]:
    """Return left singular vectors and values: at least `count`, where there are so many."""
    n, real = len(y), np.isrealobj(y)
    across = (n + 1) // 2
    if n <= DENSE_UP_TO:
        return np.linalg.svd(sliding_window_view(y, across), full_matrices=False)[:2]

    def times(block: Complex) -> Complex:
        """Multiply by the Hankel matrix of y that has len(block) columns."""
        corner = len(block) - 1
        return matmul_toeplitz((y[corner:], y[corner::-1]), block[::-1])

    basis = white_noise((across, min(count, across)), 0, real=real)
    for _ in range(3):  # Randomised subspace iteration: H, then Hᴴ, then H.
        basis = qr(times(basis), mode="economic", overwrite_a=True)[0].conj()
    _, values, rotation = np.linalg.svd(np.linalg.qr(times(basis), mode="r"))
    return basis.conj() @ rotation.T, values
