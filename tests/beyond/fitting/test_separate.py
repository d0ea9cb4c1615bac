"""Records that share their poles, and not their amplitudes."""

import csv
import io
import json
import pickle

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.optimize import least_squares
from scipy.signal import lfilter

import ceapnb
from ceapnb.experiment.paper import SIGNAL
from ceapnb.experiment.scores import match, resolved
from ceapnb.model import DISC_95, white_noise
from ceapnb_book.chapter.studies.peers import quiet_fit

K = np.arange(300)
THETA = np.array([-0.01 + 0.7j, -0.02 + 0.9j])
LINES = np.exp(np.outer(THETA, K))
CYCLE = np.outer([1, 1j, -1, -1j], [1, 0.6])
NOISE = white_noise((4, len(K)), 0)
CYCLED = CYCLE @ LINES + 0.05 * NOISE


def assert_found(result, theta):
    poles = np.exp(theta)
    if np.isrealobj(result.mean):
        poles = np.append(poles, poles[poles.imag != 0].conj())
    assert result.order == len(poles) and result.amplitude_kind == "separate"
    own = match(result.poles, poles)
    assert np.all(np.abs(result.poles[own] - poles) <= 4 * result.pole_errors[own] + 1e-10)


def with_random_phases(poles, sizes, sigma, rng):
    amplitudes = sizes * np.exp(2j * np.pi * rng.random((10, len(poles))))
    return amplitudes @ poles[:, None] ** K[:74] + sigma * white_noise((10, 74), rng)


@pytest.fixture(scope="module")
def cycled():
    return ceapnb.fit(CYCLED)


def test_a_phase_cycle_is_noticed_and_fitted(cycled):
    assert_found(cycled, THETA)
    assert np.all(np.abs(cycled.record_amplitudes - CYCLE) < 3 * cycled.record_amplitude_errors)
    assert cycled.record_sigmas == pytest.approx([0.05] * 4, rel=0.05)
    assert "since they differ by more than noise" in str(cycled)
    told = ceapnb.fit(CYCLED, amplitudes="separate")
    assert np.array_equal(told.poles, cycled.poles) and "differ" not in str(told)


def test_one_named_record_stands_in_for_the_mean(cycled):
    shown = cycled.shown_record
    assert np.array_equal(cycled.mean, CYCLED[shown])
    assert np.array_equal(cycled.amplitudes, cycled.record_amplitudes[shown])
    assert np.std(cycled.residual) == pytest.approx(cycled.noise_levels[0], rel=0.1)
    assert f"record {shown}" in str(pickle.loads(pickle.dumps(cycled)))
    assert cycled.plot().axes[0].get_title() == f"Record {shown} and its model"


def test_the_poles_are_those_of_a_general_least_squares_solver(cycled):
    def residual(parts):
        shapes = np.exp(np.outer(K, parts[:2] + 1j * parts[2:]))
        return (CYCLED.T - shapes @ np.linalg.lstsq(shapes, CYCLED.T)[0]).ravel().view(float)

    best = least_squares(residual, np.append(THETA.real, THETA.imag), xtol=1e-14, ftol=1e-14).x
    assert_allclose(np.log(cycled.poles), best[:2] + 1j * best[2:], atol=1e-8)


def test_sensors_on_a_beam_show_a_mode_that_cancels_and_one_that_a_sensor_misses():
    shapes = np.sin(np.pi * np.outer(np.arange(1, 6) / 6, [1, 2]))
    result = ceapnb.fit(shapes @ LINES.real + 0.02 * white_noise((5, len(K)), 0, real=True))
    assert_found(result, THETA)
    assert_allclose(2 * result.record_amplitudes[:, 2:], shapes, atol=0.02)
    assert result.shown_record != 2  # The middle sensor is on a node.


def test_true_repeats_give_the_numbers_of_their_mean():
    data = SIGNAL.replicates(1, 10)
    found, told = ceapnb.fit(data), ceapnb.fit(data, amplitudes="shared")
    assert str(found) == str(told) and np.array_equal(found.mean, data.mean(axis=0))
    assert (found.amplitude_kind, found.shown_record) == ("shared", None)
    assert np.array_equal(found.record_amplitudes, np.tile(found.amplitudes, (10, 1)))


@pytest.mark.parametrize("noise", ["auto", "white"])
def test_sharing_the_amplitudes_of_records_that_differ_gets_one_doubt(noise):
    doubts = quiet_fit(CYCLED, amplitudes="shared", noise=noise).doubts
    assert sum("amplitudes='separate'" in doubt for doubt in doubts) == 1


