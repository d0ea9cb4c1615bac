"""The default solver: finite volumes with implicit Euler steps.

With u = h/p, a step of length τ solves (p + τK) u = h, where K is the five-point matrix of
the face conductances. That is a symmetric M-matrix whose columns sum to p, so the step
keeps h non-negative and keeps its mass, whatever τ is.

Colour the cells like a chessboard. A red cell touches only black ones, so the red cells can
be eliminated by hand. What is left is banded and half the size, and one Cholesky factor of
it serves every step.
"""

from collections.abc import Callable

import numpy as np
from scipy.linalg.lapack import dpbtrf, dpbtrs
from scipy.sparse import csr_array

from ceapnb.common.arrays import Real
from ceapnb.density.grid import Grid

STEPS = 12
"""Steps to the first time asked for. The error falls as 1/steps."""

_MOST_EXCHANGE = 1e5
"""Cap on τa/(p dx²), a pure number. A face at the cap levels its two cells within a step,
and more would only let rounding error eat mass."""

_BLOCKED_FROM = 66
"""LAPACK factors this many bands, or more, in blocks. That is over twice as quick as its way with
fewer, so a matrix that has nearly as many is given some empty ones."""

Step = Callable[[Real], Real]


class FiniteVolume:
    """Cell-centred finite volumes on a grid."""

    def __init__(self, grid: Grid, steps: int = STEPS) -> None:
        self.grid, self.steps = grid, steps
        self.points = grid.points
        self.weights = np.full(grid.points.shape, grid.cell_area)

        size = grid.size
        row, column = np.indices((size, size)).reshape(2, -1)
        is_red = (row + column) % 2 == 0
        self.reds = int(is_red.sum())
        self.order = np.argsort(~is_red, kind="stable")  # Flows keep the red cells first.
        self.place = np.argsort(self.order).reshape(size, size)
        # The four neighbours of each red cell, shape (4, reds), counted among the black cells.
        # One beyond the edge is mirrored back inside, and its face is closed.
        shifts = np.array([[0, 0, -1, 1], [-1, 1, 0, 0]])
        wanted = np.stack([row[is_red], column[is_red]])[:, None, :] + shifts[:, :, None]
        mirrored = size - 1 - np.abs(size - 1 - np.abs(wanted))
        self.neighbours = self.place[mirrored[0], mirrored[1]] - self.reds
        spacing = np.array([[grid.dx], [grid.dx], [grid.dy], [grid.dy]])
        self.openness = 2 * (wanted == mirrored).all(axis=0) / spacing**2
        # Where, in LAPACK's upper band storage, each pair of those neighbours meets.
        self.pairs = np.triu_indices(4, 1)
        first, second = (self.neighbours[side] for side in self.pairs)
        apart = np.abs(first - second)
        self.bands = int(apart.max()) + 1
        if self.bands > 0.8 * _BLOCKED_FROM:
            self.bands = max(self.bands, _BLOCKED_FROM)
        self.slots = ((np.maximum(first, second) + 1) * self.bands - 1 - apart).ravel()
        self._columns = self.neighbours.T.ravel().astype(np.int32)
        self._row_starts = 4 * np.arange(self.reds + 1, dtype=np.int32)

    def matrix(self, on_faces: Real) -> csr_array:
        """Return the values on the faces as a matrix, indexed [red cell, black cell]."""
        shape = (self.reds, self.order.size - self.reds)
        return csr_array((on_faces.T.ravel(), self._columns, self._row_starts), shape)

    def gather(self, on_faces: Real) -> Real:
        """Add up, for each black cell, the values on its faces."""
        return np.bincount(self.neighbours.ravel(), on_faces.ravel(), self.order.size - self.reds)

    def delta(self, z: complex) -> Real:
        """Share the mass among the four nearest cells, so that its centre is z."""
        index = np.arange(self.grid.size)
        across, up = (
            np.maximum(1 - np.abs(index - np.interp(position, centres, index)), 0)
            for position, centres in ((z.real, self.grid.x), (z.imag, self.grid.y))
        )
        return np.outer(up, across) / self.grid.cell_area

    def flow(self, a: Real, p: Real, start: Real, aspect: Real | None = None) -> "ImplicitFlow":
        """Pose a problem. If cells stand for blocks of cells, `aspect` is their width/height."""
        fields = (a, p, start, np.ones(p.shape) if aspect is None else aspect)
        return ImplicitFlow(self, *(values.ravel()[self.order] for values in fields))

    def on_grid(self, h: Real) -> Real:
        return h


