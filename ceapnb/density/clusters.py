"""Group the pooled eigenvalues by k-means."""

import warnings

import numpy as np
from scipy.cluster.vq import kmeans2

from ceapnb.common.arrays import Complex, Index


def cluster(points: Complex, count: int, seed: int) -> Index:
    """Label the points 0, 1, ... with at most `count` clusters, none of them empty."""
    count = int(np.clip(count, 1, len(np.unique(points))))
    plane = np.column_stack([points.real, points.imag])
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "One of the clusters is empty")  # Dropped below.
        labels = kmeans2(plane, count, iter=30, minit="++", rng=np.random.default_rng(seed))[1]
    return np.unique(labels, return_inverse=True)[1]
