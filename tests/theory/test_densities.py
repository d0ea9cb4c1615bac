import literal
import numpy as np
import pytest
from numpy.testing import assert_allclose

from ceapnb.density.grid import Grid
from ceapnb.model import Signal, white_noise
from ceapnb.theory.exact import Square, density_four, density_two, plane_rule
from ceapnb.theory.laplace import laplace_density

SIGNAL = Signal.of([0.8 * np.exp(0.5j), 0.7 * np.exp(-2j)], [1, 1.5], 4)


def test_the_density_of_two_samples_matches_simulated_ratios():
    d, grid = Signal.of([0.5j], [2], 2).replicates(1, 400_000), Grid((-1, 1, -1, 1.5), 25)
    difference = grid.histogram(d[:, 1] / d[:, 0]) - density_two(grid.points, 0.5j, 4)
    assert grid.integral(np.abs(difference)) < 0.03


def test_the_density_of_four_samples_matches_a_literal_integral_and_has_unit_mass():
    places = [*SIGNAL.poles, 0]
    expected = [literal.density_four(z, SIGNAL.samples, 0.7) for z in places]
    assert_allclose(density_four(places, SIGNAL.samples, 0.7), expected, rtol=0, atol=1e-9)
    nodes, weights = rule = plane_rule(32)
    assert weights @ density_four(nodes, SIGNAL.samples, 0.7, rule) == pytest.approx(1, abs=1e-4)


def test_the_moment_matches_simulated_amplitudes():
    poles, samples = np.array([0.3 + 0.5j, 0.6]), SIGNAL.samples
    columns = poles ** np.arange(4)[:, None]
    gamma = np.linalg.pinv(columns) @ (samples[:, None] + 0.8 * white_noise((4, 400_000), 0))
    square = Square.complete(samples, *poles)
    assert square.moment(0.8) == pytest.approx(np.mean(np.abs(gamma.prod(axis=0)) ** 2), rel=0.02)
    assert square.nu == pytest.approx(literal.nu(samples, poles))


@pytest.mark.parametrize(("mended", "mass"), [(False, 0.489), (True, 1.0)])
def test_the_mass_of_the_laplace_form(mended, mass):
    nodes, weights = plane_rule(60, SIGNAL.poles[0], 0.01)
    close = np.abs(nodes - SIGNAL.poles[0]) < 0.1
    values = laplace_density(nodes[close], SIGNAL.samples, SIGNAL.poles[1], 0.01, mended=mended)
    assert weights[close] @ values == pytest.approx(mass, abs=5e-4)
