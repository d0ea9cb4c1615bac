"""Doubts about poles that only describe the shape of one line, and so are no set of modes.

The contest of lines finds most such groups, and puts one bent line in their place. But it takes
one cluster at a time, and only lines whose logarithm is smooth. The groups that it leaves are
known by how their poles work together.
"""

from collections.abc import Iterator

import numpy as np

from ceapnb.beyond.fitting.advice import THE_ORDER
from ceapnb.beyond.fitting.order.clusters import clusters
from ceapnb.beyond.fitting.order.crowding import IMITATED, is_one_shape
from ceapnb.beyond.fitting.order.line_contest import PAIR
from ceapnb.beyond.fitting.order.penalties import copies
from ceapnb.beyond.fitting.posing.problem import as_rows
from ceapnb.beyond.fitting.report.naming import named, named_groups
from ceapnb.beyond.fitting.report.solution import Solution
from ceapnb.common.messages import Message, option

_SURELY_GROWS = 4  # Standard errors.


def line_shapes(solution: Solution, dt: float) -> Iterator[Message]:
    """Yield a doubt that names each listed line whose poles seem only to shape it."""
    found = solution.found
    groups = clusters(found.model.modes, len(found.residual))
    grows = np.log(np.abs(solution.poles)) > _SURELY_GROWS * solution.errors.decay
    growing = solution.listed[grows]
    shapes = [
        group
        for group in groups
        if len(group) > 1 and is_one_shape(found, group, bool(np.isin(group, growing).any()))
    ]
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
    is_lost = is_unknown & (model.prominence[solution.listed] < IMITATED)
    if is_lost.sum() >= PAIR:
        yield Message(
            "poles have merged at ",
            named(np.log(solution.poles[is_lost]), solution, dt),
            ", so their amplitudes and errors mean nothing; together they are one exponential "
            "times a polynomial, as in critical damping; give a lower ",
            option("order"),
            " to fit them as one",
        )