@pytest.mark.parametrize("real", [False, True])
@pytest.mark.parametrize(
    ("options", "lines"),
    [
        ({"band": (0.1, 0.125)}, 1),
        ({"band": (0.1, 0.16), "order": 2}, 2),
        ({"order": 2}, 2),
        ({"start": 20, "stop": 250}, 2),
        ({"sigma": 0.05}, 2),
        ({"sigma": np.full(len(K), 0.05)}, 2),
        ({"noise": "white"}, 2),
    ],
)
def test_the_options_work_with_separate_records(options, lines, real):
    data = (CYCLE @ LINES).real + 0.05 * 2**0.5 * NOISE.real if real else CYCLED
    if real and "order" in options:
        options = {**options, "order": 4}
    result = ceapnb.fit(data, **options)
    assert_found(result, THETA[:lines])
    at_start = (CYCLE * np.exp(THETA * result.start))[:, :lines] / (1 + real)
    assert_allclose(result.record_amplitudes[:, -lines:], at_start, atol=0.06)
    assert result.sigma == pytest.approx(0.05, rel=0.15)


@pytest.mark.parametrize("options", [{"decays_only": True}, {"constant": True}])
def test_decays_on_offsets_of_their_own(options):
    theta = np.array([0, -0.01, -0.08])
    sizes = np.array([[1, 1, 1], [-1, -2, 1], [0.3, 1, -2]])
    data = sizes @ np.exp(np.outer(theta, K)) + 0.01 * NOISE[:3].real
    result = ceapnb.fit(data, **options)
    assert_found(result, theta)
    assert result.poles[0] == 1
    assert_allclose(result.record_amplitudes, sizes, atol=0.05)


@pytest.mark.parametrize("sizes", [[1, 1, 1, 1], [1e-3, 1, 1e6, 1]])
def test_each_record_is_weighed_by_its_own_noise(sizes):
    levels = np.array([0.01, 0.03, 0.3, 1])
    data = np.transpose([sizes]) * (CYCLE @ LINES + levels[:, None] * NOISE)
    result = ceapnb.fit(data, amplitudes="separate")
    assert_found(result, THETA)
    assert result.record_sigmas == pytest.approx(levels * sizes, rel=0.12)
    assert np.all(result.pole_errors < 1.1 * ceapnb.fit(data[0]).pole_errors)


@pytest.mark.parametrize("noise", [0, 0.05])
def test_a_dead_channel_changes_nothing(noise):
    data = CYCLE @ LINES + noise * NOISE
    result = ceapnb.fit(np.vstack([data, np.zeros(len(K))]))
    assert_found(result, THETA)
    assert not result.record_amplitudes[-1].any() and result.record_sigmas[-1] == 0
    assert result.sigma == pytest.approx(noise, abs=0.008)


def test_coloured_noise_is_learnt_or_else_doubted():
    data = CYCLE @ LINES + lfilter([0.03], [1, -0.7], NOISE)
    result = ceapnb.fit(data)
    assert_found(result, THETA)
    assert result.noise == "coloured"
    assert "not white" in str(quiet_fit(data, noise="white", order=2).doubts)


@pytest.mark.parametrize(("share", "is_doubted"), [(0, False), (0.4, True)])
def test_noise_that_the_records_share_is_doubted(share, is_doubted):
    for seed in range(3):
        own, common = white_noise(NOISE.shape, (seed, 1)), white_noise(K.shape, (seed, 2))
        noise = np.sqrt(1 - share) * own + np.sqrt(share) * common
        doubts = quiet_fit(CYCLE @ LINES + 0.05 * noise).doubts
        assert ("move together" in str(doubts)) == is_doubted


def test_a_lead_in_padding_and_clipping_are_seen_though_the_mean_is_zero():
    late = np.pad(CYCLE @ LINES, [(0, 0), (60, 0)])[:, : len(K)] + 0.01 * NOISE
    result = quiet_fit(np.pad(late, [(0, 0), (0, 50)]))
    assert (result.start, result.stop) == (60, len(K))
    assert_found(result, THETA)
    clipped = (np.outer([1, -1], LINES[0].real) + 0.01 * NOISE[:2].real).clip(-0.8, 0.8)
    assert "clipped" in quiet_fit(clipped, order=2).doubts[0]


