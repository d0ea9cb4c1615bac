"""True neighbours stay poles, and a line that is not an exponential stays one line."""

import numpy as np
import pytest
from scipy.ndimage import gaussian_filter1d
from scipy.signal import lfilter

import ceapnb
from ceapnb.beyond.fitting.order.candidate import Candidate
from ceapnb.beyond.fitting.order.line_contest import PAIR, contest
from ceapnb.beyond.fitting.posing.problem import Problem
from ceapnb.beyond.fitting.posing.request import Request
from ceapnb.beyond.fitting.solve import solve
from ceapnb.experiment.paper import SIGNAL
from ceapnb.experiment.scores import resolved
from ceapnb.model import white_noise
from ceapnb_book.chapter.studies import measurements
from ceapnb_book.chapter.studies.measurements import scored, summary
from ceapnb_book.chapter.studies.peers import quiet_fit

K = np.arange(800)
U = K / len(K)
SWING = np.exp(-2 * U) / (2 - np.exp(-2 * U))
SHAPES = {
    "Gaussian": np.exp(-12 * U**2),
    "Voigt": np.exp(-2 * U - 7 * U**2),
    "chirp": np.exp(-3 * U + 6j * U**2),
    "pendulum": SWING * np.exp(8j * np.cumsum(SWING**2) / len(K)),
}


def recorded(line, how):
    """Return a line as one kind of record, at a peak signal-to-noise ratio of 2,000 or more."""
    noise = 5e-4 * white_noise(K.shape, 0)
    return {
        "complex": (line + noise, {}),
        "real": ((line + noise).real, {}),
        "coloured": (line + lfilter([0.6], [1, -0.8], noise), {}),
        "band": (line + noise, {"band": (0.12, 0.2)}),
        "rounded": (line.real.round(6), {}),
        "exact": (line, {}),
    }[how]


KINDS = ["complex", "real", "coloured", "band", "rounded", "exact"]


@pytest.mark.parametrize(
    ("shape", "how"), [*zip(list(SHAPES) * 3, KINDS + KINDS[::-1], strict=True)]
)
def test_a_smooth_line_is_one_line_at_its_mean_frequency(shape, how):
    data, options = recorded(SHAPES[shape] * np.exp(1j * K), how)
    with pytest.warns(ceapnb.DataWarning) as said:
        result = ceapnb.fit(data, **options)
    assert result.order == 1 + np.isrealobj(data) and "departs" in str(said[0].message)
    phase = np.unwrap(np.angle(SHAPES[shape]))
    mean_angle = 1 + np.polyfit(K, phase, 1, w=np.abs(SHAPES[shape]))[0]
    assert np.angle(result.poles[-1]) == pytest.approx(mean_angle, abs=1e-4)


@pytest.mark.parametrize("how", KINDS)
@pytest.mark.parametrize(
    ("rates", "heights"),
    [
        ([-5 - 8j, -5, -5 + 8j], [0.25, 0.5, 0.25]),
        ([-4 - 40j, -4, -4 + 40j], [0.02, 1, 0.02]),
        ([-25j, 0, 25j], [0.01, 1, 0.01]),
    ],
    ids=["triplet", "satellites", "sidebands"],
)
def test_true_neighbours_are_poles_and_raise_no_doubt(rates, heights, how):
    data, options = recorded(np.exp(np.outer(U, rates)) @ heights * np.exp(1j * K), how)
    result = ceapnb.fit(data, **options)
    found = np.log(result.poles[result.poles.imag > 0])
    assert found == pytest.approx(1j + np.array(rates) / len(K), abs=3e-4)


@pytest.mark.trials
def test_random_clusters_reach_the_bound():
    found = summary([scored(measurements.cluster, "white", seed) for seed in range(500, 520)])
    assert found["right"] >= 0.95 and found["error"] < 1.25


