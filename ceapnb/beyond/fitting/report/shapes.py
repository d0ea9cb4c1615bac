"""Tell whether a group of poles only describes the shape of one line, and so is no set of modes.

The contest of lines finds most such groups, and puts one bent line in their place. But it takes
one cluster at a time, and only lines whose logarithm is smooth. The groups that it leaves are
known by how their poles work together.
"""

from collections.abc import Iterator

import numpy as np

from ceapnb.beyond.fitting.advice import THE_ORDER
from ceapnb.beyond.fitting.least_squares.modes import Model
from ceapnb.beyond.fitting.order.candidate import Candidate
from ceapnb.beyond.fitting.order.clusters import LARGE_CLUSTER, clusters
from ceapnb.beyond.fitting.order.line_contest import PAIR
from ceapnb.beyond.fitting.order.penalties import CLEAR, copies
from ceapnb.beyond.fitting.posing.problem import as_rows
from ceapnb.beyond.fitting.report.naming import named, named_groups
from ceapnb.beyond.fitting.report.solution import Solution
from ceapnb.common.arrays import Index
from ceapnb.common.messages import Message, option

_CROWD = 4  # Poles within one line's width. True multiplets are spread over several widths.
_CANCELLED = 0.02  # Of its poles' own energies. A group that keeps less is mostly cancellation.
_OPPOSED = -0.9  # The cosine of a difference in phase that is within 26° of a half turn.
_ALIKE = 0.95  # Two modes that overlap by more differ only by a slope in their envelope.
_SURELY_GROWS = 4  # Standard errors.
_FIRM = 400  # Noise variances. A mode that gains so many is 20 standard errors from nothing.
_IMITATED = 1e-4  # Other modes can make all but this share of a mode that only helps to shape them.


def line_shapes(solution: Solution, dt: float) -> Iterator[Message]:
    """Yield a doubt that names each listed line whose poles seem only to shape it."""
    found = solution.found
    groups = clusters(found.model.modes, len(found.residual))
    grows = np.log(np.abs(solution.poles)) > _SURELY_GROWS * solution.errors.decay
    growing = solution.listed[grows]
    shapes = [group for group in groups if len(group) > 1 and _is_one_shape(found, group, growing)]
    names = named_groups(shapes, solution, dt)
    if names:
        yield Message(
            "the poles near ",
            names,
            " crowd together or cancel one another, and may describe one line whose shape departs "
            "from an exponential, so do not read them one by one; give ",
            THE_ORDER,
            ", counting each line once",
        )


def merged_poles(solution: Solution, dt: float) -> Iterator[Message]:
    """Yield a doubt if listed poles copy one another, and the record cannot tell them apart."""
    model = solution.found.model
    if not copies(model):
        return
    is_unknown = as_rows(solution.errors.amplitude > np.abs(solution.amplitudes)).all(axis=0)
    is_lost = is_unknown & (model.prominence[solution.listed] < _IMITATED)
    if is_lost.sum() >= PAIR:
        yield Message(
            "poles have merged at ",
            named(np.log(solution.poles[is_lost]), solution, dt),
            ", so their amplitudes and errors mean nothing; together they are one exponential "
            "times a polynomial, as in critical damping; give a lower ",
            option("order"),
            " to fit them as one",
        )


def _is_one_shape(found: Candidate, group: Index, growing: Index) -> bool:
    model = found.model
    # Noise can move a faint true pair into any of these patterns, and its errors then show that.
    if len(group) == PAIR and model.losses[group].min() * model.records < _FIRM * found.variance:
        return False

    theta = model.modes.theta[group]
    width = np.abs(theta.real).min() + 2 * np.pi / len(found.residual)
    makes_one_peak = np.ptp(np.angle(np.exp(theta - theta[0]))) < width
    if makes_one_peak and (len(group) >= _CROWD or np.isin(group, growing).any()):
        return True
    if _cancel(model, group, width):
        return True

    is_faint = model.losses[group] < CLEAR * found.variance
    is_imitated = model.prominence[group] < _IMITATED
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
