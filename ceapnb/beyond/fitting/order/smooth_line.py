"""Fit one bent line, exp(polynomial), to the signal that a cluster of poles describes."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.polynomial.legendre import legvander
from scipy.interpolate import CubicSpline

from ceapnb.beyond.fitting.least_squares.modes import Modes
from ceapnb.beyond.fitting.order.candidate import Candidate
from ceapnb.beyond.fitting.order.clusters import LARGE_CLUSTER
from ceapnb.beyond.fitting.order.criterion import LINE_PRECISION
from ceapnb.beyond.fitting.order.crowding import is_one_shape
from ceapnb.beyond.fitting.order.penalties import (
    CLOSE_CALL,
    EVIDENCE,
    PAIR_BENEFIT,
    TERM_PENALTY,
    bent_line_penalty,
    for_spare_amplitudes,
    luck_of_spare_amplitudes,
)
from ceapnb.beyond.fitting.posing.blends import leading_weights
from ceapnb.beyond.fitting.posing.exponentials import anchors, exponential, synthesis
from ceapnb.beyond.fitting.posing.problem import BentLine, Problem
from ceapnb.common.arrays import Complex, Index, Real

_MOST_BLOCKS = 600  # An envelope is slow, so a long one is fitted to this many block means.
_ENERGY_PER_TERM = 40  # In noise variances: as much as makes a mode clear of the noise.
_BLOCKS_PER_TERM = 3  # With fewer, a polynomial swings between the blocks.
_DEGREE_LADDER = np.linspace(0, 1, 30)  # The degrees that are tried, as powers of the highest.
_STEPS = 5  # Of Gauss-Newton. The cluster's own envelope is a close start.
_LOG_RANGE = 100  # The line is kept within so many e-folds of its top, so that nothing underflows.
_UNFAIR = 0.1  # Of a line's energy. The mean exponential of a Gaussian line misses only 0.04.
_CURVE_OPERATIONS = 200  # For each block, and each term or degree that is tried.


class _Envelope(NamedTuple):
    """A line with its carrier taken off, averaged over blocks of samples."""

    angle: float  # Of the carrier, in radians per sample.
    k: Index  # The middle of each block.
    of_cluster: Complex  # The envelope as the cluster describes it.
    of_data: Complex  # The same, plus the residual.
    weights: Real  # They make the noise of `of_data` white.


class _Split(NamedTuple):
    """A line as an exponential and a departure. The fields are those of a `BentLine`."""

    theta: complex
    amplitude: complex
    departure: Complex
    recorded: Complex
    size: float


def smooth_line(
    found: Candidate, cluster: Index, absorbed: list[BentLine], most_terms: int
) -> BentLine | None:
    """Return the best such line, or None if it plainly cannot compete with the cluster.

    `absorbed` are the bent lines whose modes are in the cluster.
    """
    n = len(found.problem.y)
    theta = found.model.modes.theta[cluster]
    signal = synthesis(theta, found.model.amplitudes[cluster], n)
    signal = signal + sum(line.departure for line in absorbed)
    residual = found.problem.whiten(found.residual)

    # Separate records hold one shape at several sizes. It is fitted to their best blend.
    sizes: Complex | float = 1.0
    if found.problem.separate:
        blend = leading_weights(signal, 1)[:, 0]
        signal = signal @ blend
        residual = residual @ blend
        sizes = blend.conj()

    # The line is followed for as long as what remains of it is more than one sample's noise.
    span = int(np.sum(np.cumsum(np.abs(signal[::-1]) ** 2) > found.variance))
    block_starts = np.linspace(0, span, min(span, _MOST_BLOCKS), endpoint=False).astype(int)
    # A hump of noise is a smooth line too, but one with little energy for each of its terms.
    terms_afforded = np.vdot(signal, signal).real / (_ENERGY_PER_TERM * found.variance + 1e-100)
    top_degree = int(min(len(block_starts) // _BLOCKS_PER_TERM, terms_afforded + 1, most_terms))
    if top_degree < 2:
        return None

    envelope = _demodulated(found.problem, signal, residual, block_starts, span)
    logs, degrees = _curves(envelope, theta, top_degree, found.variance)
    found.problem.budget.charge(_CURVE_OPERATIONS * len(block_starts) * (top_degree + len(degrees)))
    added_terms = degrees - 1 - sum(line.terms for line in absorbed)
    scores = _evidence(found, envelope, logs) - TERM_PENALTY * added_terms
    best = int(np.where(degrees > 1, scores, -np.inf).argmax())
    if not scores[best] + _most_saved(len(cluster), n) > -CLOSE_CALL:
        return None

    plain_poles = np.delete(theta, [line.own_mode(theta) for line in absorbed])
    replaced = np.concatenate([plain_poles, *(line.cluster for line in absorbed)])
    with_carrier = logs[:, best] + 1j * envelope.angle * envelope.k
    terms = int(degrees[best]) - 1
    line = _bent_line(found.problem, envelope.k, with_carrier, sizes, terms, replaced)
    if found.problem.separate and len(cluster) > 1 and is_one_shape(found, cluster):
        # Such poles could not be read one by one, so they must beat the line by more than luck.
        luck = luck_of_spare_amplitudes(len(cluster) - 1, found.problem.records)
        return replace(line, penalty=line.penalty - luck)
    return line


def _most_saved(poles: int, n: int) -> float:
    """Return the most penalty that one line in place of so many poles can save."""
    for_each = EVIDENCE + np.log(n)
    if poles > 2:
        for_each += PAIR_BENEFIT / 2
    return for_each * (poles - 1)


def _demodulated(
    problem: Problem, signal: Complex, white_residual: Complex, block_starts: Index, span: int
) -> _Envelope:
    """Take off the carrier, and weigh each block as the noise model weighs the carrier there."""
    angle = float(np.angle(np.vdot(signal[:-1], signal[1:])))
    carrier = np.exp(1j * angle * np.arange(len(signal)))
    block_ends = np.append(block_starts[1:], span)
    k = (block_starts + block_ends - 1) // 2

    white_carrier = problem.noise.whiten(carrier)[:span]
    white_residual = white_residual[:span]
    weights = np.sqrt(np.add.reduceat(np.abs(white_carrier) ** 2, block_starts))
    residual = np.add.reduceat(white_carrier.conj() * white_residual, block_starts) / weights**2
    of_cluster = signal[k] / carrier[k]
    return _Envelope(angle, k, of_cluster, of_cluster + residual, weights)


def _curves(
    envelope: _Envelope, theta: Complex, top_degree: int, variance: float
) -> tuple[Complex, Real]:
    """Return fitted logs of the envelope, one in each column, and the degree of each."""
    k = envelope.k
    bases = [legvander(2 * k / k[-1] - 1, top_degree)]
    if len(theta) >= LARGE_CLUSTER:
        # A pendulum's rates depend on its swing, so try polynomials in that too, beside time.
        swing = np.exp(-np.abs(theta.real).min() * k)
        powers = legvander(2 * (swing - swing[-1]) / (np.ptp(swing) or 1) - 1, top_degree - 1)
        bases.append(np.insert(powers, 1, k / k[-1], axis=1))

    degrees = np.unique(np.rint(top_degree**_DEGREE_LADDER))
    damping = (variance / len(k)) ** 0.5
    logs = np.hstack([_fitted_logs(envelope, basis, degrees, damping) for basis in bases])
    return logs, np.tile(degrees, len(bases))


def _fitted_logs(envelope: _Envelope, basis: Real, degrees: Real, damping: float) -> Complex:
    """Return the line's log at each block, with a column for each degree.

    Gauss-Newton starts from the log of the cluster's envelope. Polynomials that are orthogonal
    under its size serve every degree at once. The `damping` restrains the steps where it is faint.
    """
    weights = envelope.weights[:, None]
    data = (envelope.weights * envelope.of_data)[:, None]
    size = np.hypot(envelope.weights * np.abs(envelope.of_cluster), damping)[:, None]
    orthogonal = np.linalg.qr(size * basis).Q
    within_degree = np.arange(orthogonal.shape[1])[:, None] <= degrees

    logs = np.zeros((len(data), len(degrees)), complex)
    wanted_step = np.log(size / weights) + 1j * np.unwrap(np.angle(envelope.of_cluster))[:, None]
    ceiling = wanted_step.real.max() + 1
    for _ in range(_STEPS):
        coefficients = within_degree * (orthogonal.T @ (size * wanted_step))
        logs += orthogonal @ coefficients / size
        logs.real = logs.real.clip(ceiling - _LOG_RANGE, ceiling)
        lines = weights * np.exp(logs)
        wanted_step = (data - lines) * lines.conj() / np.maximum(abs(lines), size) ** 2
    return logs


def _evidence(found: Candidate, envelope: _Envelope, logs: Complex) -> Real:
    """Return how much better than the cluster each curve fits, for one of a conjugate pair."""
    sides = found.problem.poles_per_line
    shapes = np.column_stack([envelope.of_cluster, np.exp(logs)])
    squared_errors = envelope.weights**2 @ np.abs(envelope.of_data[:, None] - shapes) ** 2
    least = LINE_PRECISION * envelope.weights**2 @ abs(envelope.of_data) ** 2
    nus = np.maximum(found.model.nu + sides * (squared_errors - squared_errors[0]), least)
    evidence = found.criterion.evidence(nus[0], nus[1:], found.model.modes.unknowns)
    return np.divide(evidence, sides)


def _bent_line(
    problem: Problem, k: Index, logs: Complex, sizes: Complex | float, terms: int, cluster: Complex
) -> BentLine:
    """Split a line into its mean exponential, whose log is straight, and its departure.

    `sizes` multiply it in each of the separate records.
    """
    # Regress the log on time, with the line's energy as the weight.
    heights = np.exp(logs.real - logs.real.max())
    weight = heights**2 / (heights @ heights)
    time = k - weight @ k
    theta = weight @ (time * logs) / (weight @ time**2)
    straight = weight @ logs + theta * time
    bend = logs - straight

    curve = CubicSpline(k, bend)
    last_trusted = 2 * k[-1] - k[-2]  # A spline runs wild more than a block beyond its end.

    def departure_at(times: Real) -> Complex:
        plain = straight[0] + theta * (times - k[0])
        return exponential(plain + curve(np.minimum(times, last_trusted))) - exponential(plain)

    departure = departure_at(np.arange(len(problem.y)))
    recorded = departure if problem.band is None else problem.band.sampled(departure_at)
    size = np.linalg.norm(np.exp(logs) - np.exp(straight)) / np.linalg.norm(np.exp(logs))
    anchor = anchors(np.array([theta]), len(problem.y))
    amplitude = exponential(straight[0] + theta * (anchor - k[0]))
    split = _fairly_split(problem, _Split(theta, amplitude[0], departure, recorded, float(size)))

    recorded = np.multiply.outer(split.recorded, sizes)
    if problem.real:
        recorded = 2 * recorded.real
    bend_parts = np.transpose([bend.real, bend.imag])
    decay_spread, angle_spread = np.sqrt(weight @ bend_parts**2 / (weight @ time**2))
    penalty = bent_line_penalty(terms, cluster, k, len(problem.y))
    penalty += for_spare_amplitudes(len(cluster) - 1, problem.records, len(problem.y))
    return BentLine(
        theta=split.theta,
        departure=np.multiply.outer(split.departure, sizes),
        recorded=recorded,
        size=split.size,
        spread=complex(decay_spread, angle_spread),
        terms=terms,
        penalty=penalty,
        cluster=cluster,
    )


def _fairly_split(problem: Problem, mean: _Split) -> _Split:
    """Put the nearest exponential in place of the mean one, if that is far from the line.

    Only the exponential is reported, so it must resemble what was fitted. The mean one does not if
    the line bends far, or if it is largest in the first samples, which a band's tails hide.
    """
    theta = np.array([mean.theta])
    line = problem.columns(theta, 0)[:, 0] * mean.amplitude + mean.recorded
    alone = Problem(line, band=problem.band, budget=problem.budget)
    if np.linalg.norm(alone.whiten(mean.recorded)) ** 2 <= _UNFAIR * alone.energy:
        return mean

    nearest = Candidate.fitted(alone, Modes(theta)).model
    if nearest.nu == np.inf:
        return mean
    both = np.append(theta, nearest.modes.theta)
    exchange = np.append(mean.amplitude, -nearest.amplitudes)
    return _Split(
        theta=nearest.modes.theta[0],
        amplitude=nearest.amplitudes[0],
        departure=mean.departure + synthesis(both, exchange, len(line)),
        recorded=mean.recorded + problem.columns(both, 0) @ exchange,
        size=(nearest.nu / alone.energy) ** 0.5,
    )
