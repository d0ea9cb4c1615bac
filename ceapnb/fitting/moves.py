"""Starts for a model one mode larger or smaller than a fitted one."""

from collections.abc import Iterator
from functools import lru_cache

import numpy as np
from scipy import fft

from ceapnb.arrays import Complex, Real
from ceapnb.fitting.projection import Model, Modes
from ceapnb.fitting.view import View

_NONE = np.empty(0, complex)
_STEADY = -1e-12  # A start for a mode that does not decay. At exactly 0 it would be held.


def additions(view: View, model: Model) -> Iterator[Modes]:
    """Add the mode that best matches the residual; for real data, a real one or a pair."""
    residual = view.mapped(view.residual(model.modes.theta, model.amplitudes))
    theta, gains = _matches(residual, view.noise.scale)
    on_axis = theta.imag == 0
    if not view.decays_only and view.band is None:
        on_axis |= theta.imag == -np.pi
    lone = theta[[np.where(on_axis, gains, -1).argmax()]]
    if model.modes.mirror is None:
        yield model.modes + Modes(lone if view.decays_only else theta[[gains.argmax()]])
        return
    yield model.modes + Modes.symmetric(lone, _NONE)
    if not view.decays_only:
        above = theta[[np.where(theta.imag > 0, gains, -1).argmax()]]
        yield model.modes + Modes.symmetric(_NONE, above)


@lru_cache(maxsize=2)
def _trials(n: int) -> tuple[list[tuple[slice, Real, int]], Complex]:
    """Return a stretch, an envelope and an FFT size for each rate, and all the θ that they try.

    Decay and growth rates go up by factors of three. One FFT covers each rate's frequencies.
    """
    rates = 2 / n * 3.0 ** np.arange(int(np.log(n) / np.log(3)) + 1)
    windows, thetas = [], []
    for rate in (0.0, *-rates, *rates):
        length = min(n, int(5 / abs(rate)) + 2) if rate else n
        envelope = np.exp(-abs(rate) * np.arange(length))
        size = 2 * fft.next_fast_len(length if rate else 2 * length)
        late = (slice(n - length, n), envelope[::-1], size)
        windows.append(late if rate > 0 else (slice(length), envelope, size))
        turns = 2 * np.arange(size) / size
        thetas.append((rate or _STEADY) + 1j * np.pi * np.where(turns < 1, turns, turns - 2))
    return windows, np.concatenate(thetas)


def _matches(residual: Complex, scale: Real | None) -> tuple[Complex, Real]:
    """Return many θ, and how much of the residual each explains alone."""
    (windows, theta), gains = _trials(len(residual)), []
    for stretch, envelope, size in windows:
        shape = envelope if scale is None else envelope / scale[stretch]
        gains.append(np.abs(fft.fft(residual[stretch] * shape, size)) ** 2 / (shape @ shape))
    return theta, np.concatenate(gains)


def splits(view: View, model: Model, count: int = 2) -> Iterator[Modes]:
    """Split in two each of the modes that most look like a blend.

    Halves at θ ± δ add c δ² V''/2 to the model. The residual's share along each mode's V''
    therefore says what a split would gain, and gives δ.
    """
    modes, m = model.modes, model.order
    if m == 0:
        return
    r = view.triangle(modes.theta, degree=2, rough=True)[2 * m :, 2 * m :]
    lengths = np.maximum(np.sum(np.abs(r[:, :-1]) ** 2, axis=0), 1e-200)
    shares = r[:, -1] @ r[:, :-1].conj() / lengths
    gains = np.abs(shares) ** 2 * lengths
    if modes.mirror is not None:
        gains[modes.mirror < np.arange(m)] = 0  # One member speaks for each pair.
    for j in np.argsort(-gains)[:count]:
        if gains[j] == 0 or model.amplitudes[j] == 0:
            return
        square = 2 * shares[j] / model.amplitudes[j]
        if view.decays_only:
            square = abs(square)
        single = modes.mirror is not None and not modes.paired[j]
        delta = np.sqrt(complex(square.real) if single else square)
        width = min(abs(modes.theta[j].real), 1) + 2 / len(view.y)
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
    for kind in (paired, ~paired & (model.modes.theta != 0)):
        if kind.any():
            yield model.modes.without(int(np.where(kind, loss, np.inf).argmin()))
