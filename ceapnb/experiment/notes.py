"""What should be known in reading an experiment's scores."""

from collections import Counter
from collections.abc import Mapping, Sequence

import numpy as np

from ceapnb.density.grid import inside
from ceapnb.experiment.methods import Draw, Method, has_density
from ceapnb.experiment.setups import Setup

_FEWEST_CELLS = 2
"""Two peaks need a cell between them, so a density cannot show a pair that is closer."""


def failures(real: Sequence[Draw], null: Sequence[Draw]) -> list[str]:
    """Say which methods failed, how often, and the commonest reason."""
    notes = []
    for method in real[0]:
        said = [draw[method].failure for draw in (*real, *null)]
        reasons = Counter(filter(None, said))
        if not reasons:
            continue
        note = f"{method} failed on {reasons.total()} of the {len(said)} sets of records"
        if null:
            note += f" ({sum(bool(draw[method].failure) for draw in null)} under the null)"
        ((commonest, _),) = reasons.most_common(1)
        lead = "The reason" if len(reasons) == 1 else f"The commonest of {len(reasons)} reasons"
        notes.append(f"{note}. A failure counts as showing no pair. {lead}: {commonest}.")
    return notes


def conditions(null: Setup, kind: str, methods: Mapping[str, Method]) -> list[str]:
    """Say how the null control was made, if not in the usual way, and what a method was told."""
    notes = []
    if kind == "merged":
        notes.append("The null's one pole is the pair's mean, weighted by their amplitudes.")
        if not inside(null.source.poles[-1], null.region):
            notes.append("That pole lies outside the region, so this null is easy to pass.")
    for name, method in methods.items():
        if method == "esprit":
            notes.append(
                f"{name} is told the signal's true number of poles, {len(null.signal.poles)}, "
                "and is told the same under the null."
            )
    return notes


def handicaps(setup: Setup, methods: Mapping[str, Method]) -> list[str]:
    """Name the low scores that follow from the set-up, and would be low without any noise."""
    notes = []
    if "periodogram" in methods.values():
        note = "The periodogram's peaks lie on the unit circle, so it gives no decay rates."
        off_circle = np.abs(np.abs(setup.pair) - 1).max() / setup.spacing
        if off_circle >= 1 / 2:
            missed = "either standard" if off_circle >= 1 else "the strict standard"
            note += f" This pair lies too far from the circle for it to meet {missed}."
        notes.append(note)

    cell = max(setup.grid.dx, setup.grid.dy)
    if has_density(methods) and setup.spacing < _FEWEST_CELLS * cell:
        notes.append(
            f"The pair's poles are only {setup.spacing / cell:.2g} cells apart, which is too "
            "close for a density to show both. Give a smaller region."
        )
    return notes
