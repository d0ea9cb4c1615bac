"""ESPRIT, the usual baseline among the methods that can part poles closer than 1/n."""

import numpy as np

from ceapnb.common.arrays import Complex
from ceapnb.pencil import hankel


def stacked_esprit(data: Complex, order: int) -> Complex:
    """Return `order` poles from the records' Hankel matrices side by side.

    Without noise, the columns of every matrix lie in the span of the poles' columns v(ξ), whatever
    the amplitudes are. Moving down by one row multiplies each v(ξ) by its ξ. So the poles are the
    eigenvalues of the map that moves a basis of that span down by one row.
    """
    matrices = hankel(data)
    if matrices.shape[1] <= order:
        matrices = matrices.mT  # The shortest records need the longer side, as one row is lost.
    basis = np.linalg.svd(np.hstack(list(matrices)), full_matrices=False)[0][:, :order]
    return np.linalg.eigvals(np.linalg.lstsq(basis[:-1], basis[1:])[0])
