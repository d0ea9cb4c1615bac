"""The columns V = exp(θk) of a model, and their derivatives V', V'' in θ = log(pole)."""

from math import comb, isqrt

import numpy as np

from ceapnb.common.arrays import Complex, Real

SHORT_RECORD = 400
"""Samples. In a longer record it pays to work in `stretches`, and never to form V."""

_FAINTEST = -90  # The log of a value that cannot matter, and whose cube would be subnormal.


def anchors(theta: Complex, n: int) -> Real:
    """Return the sample at which each mode is largest. Counting k from there avoids overflow."""
    return np.where(theta.real > 0, n - 1.0, 0.0)


def exponential(exponent: Complex) -> Complex:
    """Return exp, with values too small to matter set to 0, as subnormal numbers are slow."""
    if exponent.real.min(initial=0) > _FAINTEST:
        return np.exp(exponent)
    return np.exp(exponent, out=np.zeros_like(exponent), where=exponent.real > _FAINTEST)


def columns(theta: Complex, k: Real, n: int, degree: int = 0) -> list[Complex]:
    """Return [V, V', ...] up to the given derivative, at samples k of a record of n."""
    offset = k[:, None] - anchors(theta, n)
    blocks = [exponential(offset * theta)]
    for _ in range(degree):
        blocks.append(blocks[-1] * offset)
    return blocks


def product_rule(first: list[Complex], second: list[Complex]) -> list[Complex]:
    """Return a product and its derivatives, from each factor and its own: Leibniz's rule."""
    derivatives = []
    for d in range(len(first)):
        terms = [comb(d, e) * first[e] * second[d - e] for e in range(d + 1)]
        derivatives.append(np.sum(terms, axis=0))
    return derivatives


def stretches(
    theta: Complex, n: int, degree: int, length: int
) -> tuple[list[Complex], list[Complex]]:
    """Cut the record into stretches of one length, and write each column as a product.

    exp(θ(start + k)) = exp(θ start) exp(θk), so one short factor runs over the stretches and the
    other within a stretch. Each comes with its derivatives. A few samples may be left over.
    """
    starts = length * np.arange(n // length)[:, None]
    shift = starts + anchors(theta, length) - anchors(theta, n)
    at_starts = exponential(shift * theta)
    over = [at_starts * shift**d for d in range(degree + 1)]
    within = columns(theta, np.arange(length), length, degree)
    return over, within


def synthesis(theta: Complex, amplitudes: Complex, n: int) -> Complex:
    """Return the n samples V @ amplitudes, with a column for each column of amplitudes."""
    if n <= SHORT_RECORD or amplitudes.ndim > 1:
        return columns(theta, np.arange(n), n)[0] @ amplitudes
    (over,), (within,) = stretches(theta, n, 0, isqrt(n))
    body = ((over * amplitudes) @ within.T).ravel()
    left_over = columns(theta, np.arange(len(body), n), n)[0] @ amplitudes
    return np.append(body, left_over)
