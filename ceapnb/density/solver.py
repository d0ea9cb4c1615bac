"""What the estimator asks of a solver of h_t = div(a ∇(h/p))."""

from typing import Protocol

from ceapnb.arrays import Complex, Real


class Flow(Protocol):
    """One initial value problem: fixed a, p and start."""

    def at(self, t: float) -> Real:
        """Return the solution at time t > 0."""

    def rate(self, h: Real) -> Real:
        """Return L[h] = div(a ∇(h/p))."""


class Solver(Protocol):
    """A mesh, and a way to solve the equation on it with no flux through its edge."""

    points: Complex
    weights: Real

    def delta(self, z: complex) -> Real:
        """Return a unit point mass at z."""

    def flow(self, a: Real, p: Real, start: Real) -> Flow:
        """Pose a problem. All three arrays hold values at `points`."""

    def on_grid(self, h: Real) -> Real:
        """Carry values at `points` over to the cell centres of the grid."""