def test_three_exact_poles_are_kept_however_smooth_their_sum():
    assert ceapnb.fit(np.exp(np.outer(U, [-3 + 400j, -3 + 401j, -3 + 402j])) @ [1, 3, 1]).order == 3


def test_three_widths_at_one_frequency_are_three_poles():
    line = np.exp(np.outer(U, [-3, -13, -55])).sum(axis=1) * np.exp(1j * K)
    assert ceapnb.fit(recorded(line, "complex")[0]).order == 3


def test_a_faint_voigt_line_keeps_its_pair_and_names_the_other_account():
    record = SHAPES["Voigt"] * np.exp(1j * K) + 0.05 * white_noise(K.shape, 1)
    result = quiet_fit(record)
    assert result.order == 2 and "2 close lines and one line" in result.doubts[0]


def test_a_line_gives_way_once_its_cluster_fits_better():
    """The shape is learnt on a Gaussian, and the record is then swapped for its cluster's sum."""
    record = recorded(SHAPES["Gaussian"] * np.exp(1j * K), "complex")[0]
    bent = solve(record[None], Request()).found
    (line,) = bent.problem.bent_lines
    shapes = np.exp(np.outer(K, line.cluster))
    cluster = shapes @ np.linalg.lstsq(shapes, bent.problem.as_recorded().y)[0]
    quiet = Problem(cluster + 1e-7 * white_noise(K.shape, 2)).with_bent_lines((line,))
    undone = contest(Candidate.fitted(quiet, bent.model.modes), PAIR, may_wander=True)
    assert not undone.problem.bent_lines and undone.model.order == len(line.cluster)


@pytest.mark.trials
def test_a_blend_is_split_where_no_other_start_finds_the_pair():
    fits = [quiet_fit(SIGNAL.replicates(3, 10, seed), order=5) for seed in range(200)]
    assert np.mean([resolved(fit.poles, SIGNAL.poles[:2]) for fit in fits]) >= 0.47


@pytest.mark.trials
def test_lines_that_all_wander_stop_the_search_early():
    k, rng = np.arange(20_000), np.random.default_rng(0)
    phases = gaussian_filter1d(rng.normal(size=(12, len(k))), 150)
    lines = np.exp(-2e-4 * k + 1j * (0.25 * np.arange(1, 13)[:, None] * k + phases))
    record, rounds = 0.3 ** np.arange(12) @ lines + 1e-6 * white_noise(k.shape, 0), []
    found = solve(record[None], Request(noise="auto", report=rounds.append)).found
    assert found.cut_short and found.model.order < 32 and len(rounds) <= 35


@pytest.mark.trials
@pytest.mark.parametrize(("rate", "neighbour"), [(0, 0), (3, 0.3)])
def test_a_wandering_line_is_not_taken_for_noise_in_silence(rate, neighbour):
    k, swallowed = np.arange(256), 0
    for seed in range(3):
        rng = np.random.default_rng(seed)
        phase = gaussian_filter1d(rng.normal(size=len(k)), 4)
        line = np.exp(-rate * k / len(k)) * np.cos(k + phase / phase.std())
        other = neighbour * np.exp(-k / 100) * np.cos(2.5 * k)
        result = quiet_fit(line + other + 1e-3 * rng.normal(size=len(k)))
        assert result.doubts or result.order == 2 + 2 * bool(neighbour)
        swallowed += "taken for noise" in str(result.doubts)
    assert swallowed


@pytest.mark.trials
@pytest.mark.parametrize(
    ("feedback", "height"), [([1, -0.9], 0), ([1, 0.9], 0), ([1, -1.6, 0.8], 0), ([1, -1, 0.8], 5)]
)
def test_ordinary_coloured_noise_is_not_suspected_of_hiding_a_line(feedback, height):
    for seed in range(3):
        noise = lfilter([1], feedback, np.random.default_rng(seed).normal(size=len(K)))
        result = quiet_fit(height * np.exp(-5 * U) * np.cos(2 * K) + noise)
        assert result.order == 2 * bool(height) and not result.doubts