class ImplicitFlow:
    """One problem. It keeps its factor and its steps, and reuses them for nearby times."""

    def __init__(self, mesh: FiniteVolume, a: Real, p: Real, start: Real, aspect: Real) -> None:
        self._mesh, self._a, self._p = mesh, a, p
        self._aspect = aspect
        self._tau = 0.0
        self._step: Step | None = None
        self._faces: Real | None = None
        self._states = [start]

    def at(self, t: float) -> Real:
        steps = self._mesh.steps
        if self._step is None or not steps / 2 <= t / self._tau <= 3 * steps:
            del self._states[1:]
            self._tau = t / steps
            self._step = self._factor()
        position = t / self._tau
        last = int(np.ceil(position - 1e-9))
        while len(self._states) <= last:
            self._states.append(self._step(self._states[-1]))
        early = max(last - position, 0)
        h = early * self._states[last - 1] + (1 - early) * self._states[last]
        return h[self._mesh.place]

    def rate(self, h: Real) -> Real:
        mesh = self._mesh
        u = h.ravel()[mesh.order] / self._p
        faces = self._conductances() if self._faces is None else self._faces
        inflow = faces * (u[mesh.reds :].take(mesh.neighbours) - u[: mesh.reds])
        return np.concatenate([inflow.sum(axis=0), -mesh.gather(inflow)])[mesh.place]

    def _conductances(self) -> Real:
        """Return a/dx² on the faces of the red cells. Harmonic means let a be infinite."""
        mesh, a = self._mesh, self._a
        if self._tau:
            finest = min(mesh.grid.dx, mesh.grid.dy)
            a = np.minimum(a, _MOST_EXCHANGE * finest**2 / self._tau * self._p)
        resistance = 1 / np.maximum(a, 1e-300)
        sideways, upwards = resistance * self._aspect, resistance / self._aspect
        to_the_sides = sideways[: mesh.reds] + sideways[mesh.reds :].take(mesh.neighbours[:2])
        up_and_down = upwards[: mesh.reds] + upwards[mesh.reds :].take(mesh.neighbours[2:])
        return mesh.openness / np.concatenate([to_the_sides, up_and_down])

    def _factor(self) -> Step:
        mesh, p, reds = self._mesh, self._p, self._mesh.reds
        self._faces = self._conductances()
        exchange = self._tau * self._faces
        inverse = 1 / (p[:reds] + exchange.sum(axis=0))
        share = exchange * inverse

        fill = -exchange[mesh.pairs[0]] * share[mesh.pairs[1]]
        band = np.bincount(mesh.slots, fill.ravel(), (p.size - reds) * mesh.bands)
        band = band.reshape(-1, mesh.bands).T
        band[-1] = p[reds:] + mesh.gather(exchange * (1 - share))
        factor, failed = dpbtrf(band, overwrite_ab=1)
        if failed:
            raise np.linalg.LinAlgError("the matrix of a diffusion step is not positive definite")
        to_red = mesh.matrix(share)
        to_black = to_red.T

        def step(h: Real) -> Real:
            pushed = h[reds:] + to_black @ h[:reds]
            u_black = dpbtrs(factor, pushed, overwrite_b=1)[0]
            u_red = h[:reds] * inverse + to_red @ u_black
            return p * np.concatenate([u_red, u_black])

        return step
