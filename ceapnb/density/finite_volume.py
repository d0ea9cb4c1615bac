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
from scipy.linalg import cholesky_banded
from scipy.linalg.lapack import dpbtrs
from scipy.sparse import csr_array

from ceapnb.arrays import Real
from ceapnb.density.grid import Grid

STEPS = 12
"""Steps to the first time asked for. The error falls as 1/steps."""

_MOST_EXCHANGE = 1e5
"""Cap on τa/(p dx²), a pure number. A face at the cap levels its two cells within a step,
and more would only let rounding error eat mass."""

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
        self.red, self.black = np.flatnonzero(is_red), np.flatnonzero(~is_red)
        # The four neighbours of each red cell. One beyond the edge is mirrored back
        # inside, and its face is closed.
        shifts = np.array([[0, 0, -1, 1], [-1, 1, 0, 0]])
        wanted = np.stack([row[is_red], column[is_red]])[:, :, None] + shifts[:, None, :]
        mirrored = size - 1 - np.abs(size - 1 - np.abs(wanted))
        self.across = mirrored[0] * size + mirrored[1]
        spacing = np.array([grid.dx, grid.dx, grid.dy, grid.dy])
        self.openness = (wanted == mirrored).all(axis=0) / spacing**2
        self.neighbours = np.searchsorted(self.black, self.across).astype(np.int32)
        # Where, in LAPACK's lower band storage, each pair of those neighbours meets.
        self.pairs = np.triu_indices(4)
        first, second = (self.neighbours[:, side] for side in self.pairs)
        self.bands = int(np.abs(first - second).max()) + 1
        self.slots = (np.minimum(first, second) * self.bands + np.abs(first - second)).ravel()

    def delta(self, z: complex) -> Real:
        """Share the mass among the four nearest cells, so that its centre is z."""
        index = np.arange(self.grid.size)
        across, up = (
            np.maximum(1 - np.abs(index - np.interp(position, centres, index)), 0)
            for position, centres in ((z.real, self.grid.x), (z.imag, self.grid.y))
        )
        return np.outer(up, across) / self.grid.cell_area

    def flow(self, a: Real, p: Real, start: Real) -> "ImplicitFlow":
        return ImplicitFlow(self, a.ravel(), p.ravel(), start)

    def on_grid(self, h: Real) -> Real:
        return h


class ImplicitFlow:
    """One problem. It keeps its factor and its steps, and reuses them for nearby times."""

    def __init__(self, mesh: FiniteVolume, a: Real, p: Real, start: Real) -> None:
        self._mesh, self._a, self._p, self._start = mesh, a, p, start
        self._tau = 0.0
        self._step: Step | None = None
        self._states = [start.ravel()]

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
        return h.reshape(self._start.shape)

    def rate(self, h: Real) -> Real:
        mesh, u = self._mesh, h.ravel() / self._p
        inflow = self._conductances() * (u[mesh.across] - u[mesh.red, None])
        change = -np.bincount(mesh.across.ravel(), inflow.ravel(), u.size)
        change[mesh.red] = inflow @ np.ones(4)
        return change.reshape(h.shape)

    def _conductances(self) -> Real:
        """Return a/dx² on the faces of the red cells. Harmonic means let a be infinite."""
        mesh, a = self._mesh, self._a
        if self._tau:
            finest = min(mesh.grid.dx, mesh.grid.dy)
            a = np.minimum(a, _MOST_EXCHANGE * finest**2 / self._tau * self._p)
        resistance = 1 / np.maximum(a, 1e-300)
        return 2 * mesh.openness / (resistance[mesh.red, None] + resistance[mesh.across])

    def _factor(self) -> Step:
        mesh = self._mesh
        red, black, neighbours = mesh.red, mesh.black, mesh.neighbours.ravel()
        p_red, p_black = self._p[red], self._p[black]
        exchange = self._tau * self._conductances()
        diagonal = p_red + exchange @ np.ones(4)
        share = exchange / diagonal[:, None]

        fill = -exchange[:, mesh.pairs[0]] * share[:, mesh.pairs[1]]
        band = np.bincount(mesh.slots, fill.ravel(), len(black) * mesh.bands)
        band = band.reshape(len(black), mesh.bands).T
        band[0] += p_black + np.bincount(neighbours, exchange.ravel(), len(black))
        factor = cholesky_banded(band, overwrite_ab=True, lower=True, check_finite=False)

        row_starts = np.arange(0, share.size + 1, 4, dtype=np.int32)
        to_red = csr_array((share.ravel(), neighbours, row_starts), (len(red), len(black)))
        to_black = to_red.T

        def step(h: Real) -> Real:
            h_red = h[red]
            u_black = dpbtrs(factor, h[black] + to_black @ h_red, lower=1, overwrite_b=1)[0]
            after = np.empty_like(h)
            after[black] = p_black * u_black
            after[red] = p_red * (h_red / diagonal + to_red @ u_black)
            return after

        return step
