"""`run_experiment`, held to a scoring loop that shares none of its scoring code."""

import warnings
from itertools import permutations

import matplotlib.pyplot as plt
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.optimize import minimize

import ceapnb
from ceapnb import Signal, run_experiment
from ceapnb.experiment.draws import draw_seeds
from ceapnb.experiment.nulls import best_imitation, merged
from ceapnb.experiment.paper import FIGURES
from ceapnb.experiment.periodogram import periodogram

PAIR = np.exp([-0.01 + 1.0j, -0.02 + 1.17j])
SIGNAL = Signal.of([PAIR[0], -0.9j, PAIR[1]], [1, 2, 0.8j], n=30)
REGION = (0.1, 0.8, 0.5, 1.2)
SIGMA, RECORDS, DRAWS = 0.9, 4, 12
METHODS = ["closed-form", "fit", "periodogram"]
QUIET = {"progress": False, "workers": 1}


@pytest.fixture(scope="module")
def result():
    return run_experiment(SIGNAL, SIGMA, RECORDS, REGION, DRAWS, 5, METHODS, **QUIET)


def in_region(z):
    return REGION[0] <= z.real <= REGION[1] and REGION[2] <= z.imag <= REGION[3]


def spectrum_peaks(records):
    """Walk downhill both ways from each maximum, and keep those with a valley on both sides."""
    power = np.abs(np.fft.fft(records.mean(axis=0), 64 * records.shape[1])) ** 2
    tops = []
    for i in np.flatnonzero((power > np.roll(power, 1)) & (power > np.roll(power, -1))):
        ahead = np.roll(power, -i)[1:]
        valleys = []
        for path in (ahead, ahead[::-1]):
            higher = np.flatnonzero(path > power[i])
            valleys.append(path[: higher[0] if higher.size else None].min())
        if max(valleys) <= 0.9 * power[i]:
            tops.append(i)
    tops.sort(key=lambda i: -power[i])
    return [np.exp(2j * np.pi * i / len(power)) for i in tops]


def offered(method, records):
    if method == "fit":
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", ceapnb.DataWarning)
            return list(ceapnb.fit(records).poles)
    if method == "periodogram":
        peaks = spectrum_peaks(records)
    else:
        peaks = ceapnb.estimate_density(records, REGION, sigma=SIGMA, method=method).peaks
    return [z for z in peaks if in_region(z)][:2]


def shows_pair(places, spacings):
    reach = spacings * abs(PAIR[0] - PAIR[1])
    choices = permutations(places, 2)
    return any(abs(a - PAIR[0]) < reach and abs(b - PAIR[1]) < reach for a, b in choices)


def one_pole_for(poles, amplitudes, n):
    """Fit one exponential by a simplex search, from many starts round the circle."""
    k = np.arange(n)
    samples = sum(c * z**k for z, c in zip(poles, amplitudes, strict=True))

    def fitted(x):
        column = np.exp(complex(*x) * k)
        amplitude = np.vdot(column, samples) / np.vdot(column, column)
        return np.linalg.norm(samples - amplitude * column), amplitude

    angles = np.angle(poles[0]) + np.linspace(-0.4, 0.4, 7)
    options = {"method": "Nelder-Mead", "tol": 1e-10}
    runs = [minimize(lambda x: fitted(x)[0], [-0.02, angle], **options) for angle in angles]
    best = min(runs, key=lambda run: run.fun)
    return np.exp(complex(*best.x)), fitted(best.x)[1], best.fun


@pytest.mark.parametrize("method", METHODS)
def test_the_scores_are_those_of_a_separate_loop(result, method):
    pole, amplitude, _ = one_pole_for(PAIR, [1, 0.8j], SIGNAL.n)
    null = Signal.of([-0.9j, pole], [2, amplitude], SIGNAL.n)
    expected = {}
    for prefix, signal in (("", SIGNAL), ("null_", null)):
        draws = [signal.replicates(SIGMA, RECORDS, seed) for seed in draw_seeds(5, DRAWS)]
        places = [offered(method, records) for records in draws]
        expected[f"{prefix}loose"] = np.mean([shows_pair(each, 1) for each in places])
        expected[f"{prefix}strict"] = np.mean([shows_pair(each, 0.5) for each in places])
    assert {name: getattr(result.scores[method], name) for name in expected} == expected


def test_that_comparison_is_not_one_of_all_or_nothing(result):
    scores = result.scores.values()
    assert len({share for s in scores for share in (s.loose, s.strict, s.null_loose)}) >= 4


