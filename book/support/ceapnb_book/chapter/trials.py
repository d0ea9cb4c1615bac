"""Tests of a formula against numbers: exact ones, and simulated ones."""

from collections.abc import Callable
from itertools import product

import numpy as np
import sympy as sp
from scipy import stats

from ceapnb.common.arrays import Complex, Real
from ceapnb.density.grid import Grid


def rational(rng: np.random.Generator) -> sp.Expr:
    """Draw a complex number with rational parts, for arithmetic that has no rounding."""
    parts = [sp.Rational(int(rng.integers(-99, 99)), int(rng.integers(1, 30))) for _ in range(2)]
    return parts[0] + sp.I * parts[1]


def gaussian_rule(variables: int, nodes: int) -> tuple[Complex, Real]:
    """Return points (variables, count) and weights for a mean over circular noise with σ = 1.

    It is the Gauss-Hermite rule, which is exact for a polynomial of degree below twice `nodes`.
    """
    places, weights = np.polynomial.hermite.hermgauss(nodes)
    choices = np.transpose(list(product(range(nodes), repeat=2 * variables)))
    points = places[choices[:variables]] + 1j * places[choices[variables:]]
    return points, weights[choices].prod(axis=0) / np.pi**variables


def goodness_of_fit(points: Complex, density: Callable[[Complex], Real]) -> float:
    """Return the p-value of Pearson's χ² on 36 cells round the origin, and one for the rest."""
    t, weight = np.polynomial.legendre.leggauss(6)
    grid = Grid((-1.5, 1.5, -1.5, 1.5), 6)
    within = (t + 1j * t[:, None]) * grid.dx / 2
    means = weight @ density(grid.points[..., None, None] + within) @ weight / 4
    shares = (values * grid.cell_area for values in (grid.histogram(points), means))
    seen, expected = (len(points) * np.append(share, 1 - share.sum()) for share in shares)
    return float(stats.chisquare(seen, expected).pvalue) if expected.min() > 0 else 0.0


def matches_histogram(density: Real, points: Complex, grid: Grid) -> bool:
    """Tell whether a density differs from a histogram by little more than chance would make it.

    A count scatters by about its square root. The density is taken at the centres of the cells,
    and not averaged over them, so we allow a further hundredth of the mass.
    """
    counts_per_density = points.size * grid.cell_area
    chance = grid.integral(np.sqrt(np.abs(density) / counts_per_density))
    return grid.integral(np.abs(density - grid.histogram(points))) < chance + 0.01
