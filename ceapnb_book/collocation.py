"""Trials of the paper's solver on the paper's example, stopped after a few steps."""

from collections.abc import Callable

import numpy as np
from scipy.integrate import RK45

from ceapnb.arrays import Real
from ceapnb.density.chebyshev import Chebyshev, derivative
from ceapnb.density.kernels import Kernels

Rate = Callable[[Real], Real]


def equations(kernels: Kernels, i: int) -> dict[str, Rate]:
    """Return ∂u/∂t for kernel i, where u = h/p: with the factor a restored, and as printed."""
    mesh, a, p = kernels.solver, kernels.a[i], kernels.p
    assert isinstance(mesh, Chebyshev)
    flow = mesh.flow(a, p, p)

    def by_x(values: Real) -> Real:
        return mesh.filter * derivative(values) / mesh.half_width

    def by_y(values: Real) -> Real:
        return mesh.filter * derivative(values.T).T / mesh.half_height

    a_x, a_y = by_x(a), by_y(a)

    def printed(u: Real) -> Real:
        u_x, u_y = by_x(u), by_y(u)
        return (by_x(u_x) + by_y(u_y) + a_x * u_x + a_y * u_y) / p

    return {"mended": lambda u: flow.rate(u * p) / p, "as printed": printed}


def trial(rate: Rate, start: Real, time: float, steps: int) -> tuple[float, float]:
    """Return the steps that RK45 would need at its pace, and how much |u| has grown so far.

    The tolerances are SciPy's defaults, which are also those of MATLAB's ode45.
    """
    stepper = RK45(lambda _, u: rate(u.reshape(start.shape)).ravel(), 0.0, start.ravel(), time)
    taken = 0
    while taken < steps and stepper.status == "running" and np.abs(stepper.y).max() < 1e100:
        stepper.step()
        taken += 1
    return taken * time / stepper.t, float(np.abs(stepper.y).max() / np.abs(start).max())
