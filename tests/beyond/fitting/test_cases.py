"""Signals whose answer is known exactly."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy.signal import lfilter

import ceapnb
from ceapnb.beyond.fitting.least_squares.factors import r_factor
from ceapnb.beyond.fitting.order.subspace import Subspace
from ceapnb.beyond.fitting.posing.problem import Problem
from ceapnb.experiment.paper import SIGNAL
from ceapnb.experiment.scores import match
from ceapnb.model import Signal, white_noise
from ceapnb_book.chapter.studies.peers import quiet_fit

TONES = sum(np.sin(2 * np.pi * f * 0.01 * np.arange(500)) for f in (20, 20.15, 20.3))


def assert_poles(result, poles, tolerance):
    assert result.order == len(poles)
    assert_allclose(result.poles[match(result.poles, np.asarray(poles))], poles, atol=tolerance)


@pytest.mark.parametrize(
    "record",
    [TONES, np.float32(TONES), np.round(TONES, 5), np.round(1e4 * TONES).astype(np.int16)],
    ids=["double", "single", "decimals", "integers"],
)
def test_three_close_sines_are_three_tones_however_they_were_stored(record):
    result = ceapnb.fit(record, dt=0.01)
    assert_allclose(result.frequencies, [-20.3, -20.15, -20, 20, 20.15, 20.3], atol=1e-3)


@pytest.mark.parametrize("seed", range(5))
def test_a_dozen_crowded_modes_in_128_samples(seed):
    rng = np.random.default_rng(seed)
    poles = np.exp(-rng.uniform(0.005, 0.05, 12) + 2j * np.pi * rng.uniform(0.1, 0.25, 12))
    signal = Signal(poles, rng.uniform(0.5, 2, 12) * np.exp(6j * rng.random(12)), 128)
    assert_poles(ceapnb.fit(signal.samples), poles, 1e-4)


@pytest.mark.parametrize("seed", range(6))
def test_the_patterns_of_rounding_are_not_modes(seed):
    rng, t = np.random.default_rng(seed), 3 + 0.01 * np.arange(200)
    assert (
        ceapnb.fit(np.exp(2j * np.pi * np.outer(t, rng.uniform(20, 48, 2))).sum(axis=1)).order == 2
    )


def test_a_long_ring_down_is_one_real_oscillation():
    t = 0.001 * np.arange(10_000)
    record = 3 * np.exp(-0.05 * t) * np.cos(2 * np.pi * 7 * t)
    result = ceapnb.fit(record, dt=0.001)
    assert_allclose([result.frequencies, result.decay_rates], [[-7, 7], [0.05, 0.05]], rtol=1e-9)
    (row,) = [line for line in str(result).splitlines() if "±" in line]
    assert row.startswith("7 ± ") and "  3 ± " in row
    assert "1 real oscillation" in str(result) and "No dt" not in str(result)
    assert "No dt was given" in str(ceapnb.fit(record))


@pytest.mark.parametrize(
    ("record", "poles"),
    [
        (np.zeros(50), []),
        (np.zeros((3, 50)), []),
        (np.full(50, 3), [1]),
        (np.full(51, 0.1 + 2j), [1]),
        ([1, 0.5, 0.25], [0.5]),
        (np.eye(30)[0], [0]),
        ((-0.9) ** np.arange(30), [-0.9]),
        (2 ** np.arange(40), [2]),
        ([1, 1, 2, 3, 5, 8, 13, 21, 34, 55, 89, 144], [(1 + 5**0.5) / 2, (1 - 5**0.5) / 2]),
        (np.tile(SIGNAL.samples, (4, 1)), SIGNAL.poles),
        (SIGNAL.samples[:-1], SIGNAL.poles),
    ],
)
def test_plain_records(record, poles):
    result = ceapnb.fit(record)
    assert_poles(result, poles, 1e-9)
    assert_allclose(result.model, result.mean, atol=1e-9 * np.abs(record).max())
    assert f"Order {len(poles)}" in str(result) and result.plot().axes


@pytest.mark.parametrize("scale", [1e-20, 1e20, 1e-200, 1e200, -3j])
@pytest.mark.parametrize("count", [1, 10])
def test_units_change_only_amplitudes_and_sigma(scale, count):
    data = SIGNAL.replicates(0.3, count)
    plain, scaled = ceapnb.fit(data), ceapnb.fit(scale * data)
    assert_allclose(scaled.poles, plain.poles, rtol=1e-7)
    assert_allclose(scaled.amplitudes, scale * plain.amplitudes, rtol=1e-5)
    assert_allclose(scaled.pole_errors, plain.pole_errors, rtol=1e-5)
    assert scaled.sigma == pytest.approx(abs(scale) * plain.sigma)


def test_identical_noisy_replicates_count_as_one_record():
    record = SIGNAL.replicates(0.3, 1)
    one, copies = ceapnb.fit(record), ceapnb.fit(np.repeat(record, 3, axis=0))
    assert_allclose(copies.pole_errors, one.pole_errors)


def test_a_growing_mode_beside_a_decaying_one():
    signal = Signal.of([1.05j, 0.9], [0.01, 5], 201)
    result = ceapnb.fit(signal.replicates(0.05, 1))
    assert_poles(result, signal.poles, 0.003)
    assert_allclose(result.amplitudes, [5, 0.01], rtol=0.03)


@given(st.integers(0, 10**6), st.integers(0, 2), st.integers(1, 2))
def test_real_data_give_exact_conjugates(seed, singles, pairs):
    rng, k = np.random.default_rng(seed), np.arange(61)[:, None]
    poles = np.append([0.9, -0.8][:singles], 0.97 * np.exp(1j * np.arange(1, pairs + 1)))
    record = (poles**k @ rng.uniform(2, 5, len(poles))).real + 0.01 * rng.normal(size=61)
    result = ceapnb.fit(record, order=singles + 2 * pairs)
    modes = set(zip(result.poles, result.amplitudes, strict=True))
    assert modes == {(z.conjugate(), c.conjugate()) for z, c in modes}
    assert_poles(result, np.append(poles, poles[singles:].conj()), 0.01)


def test_the_highest_order_interpolates_and_says_that_errors_are_unknown():
    with pytest.warns(ceapnb.DataWarning, match="need sigma"):
        result = ceapnb.fit(white_noise((10,), 0), order=5)
    assert np.abs(result.residual).max() < 1e-10 and np.isnan(result.pole_errors).all()


def test_the_longest_promised_record():
    signal = Signal.of([0.9999 * np.exp(1j), 0.9999 * np.exp(1.001j), 0.8], [1, 1, 30], 65_536)
    result = ceapnb.fit(signal.replicates(1, 1))
    assert_poles(result, signal.poles, 5 * signal.cramer_rao().max())
    assert (np.abs(result.poles[1:] - signal.poles[:2]) < 3 * signal.cramer_rao()[:2]).all()


@pytest.mark.parametrize("degree", [1, 2])
def test_the_compressed_factor_matches_a_full_qr(degree):
    theta, y = np.array([-0.3 + 1j, -1e-3 + 2j, 2e-3 - 1j]), white_noise((1003,), 0)
    k = np.arange(1003)[:, None] - [0, 0, 1002]
    matrix = np.column_stack([*(k**d * np.exp(k * theta) for d in range(degree + 1)), y])
    expected, scale = np.abs(np.linalg.qr(matrix, mode="r")), np.linalg.norm(matrix, axis=0)
    factor = r_factor(Problem(y), theta, degree)
    assert_allclose(np.abs(factor) / scale, expected / scale, atol=1e-11)


def test_the_partial_svd_gives_the_poles_of_a_full_one():
    y = Signal.of([0.999j, -0.995, 0.99], [1, 2, 3], 700).replicates(0.1, 1)[0]
    basis = np.linalg.svd(np.lib.stride_tricks.sliding_window_view(y, 350))[0][:, :3]
    expected = np.linalg.eigvals(np.linalg.pinv(basis[:-1]) @ basis[1:])
    found = np.exp(Subspace(y).modes(3).theta)
    assert_allclose(found[match(found, expected)], expected, atol=1e-7)


def test_warnings_name_the_assumption_that_fails():
    line, noise = 10 * np.exp((1j - 0.01) * np.arange(256)), white_noise((6, 256), 0)
    with pytest.warns(ceapnb.DataWarning, match="residual is not white"):
        ceapnb.fit(line + lfilter([1], [1, -0.6], noise[0]), noise="white")
    with pytest.warns(ceapnb.DataWarning) as said:
        ceapnb.fit(line + lfilter([1], [1, -0.6], noise), noise="white")
    assert "between replicates is not white" in str(said[-1].message)
    with pytest.warns(ceapnb.DataWarning, match="differ by more than noise"):
        ceapnb.fit(line * np.exp(0.2j * np.arange(6))[:, None] + noise, amplitudes="shared")
    with pytest.warns(ceapnb.DataWarning, match="times what sigma explains"):
        ceapnb.fit(line + noise[0], sigma=0.1, order=1)


@pytest.mark.trials
@pytest.mark.parametrize(("real", "correlation"), [(True, 0.6), (False, 0.45)])
def test_a_short_residual_is_called_coloured_only_when_it_is(real, correlation):
    def doubted(seed, memory):
        record = lfilter([1], [1, -memory], white_noise((90,), seed, real=real))
        return bool(quiet_fit(record, order=0, noise="white", start=0).doubts)

    assert np.mean([doubted(seed, correlation) for seed in range(40)]) >= 0.8
    assert not any(doubted(seed, 0) for seed in range(200))
