"""Starts for a model one mode larger or smaller than a fitted one."""

from collections.abc import Iterator

import numpy as np
from scipy import fft

from ceapnb.arrays import Complex, Real
from ceapnb.fitting.columns import triangle
from ceapnb.fitting.projection import Model, Modes

_NONE = np.empty(0, complex)


def additions(y: Complex, model: Model) -> Iterator[Modes]:
    """Add the mode that best matches the residual; for real data, a real one or a pair."""
    theta, gains = _matches(y - model.samples(len(y)))
    if model.modes.mirror is None:
        yield model.modes + Modes(theta[[gains.argmax()]])
        return
    on_axis = (theta.imag == 0) | (theta.imag == np.pi)
    above = (theta.imag > 0) & (theta.imag < np.pi)
    yield model.modes + Modes.symmetric(theta[[np.where(on_axis, gains, -1).argmax()]], _NONE)
    yield model.modes + Modes.symmetric(_NONE, theta[[np.where(above, gains, -1).argmax()]])


def _matches(residual: Complex) -> tuple[Complex, Real]:
    """Return many θ, and how much of the residual each explains alone.

    Decay and growth rates go up by factors of three. One FFT covers each rate's frequencies.
    """
    n = len(residual)
    rates = 2 / n * 3.0 ** np.arange(int(np.log(n) / np.log(3)) + 1)
    thetas, gains = [], []
    for rate in (0.0, *-rates, *rates):
        length = min(n, int(5 / abs(rate)) + 2) if rate else n
        envelope = np.exp(-abs(rate) * np.arange(length))
        windowed = residual[-length:] * envelope[::-1] if rate > 0 else residual[:length] * envelope
        size = 2 * fft.next_fast_len(length if rate else 2 * length)
        gains.append(np.abs(fft.fft(windowed, size)) ** 2 / (envelope @ envelope))
        thetas.append(rate + 1j * np.pi * (2 * np.arange(size) / size))
    return np.concatenate(thetas), np.concatenate(gains)


def splits(y: Complex, model: Model, count: int = 2) -> Iterator[Modes]:
    """Split in two each of the modes that most look like a blend.

    Halves at θ ± δ add c δ² V''/2 to the model. The residual's share along each mode's V''
    therefore says what a split would gain, and gives δ.
    """
    modes, m = model.modes, model.order
    if m == 0:
        return
    r = triangle(y, modes.theta, degree=2)[2 * m :, 2 * m :]
    lengths = np.maximum(np.sum(np.abs(r[:, :-1]) ** 2, axis=0), 1e-200)
    shares = r[:, -1] @ r[:, :-1].conj() / lengths
    gains = np.abs(shares) ** 2 * lengths
    if modes.mirror is not None:
        gains[modes.mirror < np.arange(m)] = 0  # One member speaks for each pair.
    for j in np.argsort(-gains)[:count]:
        if gains[j] == 0 or model.amplitudes[j] == 0:
            return
        square = 2 * shares[j] / model.amplitudes[j]
        single = modes.mirror is not None and not modes.paired[j]
        delta = np.sqrt(complex(square.real) if single else square)
        width = min(abs(modes.theta[j].real), 1) + 2 / len(y)
        halves = modes.theta[j] + np.array([delta, -delta]) / max(1, abs(delta) / width)
        if modes.mirror is None:
            yield modes.without(j) + Modes(halves)
        elif not single:
            yield modes.without(j) + Modes.symmetric(_NONE, halves)
        elif square.real > 0:
            yield modes.without(j) + Modes.symmetric(halves, _NONE)
        else:
            yield modes.without(j) + Modes.symmetric(_NONE, halves[:1])


def removals(model: Model) -> Iterator[Modes]:
    """Drop the mode that would be missed least; for real data, a real one or a pair."""
    paired, loss = model.modes.paired, model.losses
    for kind in (paired, ~paired):
        if kind.any():
            yield model.modes.without(int(np.where(kind, loss, np.inf).argmin()))
