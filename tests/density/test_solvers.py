import literal
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from ceapnb.density.chebyshev import Chebyshev, derivative
from ceapnb.density.finite_volume import FiniteVolume
from ceapnb.density.graded import Graded
from ceapnb.density.grid import Grid

BOX = (-1, 1.2, -0.9, 1)


def heat(z, t):
    return np.exp(-(np.abs(z - 0.1) ** 2) / (4 * t)) / (4 * np.pi * t)


def heat_error(solver, start_time):
    """Diffuse with a/p = 1 from the kernel at `start_time`, or from a point mass."""
    z, twos = solver.points, np.full(solver.points.shape, 2.0)
    start = heat(z, start_time) if start_time else solver.delta(0.1 + 0j)
    found = solver.on_grid(solver.flow(twos, twos, start).at(0.015 - start_time))
    return solver.grid.integral(np.abs(found - heat(solver.grid.points, 0.015)))


@pytest.mark.parametrize("start_time", [0, 0.008])
def test_finite_volumes_converge_to_the_heat_kernel_at_second_order(start_time):
    errors = [
        heat_error(FiniteVolume(Grid(BOX, n), n * n // 64), start_time) for n in (32, 64, 128)
    ]
    assert errors[0] > 3 * errors[1] > 9 * errors[2]
    assert errors[2] < 0.005


@pytest.mark.parametrize("start_time", [0, 0.008])
def test_collocation_converges_to_the_heat_kernel_once_the_filter_is_sharp(start_time):
    errors = [heat_error(Chebyshev(Grid(BOX, n), phi=1e-9), start_time) for n in (16, 24, 36)]
    assert errors[0] > 5 * errors[1] > 25 * errors[2]
    assert errors[2] < 1e-4


def test_the_papers_filter_slows_the_diffusion_a_little():
    assert 1e-3 < heat_error(Chebyshev(Grid(BOX, 28)), 0.008) < 0.01


def test_the_solvers_agree_on_a_smooth_varying_problem():
    def solve(solver):
        z = solver.points
        a, p = 1 + 0.5 * np.sin(2 * z.real + z.imag), np.exp(0.5 * z.real - 0.3 * np.abs(z) ** 2)
        return solver.on_grid(solver.flow(a, p, heat(z, 0.02)).at(0.05))

    grid = Grid(BOX, 28)
    fine = solve(FiniteVolume(Grid(BOX, 84), 400))[1::3, 1::3]
    assert grid.integral(np.abs(solve(Chebyshev(grid, phi=1e-9)) - fine)) < 0.003


def test_fft_derivatives_are_exact_on_polynomials():
    x = -np.cos(np.pi * np.arange(9) / 8)
    assert_allclose(derivative(x**8 - x**3 + 2 * x), 8 * x**7 - 3 * x**2 + 2, atol=1e-12)


def test_collocation_stops_at_its_step_budget():
    with pytest.raises(ValueError, match="step budget of 5"):
        heat_error(Chebyshev(Grid(BOX, 24), budget=5), 0.008)


@pytest.mark.parametrize("size", [8, 9])
def test_the_chessboard_solve_matches_a_dense_one(size):
    a, p, start = np.exp(np.random.default_rng(size).normal(size=(3, size, size)))
    grid = Grid(BOX, size)
    flow = FiniteVolume(grid, steps=4).flow(a, p, start)

    def dense(steps):
        return literal.implicit_steps(a, p, start, grid.dx, grid.dy, 0.01, steps)

    assert_allclose(flow.at(0.04), dense(4), rtol=1e-10)
    assert_allclose(flow.at(0.065), (dense(6) + dense(7)) / 2, rtol=1e-10)
    assert_allclose(flow.at(0.03), dense(3), rtol=1e-10)
    assert_allclose(flow.rate(dense(4)), (dense(4) - dense(3)) / 0.01, atol=1e-8)


@given(st.integers(0, 10**6), st.floats(-8, 8))
def test_wild_coefficients_keep_mass_and_sign(seed, log_time):
    rng, solver = np.random.default_rng(seed), FiniteVolume(Grid(BOX, 16))
    a, p = 10 ** rng.uniform(-12, 12, (16, 16)), 10 ** rng.uniform(-2, 1, (16, 16))
    a[3:6, 3:6] = np.inf
    h = solver.flow(a, p, solver.delta(complex(*rng.uniform(-0.9, 1, 2)))).at(10**log_time)
    assert h.min() >= 0
    assert solver.grid.integral(h) == pytest.approx(1, abs=1e-9)


@pytest.mark.parametrize("centre", [0.1, -0.97 + 0.95j, 0.8 - 0.3j])
def test_a_graded_mesh_gives_nearly_the_kernel_of_the_whole_grid_and_its_rate(centre):
    """The first start is the worst: all of the ridge lies among the joined cells."""
    whole = FiniteVolume(Grid(BOX, 64))
    z = whole.points
    p = 1 / (0.002 + (np.abs(z) - 0.7) ** 2)  # A ridge about a cell wide.
    problem = (p * (1 + 0.5 * np.sin(2 * z.real + z.imag)), p, whole.delta(centre))
    graded, exact = Graded(whole).flow(*problem), whole.flow(*problem)
    found, expected = graded.at(0.03), exact.at(0.03)
    assert found.min() >= 0 and whole.grid.integral(found) == pytest.approx(1, abs=1e-12)
    assert 0 < whole.grid.integral(np.abs(found - expected)) < 0.05
    size = np.linalg.norm(exact.rate(expected))
    assert np.linalg.norm(graded.rate(found)) == pytest.approx(size, rel=0.03)


def test_a_step_on_the_usual_grid_solves_its_equation():
    a, p, start = np.exp(np.random.default_rng(0).normal(size=(3, 64, 64)))
    flow = FiniteVolume(Grid(BOX, 64), steps=1).flow(a, p, start)
    h = flow.at(0.01)
    assert_allclose(h - 0.01 * flow.rate(h), start, rtol=1e-8)
