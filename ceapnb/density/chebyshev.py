"""The paper's solver: Chebyshev collocation, FFT derivatives, an arctan filter and RK45."""

from dataclasses import dataclass

import numpy as np
from numpy.polynomial.legendre import legvander
from scipy.fft import dct, dst
from scipy.integrate import RK45
from scipy.interpolate import BarycentricInterpolator

from ceapnb.common.arrays import Real
from ceapnb.density.grid import Grid

STEP_BUDGET = 20_000
"""Most RK45 steps for one kernel."""

GAMMA, PHI = 1.6, 0.02
"""The reach and the softness of the filter, as Section 6 gives them."""


def edge_filter(position: Real, gamma: float = GAMMA, phi: float = PHI) -> Real:
    """Return one factor of the paper's filter, divided by π, for positions in [-1, 1]."""
    angle = position * np.pi / 2
    return (np.arctan((angle + gamma) / phi) - np.arctan((angle - gamma) / phi)) / np.pi


def derivative(values: Real) -> Real:
    """Differentiate along the last axis, whose nodes are -cos(πk/N) for k = 0, ..., N."""
    degree = values.shape[-1] - 1
    k = np.arange(degree + 1)
    series = dct(values, 1) / degree
    series[..., -1] /= 2
    slope = np.empty_like(values)
    slope[..., 1:-1] = dst((k * series)[..., 1:-1], 1) / (2 * np.sin(np.pi * k[1:-1] / degree))
    slope[..., 0] = series @ k**2
    slope[..., -1] = -series @ ((-1) ** k * k**2)
    return -slope


def _clenshaw_curtis(size: int) -> Real:
    moments = np.zeros(size)
    moments[::2] = 2 / (1 - np.arange(0, size, 2) ** 2)
    weights = dct(moments, 1) / (size - 1)
    weights[[0, -1]] /= 2
    return weights


class Chebyshev:
    """Collocation at size × size Chebyshev points. γ and φ shape the filter."""

    def __init__(
        self, grid: Grid, *, gamma: float = GAMMA, phi: float = PHI, budget: int = STEP_BUDGET
    ) -> None:
        self.grid, self.budget = grid, budget
        nodes = -np.cos(np.pi * np.arange(grid.size) / (grid.size - 1))
        x_min, x_max, y_min, y_max = grid.region
        self.half_width = (x_max - x_min) / 2
        self.half_height = (y_max - y_min) / 2
        self.x = x_min + (nodes + 1) * self.half_width
        self.y = y_min + (nodes + 1) * self.half_height
        self.points = self.x + 1j * self.y[:, None]
        line = _clenshaw_curtis(grid.size)
        self.weights = np.outer(line * self.half_height, line * self.half_width)
        self.filter = np.outer(*[edge_filter(nodes, gamma, phi)] * 2)

    def delta(self, z: complex) -> Real:
        """Return the Legendre series of δ, one degree short of what the nodes could hold.

        The top degree has no slope at the inner nodes, so it would never decay.
        """
        degree = self.grid.size - 2

        def series(position: float, nodes: Real, half_length: float) -> Real:
            basis = legvander((np.append(nodes, position) - nodes[0]) / half_length - 1, degree)
            return basis[:-1] @ (basis[-1] * (np.arange(degree + 1) + 0.5)) / half_length

        up = series(z.imag, self.y, self.half_height)
        return np.outer(up, series(z.real, self.x, self.half_width))

    def flow(self, a: Real, p: Real, start: Real) -> "ExplicitFlow":
        return ExplicitFlow(self, a * self.filter, p, start)

    def on_grid(self, h: Real) -> Real:
        along_x = BarycentricInterpolator(self.x, h, axis=1, rng=0)(self.grid.x)
        return BarycentricInterpolator(self.y, along_x, axis=0, rng=0)(self.grid.y)


@dataclass(frozen=True, eq=False)
class ExplicitFlow:
    """One problem, stepped by RK45. The filter is already in `a`."""

    mesh: Chebyshev
    a: Real
    p: Real
    start: Real

    def rate(self, h: Real) -> Real:
        def along_rows(u: Real, a: Real, half_length: float) -> Real:
            flux = a * derivative(u)
            flux[:, [0, -1]] = 0
            return derivative(flux) / half_length**2

        u = h / self.p
        along_x = along_rows(u, self.a, self.mesh.half_width)
        return along_x + along_rows(u.T, self.a.T, self.mesh.half_height).T

    def at(self, t: float) -> Real:
        """Return the solution at time t.

        Raises:
            ValueError: if the step budget runs out, or plainly will: after 200 steps, the
                solver gives up if at its pace it would need a hundred times the budget.
        """
        shape, budget = self.start.shape, self.mesh.budget
        stepper = RK45(
            lambda _, h: self.rate(h.reshape(shape)).ravel(),
            0.0,
            self.start.ravel(),
            t,
            rtol=1e-6,
            atol=1e-9 * self.start.max(),
        )
        steps = 0
        while stepper.status == "running" and steps < budget:
            if steps >= 200 and 100 * budget * stepper.t < steps * t:
                break
            stepper.step()
            steps += 1
        if stepper.status != "finished":
            raise ValueError(
                f"the Chebyshev solver cannot finish within its step budget of {budget}: "
                f"{steps} steps covered {stepper.t / t:.1e} of the time, as the equation is "
                "too stiff for RK45; use solver='finite-volume'"
            )
        return stepper.y.reshape(shape)
