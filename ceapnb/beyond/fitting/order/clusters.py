"""Groups of poles that lie within a few line widths of one another."""

import numpy as np
from scipy.cluster.hierarchy import linkage

from ceapnb.beyond.fitting.least_squares.modes import Modes
from ceapnb.common.arrays import Index

LARGE_CLUSTER = 5
"""A cluster so large may be following a line that wanders, and would then never stop growing."""

_REACH = 8.0  # In line widths. Poles farther apart than this do not help to shape one line.


def clusters(modes: Modes, n: int, reach: float = _REACH) -> list[Index]:
    """Return each mode alone, and each group that single-linkage clustering forms.

    Poles are linked if they lie within `reach` line widths.
    Of a real record, only the oscillations count, and each by its positive frequency.
    """
    if modes.partner is None:
        members = np.arange(len(modes))
    else:
        members = np.flatnonzero(modes.paired & (np.sin(modes.theta.imag) > 0))
    groups = list(members[:, None])
    if len(members) < 2:
        return groups

    theta = modes.theta[members]
    widths = np.abs(theta.real) + 2 * np.pi / n  # No line is sharper than a Fourier bin.
    i, j = np.triu_indices(len(members), 1)
    distances = np.abs(np.log(np.exp(theta[i] - theta[j])))  # Angles are compared modulo 2π.
    for first, second, gap, _ in linkage(distances / np.minimum(widths[i], widths[j])):
        if gap < reach:
            groups.append(np.append(groups[int(first)], groups[int(second)]))
    return groups
