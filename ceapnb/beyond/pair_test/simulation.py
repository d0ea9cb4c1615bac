"""Records in which there is one pole, and which are otherwise like the one that was measured."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from scipy.signal import lfilter

from ceapnb.beyond.fitting.noise.counts import expected_counts
from ceapnb.beyond.fitting.order.candidate import Candidate
from ceapnb.beyond.fitting.posing.problem import Problem
from ceapnb.beyond.fitting.posing.whitening import Noise
from ceapnb.common.arrays import Complex
from ceapnb.model import white_noise


def gaussian_records(
    one: Candidate, variance: float, rng: np.random.Generator
) -> Iterator[Problem]:
    """Yield the fit's model in fresh noise, whose variance in the whitened mean is given."""
    problem = one.problem
    model = problem.y - one.residual
    rows = model.shape[1] if problem.separate else problem.replicates
    while True:
        shocks = white_noise((rows, len(model)), rng, real=problem.real)
        noise = variance**0.5 * coloured(problem.noise, shocks)
        if problem.separate:
            yield replace(problem, y=np.where(problem.live, model + noise.T, problem.y))
        else:
            # The differences between replicates are independent of their mean, and larger than it.
            contrasts = noise[1:] * problem.replicates**0.5
            yield replace(problem, y=model + noise[0], contrasts=contrasts)


def poisson_records(
    one: Candidate, counts_per_unit: float, rng: np.random.Generator
) -> Iterator[Problem]:
    """Yield fresh counts about the fit's model. Only the total over the replicates matters."""
    problem = one.problem
    expected = expected_counts(one, counts_per_unit)
    departures = problem.as_recorded().y - problem.y
    while True:
        yield replace(problem, y=rng.poisson(expected) / counts_per_unit - departures)


def coloured(noise: Noise, shocks: Complex) -> Complex:
    """Give rows of white noise a model's colour and scale. This undoes `Noise.whiten`."""
    if noise.scale is not None:
        shocks = shocks * noise.scale
    if not noise.lags:
        return shocks
    head, taps = noise.filters(shocks.shape[1])
    # The process is steady from its first sample, so its first few have a filter of their own.
    first = np.linalg.solve(head, shocks[:, : noise.lags].T).T
    driving = np.hstack([lfilter(taps[::-1], 1, first), shocks[:, noise.lags :]])
    return lfilter([1], taps[::-1], driving)
