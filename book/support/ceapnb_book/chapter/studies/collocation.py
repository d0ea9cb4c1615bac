"""Trials of the paper's solver on the paper's example, stopped after a few steps."""

from collections.abc import Callable
from functools import partial

import numpy as np
from scipy.integrate import RK45

from ceapnb.common.arrays import Real
from ceapnb.density.chebyshev import Chebyshev, derivative
from ceapnb.density.kernels import Kernels
from ceapnb_book.chapter.paper import PRINTED_PROBLEM

Rate = Callable[[Real], Real]

BLOWN_UP = 1e7
"""A diffusion cannot raise its own maximum, so a trial that grows so much is stopped."""


def equations(kernels: Kernels, i: int) -> dict[str, Rate]:
    """Return ∂u/∂t for kernel i, where u = h/p: with the factor a restored, and as printed."""
    mesh, a, p = kernels.solver, kernels.a[i], kernels.p
    assert isinstance(mesh, Chebyshev)
    flow = mesh.flow(a, p, p)

    def grad(values: Real) -> Real:
        along_x, along_y = derivative(values), derivative(values.T).T
        return mesh.filter * np.array([along_x / mesh.half_width, along_y / mesh.half_height])

    def lap(values: Real) -> Real:
        along_x, along_y = grad(values)
        return grad(along_x)[0] + grad(along_y)[1]

    def printed(u: Real) -> Real:
        operators = {"grad": grad, "lap": lap, "dot": partial(np.vecdot, axis=0)}
        return PRINTED_PROBLEM(a=a, p=p, u=u, **operators)

    return {"mended": lambda u: flow.rate(u * p) / p, "as printed": printed}


def trial(rate: Rate, start: Real, time: float, steps: int) -> tuple[float, float]:
    """Return the steps that RK45 would need at its pace, and how much |u| has grown so far.

    The tolerances are SciPy's defaults, which are also those of MATLAB's ode45.
    """
    stepper = RK45(lambda _, u: rate(u.reshape(start.shape)).ravel(), 0.0, start.ravel(), time)
    taken, limit = 0, BLOWN_UP * np.abs(start).max()
    while taken < steps and stepper.status == "running" and np.abs(stepper.y).max() < limit:
        stepper.step()
        taken += 1
    return taken * time / stepper.t, float(np.abs(stepper.y).max() / np.abs(start).max())
