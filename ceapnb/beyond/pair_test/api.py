"""`one_or_two`: check the arguments, fit the record, simulate, and wrap the result."""

import warnings
from collections.abc import Sequence
from itertools import islice
from numbers import Real as RealNumber
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from tqdm import tqdm

from ceapnb.beyond.fitting import arguments
from ceapnb.beyond.fitting.api import fit
from ceapnb.beyond.fitting.posing.request import Request
from ceapnb.beyond.fitting.result import Fit
from ceapnb.beyond.fitting.solve import solve
from ceapnb.beyond.pair_test.accounts import finished, public_fits
from ceapnb.beyond.pair_test.narrowing import band_for
from ceapnb.beyond.pair_test.result import PairTest
from ceapnb.beyond.pair_test.simulation import gaussian_records, poisson_records
from ceapnb.beyond.pair_test.survey import Survey
from ceapnb.common import checks
from ceapnb.common.messages import Message, option
from ceapnb.common.threads import one_thread
from ceapnb.common.version import VERSION

MOST_DRAWS = 100_000


def one_or_two(
    data: ArrayLike,
    near: float,
    *,
    dt: float = 1.0,
    band: Sequence[float] | None = None,
    draws: int = 199,
    seed: int = 0,
    noise: str = "auto",
    sigma: ArrayLike | None = None,
    start: int | None = None,
    stop: int | None = None,
    constant: bool = False,
    amplitudes: str = "auto",
    progress: bool = True,
) -> PairTest:
    """Test whether one pole is enough for the line near a frequency, or whether it takes two.

    The record is fitted with one pole there and with two, and its other lines are free in both
    fits. Records are then simulated from the one-pole fit, in the noise that was found, and are
    fitted in the same two ways. The p-value is the share of all these records, the measured one
    included, in which the second pole gains at least as much as it does in the measured one.

    A large p-value does not prove that there is one pole. A small one says only that one
    exponential is not enough, and a single line that drifts gives a small one too.

    Args:
        data: samples at equal steps, real or complex, of shape (n,) or (records, n).
        near: the frequency of the line, in cycles per unit of `dt`. In real data an oscillation
            counts as one pole, and 0 asks whether there is one plain decay or two. The second
            pole is looked for within `hypot(1.5 / duration, decay rate / π)` of this frequency
            or of the line's. A pole that is farther off is fitted as another line.
        dt: the time between samples.
        band: `(low, high)`, to fit only these frequencies. It must hold `near`. It saves time
            if there are many lines. A record of over 16,384 samples gets one by default, unless its
            noise varies along it or is that of counts, or it has a `constant`.
        draws: how many records to simulate. The least possible p-value is 1 / (draws + 1).
        seed: seeds their noise.
        noise: its kind, as for `fit`.
        sigma: the noise of one replicate, as for `fit`. If the residual is larger, that counts.
        start: the first sample to use, as for `fit`.
        stop: the sample after the last, as for `fit`.
        constant: allow for an offset, which could otherwise count as a second decay.
        amplitudes: whether several records share their amplitudes, as for `fit`. If they do not,
            each has its own in both fits and in the simulations, and noise of its own.
        progress: show a progress bar, on standard error.

    Raises:
        ValueError: if there is no line near that frequency, if the record has no noise or too few
            samples, and for whatever `fit` refuses. The message names the cause.

    Warns:
        DataWarning: for each of the result's `doubts`.

    Example:
        >>> import ceapnb
        >>> poles = np.exp(2j * np.pi * np.array([0.2, 0.21]))
        >>> record = ceapnb.Signal.of(poles, [1, 1], n=74).replicates(sigma=0.1, count=1)
        >>> test = one_or_two(record, near=0.205, draws=19, progress=False)
        >>> test.p_value, test.two.frequencies.round(2)
        (0.05, array([0.2 , 0.21]))
    """
    records = checks.records(data)
    dt = checks.step(dt)
    per_sample = None if band is None else arguments.band(band, dt, np.isrealobj(records))
    near = _frequency(near, dt, per_sample, np.isrealobj(records))
    draws = checks.whole("draws", draws, 1, MOST_DRAWS)
    seed = checks.whole("seed", seed, 0)
    progress = checks.flag("progress", progress)

    def fit_freely(band: Sequence[float] | None) -> Fit:
        with warnings.catch_warnings(action="ignore", category=checks.DataWarning):
            return fit(
                records,
                dt=dt,
                sigma=sigma,
                noise=noise,
                start=start,
                stop=stop,
                band=band,
                constant=constant,
                amplitudes=amplitudes,
                progress=progress,
            )

    # The fit checks the other arguments and chooses the samples. Not all its doubts concern us.
    free = fit_freely(band)
    if band is None and not constant and (narrow := band_for(free, near)):
        free = fit_freely(narrow)
    request = _request_behind(free, sigma, noise, constant, records.shape[1], start, stop)

    with one_thread():
        survey = Survey.of(solve(records[:, free.start : free.stop], request), near, dt)
        comparison = survey.comparison
        measured = survey.compare()
        one, two = finished(measured, comparison)

        rng = np.random.default_rng(seed)
        if comparison.counts_per_unit is None:
            simulated = gaussian_records(one, two.variance, rng)
        else:
            simulated = poisson_records(one, comparison.counts_per_unit, rng)
        bar = tqdm(islice(simulated, draws), "simulating", draws, leave=False, disable=not progress)
        gains = np.array([comparison.run(record, one.model.modes).gain for record in bar])
        fits, line_poles = public_fits((one, two), survey, request, free.start, len(records))

    result = PairTest(
        near=near,
        gain=measured.gain,
        simulated_gains=gains,
        one=fits[0],
        two=fits[1],
        single=line_poles[0],
        pair=line_poles[1],
        seed=seed,
        doubts=tuple(survey.doubts(free.doubts)),
        version=VERSION,
    )
    for doubt in result.doubts:
        warnings.warn(doubt, checks.DataWarning, stacklevel=2)
    return result


def _request_behind(
    free: Fit, sigma: Any, noise: str, constant: bool, n: int, start: int | None, stop: int | None
) -> Request:
    """Return the request that a fit answered, with the choices that it made for itself."""
    first, last = arguments.window(start, stop, n)
    sigmas = arguments.sigmas(sigma, n, first, last)
    if isinstance(sigmas, np.ndarray):
        sigmas = sigmas[free.start - first : free.stop - first]
    band = None if free.band is None else (free.band[0] * free.dt, free.band[1] * free.dt)
    separate = free.amplitude_kind == "separate"
    return Request(sigma=sigmas, noise=noise, band=band, constant=constant, separate=separate)


def _frequency(near: Any, dt: float, band: tuple[float, float] | None, real: bool) -> float:
    """Return a frequency that the record can hold. The band is in cycles per sample."""
    if isinstance(near, np.ndarray) and near.ndim == 0:
        near = near.item()
    if isinstance(near, bool) or not isinstance(near, RealNumber) or not np.isfinite(float(near)):
        raise checks.refusal("near", f"must be a frequency, a finite real number, not {near!r}")
    frequency = abs(float(near)) if real else float(near)
    if abs(frequency) * dt > 0.5 + 1e-6:
        trouble = f" is {frequency:g}, beyond the Nyquist frequency, which is {0.5 / dt:g} for "
        raise ValueError(Message(option("near"), trouble, option("dt", dt)))
    if band is not None and not band[0] <= frequency * dt <= band[1]:
        ends = f"{band[0] / dt:g} to {band[1] / dt:g}"
        raise checks.refusal("near", f"is {frequency:g}, outside the band {ends}")
    return frequency
