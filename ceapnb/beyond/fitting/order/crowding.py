"""Tell whether a group of poles only describes the shape of one line, and so is no set of modes."""

import numpy as np

from ceapnb.beyond.fitting.least_squares.modes import Model
from ceapnb.beyond.fitting.order.candidate import Candidate
from ceapnb.beyond.fitting.order.clusters import LARGE_CLUSTER
from ceapnb.beyond.fitting.order.penalties import CLEAR
from ceapnb.beyond.fitting.posing.problem import as_rows
from ceapnb.common.arrays import Index

_CROWD = 4  # Poles within one line's width. True multiplets are spread over several widths.
_CANCELLED = 0.02  # Of its poles' own energies. A group that keeps less is mostly cancellation.
_OPPOSED = -0.9  # The cosine of a difference in phase that is within 26° of a half turn.
_ALIKE = 0.95  # Two modes that overlap by more differ only by a slope in their envelope.
_FIRM = 400  # Noise variances. A mode that gains so many is 20 standard errors from nothing.
IMITATED = 1e-4  # Other modes can make all but this share of a mode that only helps to shape them.


def is_one_shape(found: Candidate, group: Index, surely_grows: bool = False) -> bool:
    """Tell whether a group of modes crowds or cancels, or makes one peak of which a part grows."""
    model = found.model
    # Noise can move a faint true pair into any of these patterns, and its errors then show that.
    if len(group) == 2 and model.losses[group].min() * model.records < _FIRM * found.variance:
        return False

    theta = model.modes.theta[group]
    width = np.abs(theta.real).min() + 2 * np.pi / len(found.residual)
    makes_one_peak = np.ptp(np.angle(np.exp(theta - theta[0]))) < width
    if makes_one_peak and (len(group) >= _CROWD or surely_grows):
        return True
    if _cancel(model, group, width):
        return True

    is_faint = model.losses[group] < CLEAR * found.variance
    is_imitated = model.prominence[group] < IMITATED
    return len(group) >= LARGE_CLUSTER and bool(np.any(is_faint | is_imitated))


def _cancel(model: Model, group: Index, width: float) -> bool:
    """Tell whether the modes cancel nearly wholly, or two of them do so without beating.

    True neighbours beat, and a brief mode that is taken from a lasting one only makes it rise. But
    a lasting mode that is taken from a briefer one brings it to a stop, as dry friction does.
    """
    shapes = model.factor[:, group]
    of_shapes = shapes.conj().T @ shapes
    amplitudes = as_rows(model.amplitudes[group])
    products = (of_shapes * (amplitudes.conj().T @ amplitudes)).real
    if products.sum() < _CANCELLED * products.trace():
        return True

    sizes = np.linalg.norm(amplitudes, axis=0)
    are_opposed = products < _OPPOSED * np.abs(of_shapes) * np.outer(sizes, sizes)
    energies = of_shapes.diagonal().real
    are_alike = np.abs(of_shapes) ** 2 > _ALIKE * np.outer(energies, energies)
    theta = model.modes.theta[group]
    apart = theta - theta[:, None]  # Its real part is positive if the second lasts longer.
    outlasts_in_step = np.abs(np.angle(np.exp(apart))) < np.minimum(apart.real, width)
    stops = outlasts_in_step & (sizes < sizes[:, None])
    return bool(np.any(are_opposed & (are_alike | stops)))
