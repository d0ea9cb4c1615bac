"""Random signals unlike the paper's."""

from dataclasses import dataclass

import numpy as np

from ceapnb.common.arrays import Complex
from ceapnb.model import Seed, Signal


@dataclass(frozen=True, eq=False)
class Trial:
    """A signal, its noise level and one noisy data set, shape (R, n)."""

    signal: Signal
    sigma: float
    data: Complex


def difficulty(signal: Signal, noise: float) -> float:
    """Return the largest Cramér-Rao deviation, as a share of the room that its pole has.

    The room is the distance to the next pole or the pole's own line width, if that is less.
    """
    gaps = np.abs(signal.poles[:, None] - signal.poles) + np.eye(len(signal.poles))
    widths = np.abs(np.log(np.abs(signal.poles))) + np.pi / signal.n
    return float(np.max(signal.cramer_rao(noise) / np.minimum(gaps.min(axis=1), widths)))


def random_trial(seed: Seed, hardness: float = 0.1) -> Trial:
    """Draw 2 to 6 poles, n from 48 to 160 and R from 1 to 12, with σ set by `difficulty`."""
    rng = np.random.default_rng(seed)
    order, n, count = (int(rng.integers(*ends)) for ends in [(2, 7), (48, 161), (1, 13)])
    decay = 10 ** rng.uniform(-3, -0.8, order)
    poles = np.exp(-decay + 2j * np.pi * rng.random(order))
    amplitudes = 10 ** rng.random(order) * np.exp(2j * np.pi * rng.random(order))
    signal = Signal(poles, amplitudes, n)
    sigma = hardness / difficulty(signal, 1 / np.sqrt(count))
    return Trial(signal, sigma, signal.replicates(sigma, count, rng))
