import literal
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from ceapnb.density.bandwidth import plug_in
from ceapnb.density.clusters import cluster
from ceapnb.density.finite_volume import FiniteVolume
from ceapnb.density.gaussian import gaussian_density
from ceapnb.density.grid import Grid, around, inside
from ceapnb.density.pilot import hankel_triangle, pilot_density, qr_diagonal
from ceapnb.model import white_noise


@given(st.integers(0, 10**6), st.integers(2, 40))
def test_the_fast_qr_diagonal_matches_a_qr_at_each_point(seed, n):
    record, z = white_noise((n,), seed), np.append(white_noise((4,), seed + 1), 0)
    expected = np.transpose([literal.qr_diagonal(record, point) for point in z])
    assert_allclose(qr_diagonal(hankel_triangle(record), z), expected, rtol=1e-8)


def test_the_fast_qr_diagonal_survives_long_records_far_from_the_circle():
    record, z = white_noise((740,), 0), np.array([0.01, 1j, 8 + 8j])
    expected = np.transpose([literal.qr_diagonal(record, point) for point in z])
    assert_allclose(qr_diagonal(hankel_triangle(record), z), expected, rtol=1e-8)


def test_the_pilot_matches_the_printed_formula():
    data, grid = 3 * white_noise((2, 10), 0), Grid((-1, 0.5, 0, 1.2), 8)
    expected = [literal.pilot(data, 2, 50, z, grid.dx, grid.dy) for z in grid.points.flat]
    expected = np.maximum(expected, 0).reshape(8, 8)
    assert_allclose(pilot_density(data, 2, grid), expected / grid.integral(expected), atol=1e-9)


@pytest.mark.parametrize("size", [64, 50])
def test_the_gaussian_estimate_recovers_an_off_centre_normal_law(size):
    x, y = np.random.default_rng(0).normal([[1], [-0.5]], [[0.5], [0.2]], (2, 20_000))
    grid = Grid((-2, 4, -2, 0.5), size)
    values, widths = gaussian_density(x + 1j * y, grid)
    z = grid.points
    exact = np.exp(-((z.real - 1) ** 2) / 0.5 - (z.imag + 0.5) ** 2 / 0.08) / (0.2 * np.pi)
    assert grid.integral(np.abs(values - exact)) < 0.08
    assert widths[0] > widths[1]


def test_peaks_are_interior_highest_first_and_one_to_a_plateau():
    grid, values = Grid((0, 8, 0, 16), 8), np.zeros((8, 8))
    values[0, 3], values[2, 2], values[2, 3], values[5, 6] = 9, 1, 1, 2
    assert list(grid.peaks(values)) == [6.5 + 11j, 2.5 + 5j]
    assert not grid.peaks(np.ones((8, 8))).size


def test_the_default_region_holds_the_poles():
    poles = np.array([0.9j, -0.3 + 0.2j])
    assert inside(poles, around(poles)).all()
    assert inside(np.array([1, 1j, -1, -1j]), around(poles[:0])).all()


def test_k_means_separates_clear_groups_and_copes_with_too_many_clusters():
    points = np.repeat([0, 5, 5j], 10) + 0.1 * white_noise((30,), 0)
    labels = cluster(points, 3, seed=0).reshape(3, 10)
    assert sorted(labels[:, 0]) == [0, 1, 2] and (labels == labels[:, :1]).all()
    assert set(cluster(np.array([1, 1, 2j]), 5, seed=0)) == {0, 1}


def test_the_plug_in_rule_on_heat_kernels_divides_by_the_cube_root_of_their_number():
    solver = FiniteVolume(Grid((-1, 1, -1, 1), 81), steps=200)
    ones = np.ones((81, 81))
    flow = solver.flow(ones, ones, solver.delta(0j))
    assert plug_in([flow] * 8, solver.weights, 0.02) == pytest.approx(0.01, rel=0.02)