def test_the_result_does_not_depend_on_the_number_of_workers(result):
    again = run_experiment(SIGNAL, SIGMA, RECORDS, REGION, DRAWS, 5, METHODS, workers=2)
    assert again.scores == result.scores
    assert_array_equal(again.pictures["closed-form"].values, result.pictures["closed-form"].values)


def test_neighbouring_seeds_share_no_draw():
    assert not set(draw_seeds(0, 200)) & set(draw_seeds(1, 200))
    assert draw_seeds(7, 50)[:20] == draw_seeds(7, 20)


def test_the_result_prints_its_scores_and_draws_a_panel_for_each_method(result):
    line = next(line for line in str(result).splitlines() if line.split()[:1] == ["fit"])
    assert line.split()[1] == f"{result.scores['fit'].loose:.0%}"
    assert "no decay rates" in str(result) and "<table" in result._repr_html_()
    figure = result.plot()
    assert len(figure.axes) == len(METHODS)
    plt.close(figure)


def test_the_default_region_is_a_square_round_the_closest_pair():
    found = run_experiment(SIGNAL, draws=1, methods=["periodogram"], **QUIET)
    x_min, x_max, y_min, y_max = found.region
    assert x_max - x_min == pytest.approx(y_max - y_min)
    assert complex(x_min + x_max, y_min + y_max) / 2 == pytest.approx(PAIR.mean())
    assert_array_equal(found.pair, PAIR)


def test_a_region_with_one_pole_gives_pictures_and_says_why_there_are_no_scores():
    found = run_experiment(SIGNAL, region=(-0.3, 0.3, -1.2, -0.6), methods=METHODS, **QUIET)
    assert not found.scores and list(found.pictures) == METHODS
    assert "only one pole" in str(found)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"region": (-1, -0.5, 0, 0.5)}, "holds no pole"),
        ({"methods": ["fft"]}, "periodogram"),
        ({"methods": []}, "methods is empty"),
        ({"signal": Signal.of(PAIR, [1, 1], 3)}, "too few samples"),
        ({"signal": Signal.of([0.5, 0.5], [1, 1], 30)}, "the same"),
        ({"signal": Signal.of([], [], 30)}, "no pole"),
        ({"signal": Signal.of([1e9, 2], [1, 1], 300)}, "overflows"),
        ({"signal": np.ones(30)}, "Signal.of"),
        ({"sigma": 0}, "sigma"),
        ({"replicates": 0}, "replicates"),
        ({"draws": 0}, "draws"),
    ],
)
def test_bad_input_is_refused_with_its_cause(arguments, cause):
    with pytest.raises(ValueError, match=cause):
        run_experiment(**({"signal": SIGNAL} | arguments), **QUIET)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (([0.5, 0.6], [1], 10), "one amplitude"),
        (([np.nan], [1], 10), "poles"),
        (([0.5], [1], 2.5), "whole number"),
    ],
)
def test_a_signal_checks_what_it_is_made_of(arguments, cause):
    with pytest.raises(ValueError, match=cause):
        Signal.of(*arguments)


@pytest.mark.parametrize("seed", range(4))
def test_no_single_pole_imitates_a_pair_better_than_the_null_does(seed):
    rng = np.random.default_rng(seed)
    poles = np.exp(-rng.uniform(0, 0.1, 2) + 1j * (1 + np.array([0, rng.uniform(0.03, 0.3)])))
    amplitudes = rng.uniform(0.5, 2, 2) * np.exp(2j * np.pi * rng.random(2))
    pair = Signal.of(poles, amplitudes, 40)
    misfit = np.linalg.norm(best_imitation(pair).samples - pair.samples)
    assert misfit <= one_pole_for(poles, amplitudes, 40)[2] * (1 + 1e-6)


def test_the_merged_pole_starts_as_the_pair_does():
    pair = Signal.of(PAIR, [1, 0.8j], 30)
    assert_allclose(merged(pair).samples[:2], pair.samples[:2])


def test_a_null_has_the_same_noise_as_its_experiment():
    setup, null = FIGURES[2], FIGURES[2].null()
    noise = setup.data(3) - setup.signal.samples
    assert_allclose(null.data(3) - null.stand_in.samples, noise, atol=1e-12)


@pytest.mark.parametrize("frequency", [0.0, 0.2137, -0.5])
def test_the_periodogram_of_a_tone_peaks_at_its_frequency_with_the_power_n(frequency):
    tone = np.exp(2j * np.pi * frequency * np.arange(50))
    spectrum = periodogram(np.array([tone, tone]))
    assert abs(spectrum.peaks[0] - tone[1]) < 2 * np.pi / (64 * 50)
    assert spectrum.power.max() == pytest.approx(50, rel=1e-3)
