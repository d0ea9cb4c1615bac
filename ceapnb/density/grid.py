"""Meshes over a rectangle of the complex plane. Arrays on them are indexed [y, x]."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import ndimage

from ceapnb.common.arrays import Complex, Index, Real, Region

VALLEY = 0.1
"""How far a density must fall, as a share of a peak's height, to set that peak apart."""


def inside(z: Complex, region: Region) -> Index:
    """Tell which points lie in the region."""
    x_min, x_max, y_min, y_max = region
    return (x_min <= z.real) & (z.real <= x_max) & (y_min <= z.imag) & (z.imag <= y_max)


def written(region: Region) -> str:
    """Write a region for a message, without the digits that rounding leaves behind."""
    return f"({', '.join(f'{edge:z.6g}' for edge in region)})"


def around(poles: Complex) -> Region:
    """Return a square that holds the poles with room to spare, or the unit disc if none."""
    z = poles[np.abs(poles) < 3]
    z = z if z.size else np.array([-1 - 1j, 1 + 1j])
    reach = 0.55 * max(np.ptp(z.real), np.ptp(z.imag)) + 0.15
    x = (z.real.min() + z.real.max()) / 2
    y = (z.imag.min() + z.imag.max()) / 2
    return (x - reach, x + reach, y - reach, y + reach)


def _offset_of_top(heights: Real) -> float:
    """Return where three heights peak, in cells from the middle one.

    It is the centre of what stands above the lowest. That is exact for a sharp peak whose mass has
    been shared between two cells, and within a sixth of a cell for a broad one.
    """
    above = heights - heights.min()
    if not above.any():
        return 0.0
    return float(np.clip((above[2] - above[0]) / above.sum(), -0.5, 0.5))


@dataclass(frozen=True)
class Grid:
    """A region cut into size × size equal cells."""

    region: Region
    size: int

    @property
    def dx(self) -> float:
        return (self.region[1] - self.region[0]) / self.size

    @property
    def dy(self) -> float:
        return (self.region[3] - self.region[2]) / self.size

    @property
    def cell_area(self) -> float:
        return self.dx * self.dy

    @cached_property
    def x(self) -> Real:
        return self.region[0] + (np.arange(self.size) + 0.5) * self.dx

    @cached_property
    def y(self) -> Real:
        return self.region[2] + (np.arange(self.size) + 0.5) * self.dy

    @cached_property
    def points(self) -> Complex:
        """The cell centres."""
        return self.x + 1j * self.y[:, None]

    def padded(self) -> "Grid":
        """Return this grid with one more cell on every side."""
        x_min, x_max, y_min, y_max = self.region
        region = (x_min - self.dx, x_max + self.dx, y_min - self.dy, y_max + self.dy)
        return Grid(region, self.size + 2)

    def integral(self, values: Real) -> float:
        return float(values.sum() * self.cell_area)

    def histogram(self, z: Complex) -> Real:
        """Return the empirical density of z. Points outside count towards the total."""
        limits = [self.region[2:], self.region[:2]]
        counts = np.histogram2d(z.imag.ravel(), z.real.ravel(), self.size, limits)[0]
        return counts / (z.size * self.cell_area)

    def peaks(self, values: Real) -> Complex:
        """Return the centres of the interior local maxima, highest first.

        These are the paper's "relative maxima", however slight; `distinct_peaks` is stricter.
        A plateau counts once. Ripples a billion times below the top are rounding error.
        """
        tops = (values == ndimage.maximum_filter(values, 3)) & (values > 1e-9 * values.max())
        tops &= values > ndimage.minimum_filter(values, 3)
        labels = ndimage.label(np.pad(tops[1:-1, 1:-1], 1), np.ones((3, 3)))[0]
        names, cells = np.unique(labels, return_index=True)
        cells = cells[names > 0]
        return self.points.ravel()[cells[np.argsort(-values.ravel()[cells], kind="stable")]]

    def within_cells(self, values: Real, peaks: Complex) -> Complex:
        """Move interior peaks from the centres of their cells towards their higher neighbours."""
        rows = np.searchsorted(self.y, peaks.imag - self.dy / 2)
        columns = np.searchsorted(self.x, peaks.real - self.dx / 2)
        moves = []
        for row, column in zip(rows, columns, strict=True):
            block = values[row - 1 : row + 2, column - 1 : column + 2]
            along_x = self.dx * _offset_of_top(block.sum(axis=0))
            along_y = self.dy * _offset_of_top(block.sum(axis=1))
            moves.append(complex(along_x, along_y))
        return peaks + np.array(moves, complex)

    def distinct_peaks(self, values: Real, crests: Real | None = None) -> Complex:
        """Return the maxima from which every path to higher ground crosses a valley.

        A ridge narrower than a cell is sampled now on its crest and now on its flank, which
        looks like a row of peaks. `crests`, the greatest height within each cell, then tells
        which valleys are real.
        """
        crests = values if crests is None else crests
        tops = self.peaks(values)
        cells = np.searchsorted(self.y, tops.imag), np.searchsorted(self.x, tops.real)
        distinct = np.zeros(len(tops), bool)
        for level in np.unique(crests[cells]):
            islands = ndimage.label(crests >= (1 - VALLEY) * level, np.ones((3, 3)))[0]
            summits = np.zeros(islands.max() + 1)
            np.maximum.at(summits, islands.ravel(), values.ravel())
            homes = islands[cells]
            first = np.unique(homes, return_index=True)[1]  # The highest maximum of each island.
            first = first[crests[cells][first] == level]
            distinct[first] = values[cells][first] >= summits[homes[first]]
        return tops[distinct]
