import literal
import numpy as np
import pytest
import scipy.linalg
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from ceapnb.beyond.digits import resolution
from ceapnb.common.tables import to_resolution, with_error
from ceapnb.experiment.paper import SIGNAL
from ceapnb.experiment.scores import match
from ceapnb.model import Signal, powers, scatter, white_noise
from ceapnb.noise import noise_density
from ceapnb.pencil import eigenvalues
from ceapnb.residual import nu, nu_fields
from ceapnb.theory.exact import plane_rule

seeds = st.integers(0, 10**6)


def test_samples_follow_the_model_from_k_zero():
    assert_allclose(Signal.of([0.5, 1j], [4, 1], 3).samples, [5, 2 + 1j, 0], atol=1e-15)


def test_replicates_are_seeded_and_their_noise_is_circular_with_variance_sigma_squared():
    data = SIGNAL.replicates(2.0, 500, seed=1)
    noise = data - SIGNAL.samples
    assert np.array_equal(data, SIGNAL.replicates(2.0, 500, seed=1))
    assert np.mean(np.abs(noise) ** 2) == pytest.approx(4, rel=0.02)
    assert abs(np.mean(noise**2)) < 0.1
    assert scatter(data) == pytest.approx(2, rel=0.01)


def test_cramer_rao_bound_matches_reference_values():
    assert_allclose(SIGNAL.cramer_rao(), [0.05286, 0.02754, 0.02445, 0.02444, 0.03641], atol=6e-6)


def test_powers_stay_in_range_on_long_records():
    columns = powers(np.array([0, 0.5, 3j]), 5000)
    assert_allclose(columns[:3, :2], [[1, 1], [0, 0.5], [0, 0.25]])
    assert_allclose(columns[-2:, 2], [1 / 3j, 1])


@given(seeds, st.integers(2, 40), st.booleans())
def test_eigenvalues_match_the_qz_algorithm(seed, n, real):
    record = white_noise((n,), seed, real=real)
    expected, found = scipy.linalg.eigvals(*literal.pencil(record)), eigenvalues(record)
    assert_allclose(found[match(found, expected)], expected, rtol=1e-7)


@pytest.mark.parametrize(
    "record", [np.zeros(8), np.ones(8), SIGNAL.samples, np.exp(-1.2 * np.arange(32))]
)
def test_a_singular_pencil_is_named(record):
    with pytest.raises(ValueError, match="singular"):
        eigenvalues(record)


@given(seeds)
def test_nu_and_its_gradient_match_the_projector_formula(seed):
    signal, poles, z = (white_noise((k,), (seed, k)) for k in (8, 4, 3))
    values, gradients = nu_fields(signal, poles, np.arange(4), z)

    def moved(j, point):
        return literal.nu(signal, np.where(np.arange(4) == j, point, poles))

    assert nu(signal, poles) == pytest.approx(literal.nu(signal, poles), rel=1e-6)
    for j, k in np.ndindex(4, 3):
        slopes = [(moved(j, z[k] + h) - moved(j, z[k] - h)) / 2e-4 for h in (1e-4, 1e-4j)]
        assert values[j, k] == pytest.approx(moved(j, z[k]), rel=1e-6)
        assert gradients[j, k] == pytest.approx(complex(*slopes), rel=1e-3, abs=1e-4)


def test_nu_fields_survive_long_records_outside_the_circle():
    record = white_noise((600,), 0)
    poles, z = eigenvalues(record + white_noise((600,), 1)), np.array([4 + 1j, 0.1, 1.001j])
    (values,), _ = nu_fields(record, poles, np.array([0]), z)
    assert_allclose(values, [nu(record, np.append(poles[1:], point)) for point in z], rtol=1e-8)


@pytest.mark.parametrize("n", [2, 10, 74])
def test_noise_density_is_the_laplacian_of_its_potential(n):
    def potential(z):
        return np.log(sum(np.abs(z) ** (2 * j) for j in range(n // 2 + 1)))

    z = np.array([0, 0.3j, 0.9, 1, 1.00001, 1.001, -1.2, 2 + 1j])
    expected = literal.laplacian(potential, z, 1e-4, 1e-4) / (2 * np.pi * n)
    assert_allclose(noise_density(z, n), expected, rtol=2e-3)
    nodes, weights = plane_rule(300)
    assert weights @ noise_density(nodes, n) == pytest.approx(1, abs=1e-6)


@pytest.mark.parametrize(
    ("values", "steps"),
    [
        ([1000, 368, 135, 0], [1, 1, 1, 1]),
        ([2.5134, 0.0624], [1e-4, 1e-4]),
        ([1.23e5, 4.56e-3], [1e3, 1e-5]),
        (np.float32([np.pi]), [2.0**-22]),
        ([np.pi, np.e], [0, 0]),
    ],
)
def test_resolution_is_read_from_the_digits(values, steps):
    assert_allclose(resolution(np.array(values, float)), steps)


@pytest.mark.parametrize(
    ("value", "error", "text"),
    [
        (20.0312, 1.14, "20.0 ± 1.1"),
        (1104.0, 123.0, "1100 ± 120"),
        (-0.0001, 0.5, "0.00 ± 0.50"),
        (7.0, 1e-15, "7 ± 1e-15"),
        (3.14159e-20, 2e-22, "3.142e-20 ± 2e-22"),
        (1.5, np.nan, "1.5 ± ?"),
    ],
)
def test_a_value_keeps_the_digits_that_its_error_allows(value, error, text):
    assert with_error(value, error) == text


def test_a_steep_record_has_the_eigenvalues_of_the_level_one_scaled():
    level = 1 + 0.01 * white_noise((3, 32), 0, real=True)
    ratios = np.array([[0.2], [1], [4]])
    found = eigenvalues(level * ratios ** np.arange(32))
    for ours, record, ratio in zip(found, level, ratios, strict=True):
        expected = ratio * scipy.linalg.eigvals(*literal.pencil(record))
        assert_allclose(ours[match(ours, expected)], expected, rtol=1e-7)


@pytest.mark.parametrize(
    ("value", "step", "text"),
    [(810.34, 1.4, "810"), (0.30123, 0.0078, "0.301"), (1234, 25, "1230"), (-0.001, 0.1, "0.0")],
)
def test_a_reading_has_no_digit_finer_than_its_scale(value, step, text):
    assert to_resolution(value, step) == text


@pytest.mark.parametrize("radius", [0.4, 0.97])
def test_nu_is_right_on_and_beside_the_unit_circle_wherever_the_poles_lie(radius):
    signal = white_noise((40,), 0)
    poles = radius * np.exp(2j * np.pi * np.arange(20) / 20) * (1 + 0.02 * white_noise((20,), 1))
    z = np.exp(0.4j) * np.array([0.7, 1 - 1e-3, 1 - 1e-9, 1, 1 + 1e-6, 1 + 1e-3, 1.5])
    (values,), (gradients,) = nu_fields(signal, poles, np.array([3]), z)

    def moved(points):
        return np.array([nu(signal, np.append(np.delete(poles, 3), point)) for point in points])

    along_x, along_y = ((moved(z + h) - moved(z - h)) / 2e-4 for h in (1e-4, 1e-4j))
    assert_allclose(values, moved(z), rtol=1e-7)
    assert_allclose(gradients, along_x + 1j * along_y, rtol=1e-3, atol=1e-3)
