"""A cheaper mesh for one kernel: fine round its start, and three times coarser further off.

Diffusion smooths u = h/p as it spreads it, so u has fine detail only near its start. The sharp
ridge in a kernel is that of p, which we know on the whole grid. So we solve on a mesh whose
distant rows and columns are joined in threes, interpolate u, and multiply by p again.

One kernel that runs into a sharp ridge far from its start can be out by a twentieth of its mass.
Few do, so this serves for sums of many kernels, and not for one that is looked at alone.
"""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from ceapnb.common.arrays import Index, Real
from ceapnb.density.finite_volume import FiniteVolume, ImplicitFlow
from ceapnb.density.grid import Grid

FEWEST_CELLS = 64
"""A grid with fewer along its side is cheap as it is, and has no detail to spare."""

FEWEST_KERNELS = 20
"""Fewer are cheap as they are, and their errors would not average out."""

_FINE_SHARE = 1 / 3
"""The share of the rows, and of the columns, that are left as they are. An estimate then differs
from that on the whole grid by a few thousandths of its mass."""


@dataclass(frozen=True, eq=False)
class Axis:
    """How the grid's rows, or its columns, are joined."""

    widths: Index
    summing: Real
    """Takes values on the grid's cells to their sums over the joined cells."""
    spreading: Real
    """Takes values on the joined cells back to the grid's, by linear interpolation."""


@lru_cache(maxsize=256)
def _axis(before: int, fine: int, after: int) -> Axis:
    widths = np.repeat([3, 1, 3], [before, fine, after])
    middles = np.cumsum(widths) - (widths + 1) // 2
    units = np.eye(len(widths))
    spreading = np.array([np.interp(np.arange(widths.sum()), middles, unit) for unit in units]).T
    return Axis(widths, np.repeat(units, widths, axis=1), spreading)


class Graded:
    """Poses the problems of a `FiniteVolume` on meshes that are fine only where each starts."""

    def __init__(self, whole: FiniteVolume) -> None:
        grid = whole.grid
        self._whole = whole
        self._threes = int((1 - _FINE_SHARE) * grid.size / 3)
        self._fine = grid.size - 3 * self._threes
        size = self._fine + self._threes
        self._mesh = FiniteVolume(Grid((0, size * grid.dx, 0, size * grid.dy), size), whole.steps)

    def flow(self, a: Real, p: Real, start: Real) -> "GradedFlow | ImplicitFlow":
        rows, columns = np.nonzero(start)
        if max(np.ptp(rows), np.ptp(columns)) > 1:  # It does not start from one point.
            return self._whole.flow(a, p, start)
        return GradedFlow(self._mesh, self._around(rows[0]), self._around(columns[0]), a, p, start)

    def _around(self, cell: int) -> Axis:
        before = round((cell + 1 - self._fine / 2) / 3)
        before = min(max(before, 0), self._threes)
        return _axis(before, self._fine, self._threes - before)


class GradedFlow:
    """One problem, solved on joined cells. All that goes in or comes out is on the whole grid."""

    def __init__(
        self, mesh: FiniteVolume, rows: Axis, columns: Axis, a: Real, p: Real, start: Real
    ) -> None:
        self._rows, self._columns = rows, columns
        self._p, self._joined_p = p, self._joined(p)
        # Mass flows along the ridge of p, so a cell needs its plain mean. But a/p has spikes and
        # troughs, and neither should rule a cell, so of that we take the geometric mean.
        areas = np.outer(rows.widths, columns.widths)
        speeds = np.exp(self._joined(np.log(np.clip(a / p, 1e-200, 1e200))) / areas)
        joined_a = speeds * self._joined_p / areas
        aspect = columns.widths / rows.widths[:, None]
        self._flow = mesh.flow(joined_a, self._joined_p, self._joined(start), aspect)

    def at(self, t: float) -> Real:
        masses = self._flow.at(t)
        h = self._spread(masses)
        # Interpolation only shares a joined cell's mass out. It must not add to it.
        scales = masses / np.maximum(self._joined(h), np.finfo(float).tiny)
        return h * (self._rows.summing.T @ scales @ self._columns.summing)

    def rate(self, h: Real) -> Real:
        return self._spread(self._flow.rate(self._joined(h)))

    def _joined(self, values: Real) -> Real:
        return self._rows.summing @ values @ self._columns.summing.T

    def _spread(self, joined: Real) -> Real:
        u = joined / self._joined_p
        return self._p * (self._rows.spreading @ u @ self._columns.spreading.T)
