"""Fit one line exp(polynomial) to what a crowd of poles describes."""

import numpy as np
from numpy.polynomial.legendre import legvander
from scipy.interpolate import CubicSpline

from ceapnb.arrays import Complex, Index, Real
from ceapnb.fitting.columns import columns, exponential, synthesis
from ceapnb.fitting.criterion import CLOSE, EVIDENCE, LINE_PRECISION, PLAIN
from ceapnb.fitting.problem import Bend, Candidate

THRONG = 5
"""A crowd so large may be following a line that wanders, and would then never stop growing."""
_MOST_BLOCKS = 600  # An envelope is slow, so a long one is fitted to this many block means.
_LADDER = np.linspace(0, 1, 30)  # The degrees that are tried, as powers of the highest.
TERM_PRICE = 4.0  # About half that of a pole beside another, which has twice the unknowns.
BENEFIT = 12.0
"""About the price of a lone pole. A pair gets it as the benefit of the doubt, since any pair looks
like one line in enough noise, and a larger crowd gets half. But a tangled one pays half for each
further pole: that is how poles imitate a line, and true ones seldom lie so."""
_TANGLED = 0.1  # Poles are so if a blend of them cancels to this share of its energy.


def smooth_line(
    found: Candidate, crowd: Index, absorbed: list[Bend], most_terms: int | None
) -> Bend | None:
    """Return the best such line, or None if it plainly cannot compete with the crowd."""
    problem, model = found.problem, found.model
    n, sides, theta = len(problem.y), 1 + np.isrealobj(problem.y), model.modes.theta[crowd]
    total = synthesis(theta, model.amplitudes[crowd], n) + sum(b.departure for b in absorbed)
    angle = float(np.angle(np.vdot(total[:-1], total[1:])))
    # The line is followed for as long as what remains of it is more than one sample's noise.
    span = int(np.sum(np.cumsum(np.abs(total[::-1]) ** 2) > found.variance))
    starts = np.linspace(0, span, min(span, _MOST_BLOCKS), endpoint=False).astype(int)
    # A hump of noise is a smooth line too, but one with little energy for each of its terms.
    afforded = np.vdot(total, total).real / (PLAIN * found.variance + 1e-100)
    if (top := int(min(len(starts) // 3, afforded + 1, most_terms or n))) < 2:
        return None

    # Take off the carrier, and weigh each block as the noise model weighs the carrier there.
    k, carrier = (starts + np.append(starts[1:], span) - 1) // 2, np.exp(1j * angle * np.arange(n))
    white, left = problem.noise.whiten(carrier)[:span], problem.mapped(found.residual)[:span]
    weights = np.sqrt(np.add.reduceat(np.abs(white) ** 2, starts))
    envelope = total[k] / carrier[k]
    data = envelope + np.add.reduceat(white.conj() * left, starts) / weights**2

    degrees, floor = np.unique(np.rint(top**_LADDER)), (found.variance / len(k)) ** 0.5
    bases = [legvander(2 * k / k[-1] - 1, top)]
    if len(crowd) >= THRONG:  # A pendulum's rates depend on its swing, so try powers of that too.
        swing = np.exp(-np.abs(theta.real).min() * k)
        powers = legvander(2 * (swing - swing[-1]) / (np.ptp(swing) or 1) - 1, top - 1)
        bases.append(np.insert(powers, 1, k / k[-1], axis=1))
    logs = np.hstack([_fitted_logs(b, envelope, data, weights, degrees, floor) for b in bases])
    degrees = np.tile(degrees, len(bases))
    misfits = weights**2 @ np.abs(data[:, None] - np.column_stack([envelope, np.exp(logs)])) ** 2
    nus = np.maximum(
        model.nu + sides * (misfits - misfits[0]), LINE_PRECISION * weights**2 @ abs(data) ** 2
    )
    fits = problem.criterion.evidence(nus[0], nus[1:], model.modes.unknowns) / sides
    scores = fits - TERM_PRICE * (degrees - 1 - sum(b.terms for b in absorbed))
    best = int(np.where(degrees > 1, scores, -np.inf).argmax())
    dearest = EVIDENCE + np.log(n) + BENEFIT / 2 * (len(crowd) > 2)  # What a pole can cost.
    if not scores[best] + dearest * (len(crowd) - 1) > -CLOSE:
        return None
    stand_ins = [bend.owner(theta) for bend in absorbed]
    replaced = np.concatenate([np.delete(theta, stand_ins), *(b.crowd for b in absorbed)])
    return _bend(found, k, logs[:, best] + 1j * angle * k, int(degrees[best]) - 1, replaced)


def _fitted_logs(
    shapes: Real, envelope: Complex, data: Complex, weights: Real, degrees: Real, floor: float
) -> Complex:
    """Return the line's log at each block, with a column for each degree.

    Gauss-Newton starts from the log of the crowd's envelope. Polynomials that are orthogonal
    under its size serve every degree at once. The `floor` damps the steps where it is faint.
    """
    size = np.hypot(weights * np.abs(envelope), floor)[:, None]
    basis = np.linalg.qr(size * shapes).Q
    allowed = np.arange(basis.shape[1])[:, None] <= degrees
    step = np.log(size / weights[:, None]) + 1j * np.unwrap(np.angle(envelope))[:, None]
    logs, ceiling = np.zeros((len(data), len(degrees)), complex), step.real.max() + 1
    for _ in range(5):
        logs += basis @ (allowed * (basis.T @ (size * step))) / size
        logs.real = logs.real.clip(ceiling - 100, ceiling)
        lines = weights[:, None] * np.exp(logs)
        step = (
            ((weights * data)[:, None] - lines) * lines.conj() / np.maximum(abs(lines), size) ** 2
        )
    return logs


def _bend(found: Candidate, k: Index, logs: Complex, terms: int, replaced: Complex) -> Bend:
    """Split a line into its mean exponential, which is a straight log, and its departure."""
    problem, heights = found.problem, np.exp(logs.real - logs.real.max())
    weight = heights**2 / (heights @ heights)
    time = k - weight @ k
    theta = weight @ (time * logs) / (weight @ time**2)
    straight = weight @ logs + theta * time
    stray = logs - straight
    curve = CubicSpline(k, stray)

    def departure(at: Real) -> Complex:
        plain, bent = straight[0] + theta * (at - k[0]), curve(np.minimum(at, 2 * k[-1] - k[-2]))
        return exponential(plain + bent) - exponential(plain)

    values = departure(np.arange(len(problem.y)))
    seen = values if problem.band is None else problem.band.sampled(departure)
    spreads = np.sqrt(weight @ np.transpose([stray.real, stray.imag]) ** 2 / (weight @ time**2))
    size = np.linalg.norm(np.exp(logs) - np.exp(straight)) / np.linalg.norm(np.exp(logs))
    seen = 2 * seen.real if np.isrealobj(problem.y) else seen
    cost = TERM_PRICE * terms + _premium(replaced, k, len(problem.y))
    return Bend(theta, values, seen, float(size), complex(*spreads), terms, cost, replaced)


def _premium(crowd: Complex, k: Index, n: int) -> float:
    """Return what a line must pay, beyond its terms, to replace these log-poles."""
    if len(crowd) <= 2:
        return BENEFIT
    (shapes,) = columns(crowd, k, n)
    least = np.linalg.svdvals(shapes / (np.linalg.norm(shapes, axis=0) + 1e-100))[-1] ** 2
    return -BENEFIT * (len(crowd) - 1) / 2 if least < _TANGLED else BENEFIT / 2