def test_a_bent_line_of_several_sizes_is_one_line():
    line = np.exp(0.7j * K - (K / 100) ** 2)
    with pytest.warns(ceapnb.DataWarning, match="departs from an exponential"):
        result = ceapnb.fit(np.outer([1, 2j, -3], line) + 0.002 * NOISE[:3])
    assert result.order == 1
    sizes = result.record_amplitudes[:, 0]
    assert sizes / sizes[0] == pytest.approx([1, 2j, -3], abs=0.01)


@pytest.mark.parametrize("real", [False, True])
@pytest.mark.parametrize(("step", "order"), [(0.002, None), (0.03, None), (0.001, 2)])
def test_records_that_drift_get_a_doubt_that_says_so(step, order, real):
    data = LINES.sum(axis=0) * np.exp(1j * step * np.outer([0, 1, 2.5, 3], K)) + 0.03 * NOISE
    result = quiet_fit(data.real if real else data, order=order and order * (1 + real))
    (doubt,) = [doubt for doubt in result.doubts if "frequencies seem to differ" in doubt]
    assert np.abs(np.array(doubt.frequencies) - 0.7 / (2 * np.pi)).min() < 0.02


def test_counts_of_several_exposures_are_still_added_up():
    counts = np.random.default_rng(0).poisson(np.outer([1, 3], 900 * np.exp(-K / 40) + 5))
    result = quiet_fit(counts)
    assert (result.noise, result.amplitude_kind, result.order) == ("poisson", "shared", 2)
    with pytest.raises(ValueError, match="cannot have separate amplitudes"):
        ceapnb.fit(counts, noise="poisson", amplitudes="separate")
    with pytest.raises(ValueError, match="amplitudes must be"):
        ceapnb.fit(counts, amplitudes="own")


@pytest.mark.parametrize("shape", [(1, 50), (2, 2), (2, 3), (3, 7), (5, 20), (4, 600)])
@pytest.mark.parametrize("real", [False, True])
def test_separate_records_of_pure_noise_have_order_zero(shape, real):
    result = quiet_fit(white_noise(shape, 1, real=real), amplitudes="separate")
    assert result.record_amplitudes.shape == (shape[0], 0) and result.rows() == []


def test_rows_are_the_tables_rows_as_plain_numbers():
    record = 3 + 2 * LINES[0].real + 4 * np.exp(-0.05 * K) + 0.01 * NOISE[0].real
    result = ceapnb.fit(record, dt=0.5, constant=True)
    rows = result.rows()
    for row, cells in zip(rows, result.table().rows, strict=True):
        for name, cell in zip(["frequency", "decay_rate", "amplitude"], cells, strict=False):
            value, error = map(float, cell.split("±"))
            assert row[name] == pytest.approx(value, abs=error / 10)
            assert row[f"{name}_error"] == pytest.approx(error, rel=0.05)
    assert [row["lifetime"] for row in rows if not row["frequency"]] == [
        pytest.approx(10, 0.01),
        None,
    ]
    assert {type(value) for row in rows for value in row.values()} == {float, type(None)}
    assert json.loads(json.dumps(rows, allow_nan=False)) == rows
    csv.DictWriter(io.StringIO(), rows[0]).writerows(rows)


@pytest.mark.trials
@pytest.mark.parametrize(("sigma", "wanted"), [(1, 0.95), (2, 0.95), (3, 0.9)])
def test_the_papers_close_pair_is_found_under_random_phases(sigma, wanted):
    rng = np.random.default_rng(sigma)
    draws = (with_random_phases(SIGNAL.poles, SIGNAL.amplitudes, sigma, rng) for _ in range(60))
    fits = [quiet_fit(data) for data in draws]
    assert np.mean([resolved(fit.poles, SIGNAL.poles[2:4]) for fit in fits]) >= wanted
    assert np.mean([bool(fit.doubts) for fit in fits]) <= 0.05
    misses = [np.abs(fit.poles - SIGNAL.poles[:, None]) / fit.pole_errors for fit in fits]
    assert np.mean([miss.min(axis=1) < DISC_95 for miss in misses]) >= 0.9


@pytest.mark.trials
def test_one_pole_in_place_of_the_pair_is_seldom_split():
    rng = np.random.default_rng(0)
    poles = np.append(SIGNAL.poles[[0, 1, 4]], np.exp(0.41j * np.pi))
    fits = [quiet_fit(with_random_phases(poles, [6, 3, 20, 1.4], 2, rng)) for _ in range(60)]
    assert np.mean([np.sum(np.abs(fit.poles - poles[-1]) < 0.2) > 1 for fit in fits]) <= 0.05
