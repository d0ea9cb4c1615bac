"""How a doubt names the modes that it concerns."""

import numpy as np

from ceapnb.beyond.fitting.report.solution import Solution
from ceapnb.common.arrays import Complex, Index
from ceapnb.common.messages import Message

_MOST_NAMED = 6


def named(theta: Complex, solution: Solution, dt: float) -> Message:
    """Name log-poles by their frequencies. A real oscillation is named once."""
    angles = np.angle(np.exp(theta))
    if np.isrealobj(solution.mean):
        angles = np.abs(angles)
    angles = np.unique(angles)
    frequencies = angles[:_MOST_NAMED] / (2 * np.pi * dt)
    names = ", ".join(f"frequency {frequency:.6g}" for frequency in frequencies)
    if len(angles) > _MOST_NAMED:
        names += f" and {len(angles) - _MOST_NAMED} more"
    return Message(names, frequencies=frequencies.tolist())


def named_groups(groups: list[Index], solution: Solution, dt: float) -> Message:
    """Name groups of the candidate's modes, each by its strongest listed one. It may be empty.

    A group that holds one that is named already is passed over, so the smaller must come first.
    """
    found = solution.found
    model = found.model
    strengths = model.heights * np.linalg.norm(model.factor[:, : model.order], axis=0)
    strongest: list[int] = []
    for group in groups:
        listed = group[np.isin(group, solution.listed)]
        if listed.size and not np.isin(group, strongest).any():
            strongest.append(listed[strengths[listed].argmax()])
    return named(found.problem.frame.restore(model.modes.theta[strongest]), solution, dt)
