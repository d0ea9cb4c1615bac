"""Starts for a descent: from the pencil, or one mode larger or smaller than a fitted model."""

from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy import fft

from ceapnb.beyond.fitting.least_squares.factors import data_part, r_factor
from ceapnb.beyond.fitting.least_squares.modes import Model, Modes
from ceapnb.beyond.fitting.least_squares.projection import along_slopes
from ceapnb.beyond.fitting.order.subspace import Subspace
from ceapnb.beyond.fitting.posing.problem import Problem, as_rows
from ceapnb.common.arrays import Complex, Index, Real

_STEADY = -1e-12  # A start for a mode that does not decay. At exactly 0 it would be held.
_RATE_STEP = 3.0  # Every rate has three quarters of its energy in common with one that is tried.
_E_FOLDS = 5  # Beyond so many, a mode has no energy left that matters to a first match.
_MOST_SPLITS = 2  # Modes of one model that are tried in halves.
_FFT_OPERATIONS = 25  # For each output.


def from_pencil(problem: Problem, subspace: Subspace, rank: int) -> Modes:
    """Return the pencil's poles at one rank, moved to where the problem allows poles."""
    modes = subspace.modes(rank)
    theta = modes.theta
    if problem.decays_only:
        # A pair that oscillates gives two rates, one each side of its own.
        rates = theta.real + np.tanh(theta.imag) * np.abs(theta.real) / 2
        return Modes.real_poles(rates) if problem.real else Modes(rates + 0j)
    if problem.band is not None and problem.real:
        # A band has no Nyquist frequency, so a negative real pole is made positive.
        return Modes(np.where(modes.paired, theta, theta.real), modes.partner)
    return modes


def additions(problem: Problem, model: Model) -> Iterator[Modes]:
    """Add the mode that best matches the residual; for real data, a real one or a pair."""
    residual = problem.whiten(problem.residual(model.modes.theta, model.amplitudes))
    theta, gains = _matched_filters(residual, problem.noise.scale)
    problem.budget.charge(_FFT_OPERATIONS * len(theta))

    def best_among(allowed: Index) -> Complex:
        return theta[[np.where(allowed, gains, -1).argmax()]]

    on_axis = theta.imag == 0
    if problem.decays_only:
        decay = best_among(on_axis)
        yield model.modes + (Modes.real_poles(decay) if problem.real else Modes(decay))
    elif problem.real:
        if problem.band is None:
            on_axis |= theta.imag == -np.pi
        yield model.modes + Modes.real_poles(best_among(on_axis))
        yield model.modes + Modes.conjugate_pairs(best_among(theta.imag > 0))
    else:
        yield model.modes + Modes(theta[[gains.argmax()]])


class _Filter(NamedTuple):
    """One rate of decay or growth. An FFT of the given size tries all its frequencies."""

    samples: slice
    envelope: Real
    size: int


@lru_cache(maxsize=2)
def _filter_bank(n: int) -> tuple[list[_Filter], Complex]:
    """Return the filters for a record of n samples, and all the θ that they try, in order."""
    count = int(np.log(n) / np.log(_RATE_STEP)) + 1
    rates = 2 / n * _RATE_STEP ** np.arange(count)
    filters = [_Filter(slice(n), np.ones(n), 2 * fft.next_fast_len(2 * n))]
    for rate in (*-rates, *rates):
        length = min(n, int(_E_FOLDS / abs(rate)) + 2)
        envelope = np.exp(-abs(rate) * np.arange(length))
        size = 2 * fft.next_fast_len(length)
        if rate < 0:
            filters.append(_Filter(slice(length), envelope, size))
        else:
            filters.append(_Filter(slice(n - length, n), envelope[::-1], size))

    thetas = []
    for rate, (_, _, size) in zip((_STEADY, *-rates, *rates), filters, strict=True):
        half_turns = 2 * np.arange(size) / size
        thetas.append(rate + 1j * np.pi * np.where(half_turns < 1, half_turns, half_turns - 2))
    return filters, np.concatenate(thetas)


def _matched_filters(residual: Complex, scale: Real | None) -> tuple[Complex, Real]:
    """Return many θ, and how much of the whitened residual each explains alone."""
    filters, theta = _filter_bank(len(residual))
    rows = as_rows(residual)
    gains = []
    for samples, envelope, size in filters:
        shape = envelope if scale is None else envelope / scale[samples]
        powers = np.abs(fft.fft(rows[:, samples] * shape, size)) ** 2
        gains.append(powers.sum(axis=0) / (shape @ shape))
    return theta, np.concatenate(gains)


def splits(problem: Problem, model: Model) -> Iterator[Modes]:
    """Split in two each of the modes that most look like a blend. This is what finds close pairs.

    Halves at θ ± δ add c δ² V''/2 to the model. The residual's coefficient along each mode's V''
    therefore says what a split would gain, and gives δ.
    """
    modes = model.modes
    m = model.order
    if m == 0:
        return
    # The last block of the factor holds what V and V' leave of V'' and of y.
    r = r_factor(problem, modes.theta, degree=2, rough=True)[2 * m :, 2 * m :]
    curvatures = r[:, :m]
    squared_lengths = np.maximum(np.sum(np.abs(curvatures) ** 2, axis=0), 1e-200)
    coefficients = as_rows(data_part(problem, r)) @ curvatures.conj() / squared_lengths
    gains = np.sum(np.abs(coefficients) ** 2, axis=0) * squared_lengths
    if problem.separate:  # Halves of unequal size also move the blend, in each record its own way.
        gains += np.sum(np.abs(along_slopes(problem, model)) ** 2, axis=1)
    amplitudes = as_rows(model.amplitudes)
    if modes.partner is not None:
        gains[modes.partner < np.arange(m)] = 0  # One member speaks for each pair.

    for j in np.argsort(-gains)[:_MOST_SPLITS]:
        if gains[j] == 0 or model.heights[j] == 0:
            return
        if problem.separate:  # Each record gives δ², and they are combined by least squares.
            delta_squared = 2 * np.linalg.lstsq(amplitudes[:, [j]], coefficients[:, j])[0][0]
        else:
            delta_squared = 2 * coefficients[0, j] / amplitudes[0, j]
        yield modes.without(j) + _halves(problem, modes, j, delta_squared)


def _halves(problem: Problem, modes: Modes, j: int, delta_squared: complex) -> Modes:
    """Return the modes at θ ± δ that replace mode j."""
    is_real_pole = problem.real and not modes.paired[j]
    if problem.decays_only:
        delta_squared = abs(delta_squared)
    if is_real_pole:
        delta_squared = complex(delta_squared.real)
    delta = np.sqrt(delta_squared)

    # The expansion in δ holds only within the line's width.
    width = modes.widths(len(problem.y))[j]
    halves = modes.theta[j] + np.array([delta, -delta]) / max(1, abs(delta) / width)
    if not problem.real:
        return Modes(halves)
    if not is_real_pole:
        return Modes.conjugate_pairs(halves)
    if delta_squared.real > 0:
        return Modes.real_poles(halves)
    return Modes.conjugate_pairs(halves[:1])  # δ is imaginary, so the halves are conjugates.


def removals(model: Model) -> Iterator[Modes]:
    """Drop the mode that would be missed least; for real data, a pair or a real one."""
    paired = model.modes.paired
    single = ~paired & (model.modes.theta != 0)
    for kind in (paired, single):
        if kind.any():
            weakest = int(np.where(kind, model.losses, np.inf).argmin())
            yield model.modes.without(weakest)
