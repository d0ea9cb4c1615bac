import numpy as np
import pytest
from numpy.testing import assert_allclose

from ceapnb.experiment.merging import Parting, merging_level, parting
from ceapnb.experiment.paper import FIGURES
from ceapnb.experiment.scores import confidence, recovered, resolved, roughly_resolved
from ceapnb.experiment.signals import difficulty, random_trial
from ceapnb.experiment.true_density import Truth
from ceapnb.model import white_noise

CASE = FIGURES[2]


def test_resolving_a_pair_takes_an_estimate_for_each_pole():
    pair = np.array([0, 1 + 0j])
    assert resolved(np.array([0.49, 1 + 0.3j]), pair)
    assert not any(resolved(np.array(z), pair) for z in ([0.5], [0, 0.1], [0, 1.6], []))


def test_recovery_takes_the_right_order_and_places():
    poles = np.array([0, 1, 1j])
    assert recovered(poles[::-1] + 0.1, poles)
    assert not recovered(np.append(poles, 5), poles)
    assert not recovered(np.array([0, 0.1, 1j]), poles)


def test_the_wilson_interval_matches_a_textbook_case():
    assert_allclose(confidence(np.arange(10) < 8), [0.8, 0.4902, 0.9433], atol=1e-4)


def test_the_error_against_a_histogram_is_free_of_its_noise():
    grid, z = CASE.grid, 0.25 + 0.9j + 0.1 * white_noise((50_000,), 0)
    exact = np.exp(-(np.abs(grid.points - 0.25 - 0.9j) ** 2) / 0.01) / (0.01 * np.pi)
    truth = Truth(grid, grid.histogram(z), z.size)
    assert abs(truth.squared_error(exact)) < 0.15 * grid.integral((exact - truth.values) ** 2)


def test_random_signals_have_the_hardness_asked_for():
    for seed in range(20):
        trial = random_trial(seed, 0.2)
        count, n = trial.data.shape
        assert 1 <= count <= 12 and 48 <= n <= 160 and 2 <= len(trial.signal.poles) <= 6
        assert difficulty(trial.signal, trial.sigma / count**0.5) == pytest.approx(0.2)


def test_the_loose_standard_still_takes_an_estimate_for_each_pole():
    pair = np.array([0, 1 + 0j])
    assert roughly_resolved(np.array([-0.9, 1 + 0.9j]), pair)
    assert not any(roughly_resolved(np.array(z), pair) for z in ([0.5], [-0.2, -0.3], [0, 2.1], []))


@pytest.mark.parametrize("width", [0.3, 0.4])
def test_the_valley_between_two_gaussians_has_its_known_depth(width):
    pair, x = FIGURES[1].pair, np.linspace(0, 1, 1001)
    cloud = pair + abs(pair[0] - pair[1]) * width * np.sqrt(2) * white_noise((400_000, 2), 0)
    section = sum(np.exp(-((x - c) ** 2) / (2 * (width**2 + 0.08**2))) for c in (-0.5, 0.5))
    found = parting(cloud, pair)
    assert found.depth == pytest.approx(1 - section[0] / section.max(), abs=0.02)
    assert found.drift < 0.12


def test_a_pair_is_lost_where_its_margin_first_runs_out():
    assert merging_level({1: Parting(0.3, 0), 4: Parting(-0.1, 0)}) == pytest.approx(2)
    assert merging_level({1: Parting(0.9, 0.4), 4: Parting(0.9, 0.6)}) == pytest.approx(2)
    assert np.isnan(merging_level({1: Parting(0.9, 0), 4: Parting(0.8, 0)}))
