"""Records with one pole or with two, on which the book measures `ceapnb.one_or_two`."""

import warnings
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.signal import lfilter

import ceapnb
from ceapnb.common.arrays import Complex, Index, Real
from ceapnb.experiment.paper import REPLICATES, SIGNAL
from ceapnb_book.chapter.studies.experiments import IN_STEP, close_pair_setup
from ceapnb_book.chapter.studies.shared import once

LEVEL = 0.05
DRAWS = 19
"""The fewest that can give a p-value of `LEVEL`. More would find a pair slightly more often."""

SIGMA = 3
"""The larger of the paper's two levels of noise."""

_SETTLING = 100  # Samples after which a filter has forgotten that it began at rest.


class Case(NamedTuple):
    """A kind of record: how to draw one, and the frequency at which it is tested."""

    draw: Callable[[np.random.Generator], Complex]
    near: float


def _wave(n: int, frequency: float, rate: float, rng: np.random.Generator) -> Real:
    k = np.arange(n)
    return np.exp(-rate * k) * np.cos(2 * np.pi * (frequency * k + rng.random()))


def _lone_tone(rng: np.random.Generator) -> Complex:
    poles = np.append(SIGNAL.poles[[0, 1, 4]], np.exp(2j * np.pi * 0.205))
    amplitudes = np.append(SIGNAL.amplitudes[[0, 1, 4]], 1.5)
    return ceapnb.Signal.of(poles, amplitudes, SIGNAL.n).replicates(SIGMA, REPLICATES, rng)


def _real_and_damped(rng: np.random.Generator) -> Real:
    lines = _wave(200, 0.12, 0.015, rng) + 2 * _wave(200, 0.15, 0.01, rng)
    return lines + 0.1 * rng.standard_normal(200)


def _coloured(rng: np.random.Generator) -> Real:
    lines = _wave(256, 0.12, 0.005, rng) + _wave(256, 0.3, 0.01, rng)
    noise = lfilter([1], [1, -0.8], rng.standard_normal(_SETTLING + 256))[_SETTLING:]
    return lines + 0.1 * noise


def _counts(rng: np.random.Generator) -> Real:
    return rng.poisson(500 * np.exp(-np.arange(256) / 30) + 3)


def _close_pair(rng: np.random.Generator) -> Complex:
    return SIGNAL.replicates(SIGMA, REPLICATES, rng)


def _pair_in_step(rng: np.random.Generator) -> Complex:
    return close_pair_setup(SIGMA, IN_STEP).signal.replicates(SIGMA, REPLICATES, rng)


SINGLES = {
    "The paper's signal, with one tone in place of the pair": Case(_lone_tone, 0.205),
    "A real, damped oscillation beside a stronger one": Case(_real_and_damped, 0.12),
    "A real oscillation and a distant one, in coloured noise": Case(_coloured, 0.12),
    "Counts of one decay, on a background": Case(_counts, 0),
}
PAIRS = {
    "The paper's close pair": Case(_close_pair, 0.205),
    "The same pair, with its tones in step": Case(_pair_in_step, 0.205),
}


def p_value(case: Case, seed: int, number: int) -> float:
    """Draw one record and test it. A refusal rejects nothing, so it counts as 1."""
    rng = np.random.default_rng([seed, number])
    record = case.draw(rng)
    with warnings.catch_warnings(action="ignore", category=ceapnb.DataWarning):
        try:
            test = ceapnb.one_or_two(
                record, case.near, draws=DRAWS, seed=int(rng.integers(2**32)), progress=False
            )
        except ValueError:
            return 1.0
    return test.p_value


def rejections(case: Case, records: int, seed: int = 0, workers: int = -1) -> Index:
    """Tell for each of some fresh records whether the test rejects one pole."""
    tasks = [(case, seed, number) for number in range(records)]
    return np.array(once(p_value, tasks, workers)) <= LEVEL
