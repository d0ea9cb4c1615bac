"""How a doubt names the modes that it concerns."""

import numpy as np

from ceapnb.beyond.fitting.report.solution import Solution
from ceapnb.common.arrays import Complex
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
