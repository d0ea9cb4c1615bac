"""From checked data to poles, amplitudes and their standard errors."""

from dataclasses import dataclass

import numpy as np
from scipy.linalg import solve_triangular

from ceapnb.arrays import Complex, Real
from ceapnb.fitting.columns import anchors
from ceapnb.fitting.criterion import Criterion, arithmetic_error, storage_error
from ceapnb.fitting.projection import Model
from ceapnb.fitting.search import Search
from ceapnb.model import scatter


@dataclass(frozen=True, eq=False)
class Solution:
    """A fit with time counted in samples. Modes are sorted by frequency, then by decay."""

    poles: Complex
    amplitudes: Complex
    pole_errors: Real
    amplitude_errors: Real
    angle_errors: Real
    decay_errors: Real
    sigma: float
    """The noise of one replicate."""
    mean_noise: float
    """The noise of the mean record."""
    mean: Complex
    model: Complex
    exact: bool
    """Whether rounding alone explains the residual."""


def solve(
    data: Complex, sigma: float | None = None, order: int | None = None, progress: bool = False
) -> Solution:
    """Fit the mean of replicates, shape (R, n). Identical replicates count as one record."""
    spread = scatter(data)
    data = data if spread else data[:1]
    count, n = data.shape
    mean = data.mean(axis=0)
    unit = float(np.abs(mean).max()) or 1.0
    y = mean / unit

    known = spread if sigma is None else sigma
    criterion = Criterion(
        n,
        energy=float(np.vdot(y, y).real),
        arithmetic=arithmetic_error(y),
        storage=0.0 if known else storage_error(mean, unit),
        variance=min(known / unit, 1e100) ** 2 / count,
        freedom=(count - 1) * n if sigma is None else np.inf,
    )
    model = Search(y, criterion, order).run(progress)
    if not known:
        # With as many unknowns as samples, nothing is left to measure the noise by.
        spare = n > 2 * model.order
        known = unit * np.sqrt(criterion.noise(model.nu, model.order)) if spare else np.nan
    noise = float(known / np.sqrt(count))

    theta = model.modes.theta
    poles = model.modes.conjugated(np.exp(theta))
    to_start = np.exp(-theta * anchors(theta, n))
    errors = _errors(model, n) * noise / unit
    ranking = np.lexsort((-theta.real, np.angle(poles)))
    return Solution(
        poles=poles[ranking],
        amplitudes=model.modes.conjugated(unit * model.amplitudes * to_start)[ranking],
        pole_errors=(np.abs(poles) * np.hypot(errors[1], errors[2]))[ranking],
        amplitude_errors=(unit * np.abs(to_start) * errors[0])[ranking],
        angle_errors=errors[2][ranking],
        decay_errors=errors[1][ranking],
        sigma=float(known),
        mean_noise=noise,
        mean=mean,
        model=unit * model.samples(n),
        exact=criterion.complete(model),
    )


def _errors(model: Model, n: int) -> Real:
    """Return, for unit noise, the standard errors of the amplitudes, of Re θ and of Im θ.

    To first order the estimates move by J⁺ε. Circular noise shares the variance equally
    between real and imaginary parts. Real noise also ties each mode to its conjugate.
    """
    m, mirror = model.order, model.modes.mirror
    jacobian = model.triangle[:-1, :-1] * np.concatenate([np.ones(m), model.amplitudes])
    # A mode that the data leave undetermined gets a huge error in place of a failure.
    jacobian += np.diag(np.where(np.abs(jacobian.diagonal()) < 1e-40, 1e-40, 0))
    inverse = solve_triangular(jacobian, np.eye(2 * m))
    by_theta = inverse[m:]
    shift = anchors(model.modes.theta, n) * model.amplitudes
    by_amplitude = inverse[:m] - shift[:, None] * by_theta
    partner = 0 * by_theta if mirror is None else by_theta[mirror]
    share = np.sqrt(0.5) if mirror is None else 0.5
    rows = [by_amplitude, share * (by_theta + partner), share * (by_theta - partner)]
    return np.hypot.reduce(np.abs(rows), axis=2, initial=0.0)
