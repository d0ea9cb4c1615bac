import dataclasses
import doctest
import pickle

import matplotlib.pyplot as plt
import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.optimize import least_squares
from scipy.signal import lfilter
from scipy.stats import binomtest

import ceapnb
from ceapnb.beyond.fitting.posing.whitening import Noise
from ceapnb.beyond.pair_test import api
from ceapnb.beyond.pair_test.simulation import coloured
from ceapnb.experiment.paper import SIGNAL
from ceapnb.model import white_noise
from ceapnb_book.chapter.studies import pair_trials

pytestmark = pytest.mark.filterwarnings("ignore::ceapnb.DataWarning")

K = np.arange(200)


def line(frequency, rate=0.005, k=K):
    return np.exp((-rate + 2j * np.pi * frequency) * k)


def noisy(signal, sigma=0.05, seed=0):
    return signal + sigma * white_noise(signal.shape, seed, real=np.isrealobj(signal))


def ask(data, near, draws=19, **options):
    return ceapnb.one_or_two(data, near, draws=draws, progress=False, **options)


SINGLE = noisy(line(0.2) + line(-0.1))
PAIR = noisy(line(0.2) + line(0.203) + line(-0.1))


def test_the_example_in_the_docstring():
    outcome = doctest.testmod(api)
    assert outcome.attempted and not outcome.failed


def test_the_gain_is_the_likelihood_ratio_that_scipy_finds():
    def least_sum(frequencies):
        def residual(x):
            columns = np.exp(np.outer(K, x.view(complex)))
            return (PAIR - columns @ np.linalg.lstsq(columns, PAIR)[0]).view(float)

        start = (-0.005 + 2j * np.pi * np.array(frequencies)).view(float)
        return 2 * least_squares(residual, start, x_scale=1e-3).cost

    one, two = least_sum([0.2015, -0.1]), least_sum([0.2, 0.203, -0.1])
    test = ask(PAIR, 0.2)
    assert test.gain == pytest.approx((200 - 6) * np.log(one / two), rel=1e-3)
    sums = [np.sum(np.abs(fit.residual) ** 2) for fit in (test.one, test.two)]
    assert_allclose(sums, [one, two], rtol=1e-6)


def test_the_p_value_counts_the_record_among_the_simulations():
    test = ask(SINGLE, 0.2, draws=39)
    assert test.p_value == (1 + sum(test.simulated_gains >= test.gain)) / 40 > 0.05
    assert (test.one.order, test.two.order) == (2, 3)
    assert ask(PAIR, 0.2, draws=39).p_value == 1 / 40


def test_the_seed_alone_decides_the_simulations_and_units_do_not():
    gains = ask(SINGLE, 0.2, seed=3).simulated_gains
    rescaled = ask(1e-9 * SINGLE, 200, dt=1e-3, seed=3)
    assert_allclose(rescaled.simulated_gains, gains, atol=0.1)
    assert not np.allclose(ask(SINGLE, 0.2, seed=4).simulated_gains, gains, atol=0.1)


@pytest.mark.parametrize(
    ("first", "second", "near", "options"),
    [
        (line(0.2).real, line(0.203).real, 0.2, {}),
        (line(0.2).real, line(0.203).real, -0.2, {"band": (0.18, 0.22)}),
        (line(-0.2), line(-0.203), -0.2, {"band": (-0.22, -0.18)}),
        (line(0.499), line(-0.498), 0.5, {}),
        (line(0.2), line(0.203), 0.2, {"sigma": np.full(200, 0.05), "start": 10}),
        (line(0, 0.02).real, 2 * line(0, 0.1).real, 0, {}),
        (line(0, 0.02).real, 2 * line(0, 0.1).real, 0, {"band": (0, 0.05)}),
        (line(0, 0.02).real + 1, 2 * line(0, 0.1).real, 0, {"constant": True}),
        (line(0.5, 0.02).real, 2 * line(0.5, 0.1).real, 0.5, {}),
        (line(0.5, 0.02).real, 2 * line(0.5, 0.1).real, 0.5, {"band": (0.45, 0.5)}),
    ],
)
def test_it_tells_one_from_two_beside_another_line(first, second, near, options):
    other = line(0.35).real
    assert ask(noisy(first + other), near, **options).gain < 6
    test = ask(noisy(first + second + other), near, **options)
    assert test.p_value == 0.05 and test.gain > 15
    assert len(test.pair) == 2 * len(test.single) == 2 * (test.two.order - test.one.order)
    assert_allclose(np.abs(test.two.frequencies[test.pair]), abs(near), atol=0.005)


def test_two_decays_of_counts_are_found_above_their_background():
    counts = np.random.default_rng(0).poisson(900 * (np.exp(-K / 30) + np.exp(-K / 8)) + 5)
    test = ask(counts, 0)
    assert test.p_value == 0.05 and test.two.noise == "poisson"
    assert_allclose(np.sort(1 / test.two.decay_rates[test.pair]), [8, 30], rtol=0.2)
    assert "constant background" in str(test)


def test_a_separate_neighbour_is_fitted_and_not_counted():
    test = ask(noisy(line(0.2, 0) + 3 * line(0.211, 0)), 0.2)
    assert test.p_value > 0.05 and "one other line, at 0.21" in str(test)
    assert_allclose(test.one.frequencies, [0.2, 0.211], atol=1e-4)


def test_two_lines_on_either_side_of_the_frequency_are_a_pair():
    assert ask(noisy(line(0.195, 0) + line(0.205, 0)), 0.2).gain > 100


def test_a_colour_does_not_swallow_the_second_pole():
    noise = lfilter([1], [1, -0.8], white_noise((200,), 0))
    test = ask(line(0.1) + line(0.103) + 0.05 * noise, 0.1, noise="coloured")
    assert test.p_value == 0.05 and test.gain > 10 * test.simulated_gains.max()


def test_a_sigma_that_is_too_small_does_not_inflate_the_gain():
    honest = ask(SINGLE, 0.2, sigma=0.05)
    assert ask(SINGLE, 0.2, sigma=0.042).gain < 1.1 * honest.gain


def test_a_line_that_drifts_rejects_one_pole_with_a_doubt():
    with pytest.warns(ceapnb.DataWarning, match="departs from an exponential"):
        test = ask(noisy(line(0.2) * np.exp(1e-4j * (K - 100) ** 2), 0.01), 0.2)
    assert test.p_value == 0.05 and "order" not in str(test)


def test_a_drift_in_another_line_is_neither_counted_nor_doubted():
    test = ask(noisy(line(0.2) + line(-0.1) * np.exp(1e-4j * (K - 100) ** 2), 0.01), 0.2)
    assert test.p_value > 0.05 and not test.doubts


def test_three_poles_are_owned_up_to():
    test = ask(noisy(line(0, 0.01).real + line(0, 0.05).real + line(0, 0.3).real, 1e-3), 0)
    assert test.p_value == 0.05 and "puts 3 poles here" in test.doubts[-1]


def test_an_offset_that_passes_for_a_second_decay_is_doubted():
    test = ask(noisy(line(0, 0.03).real + 1, 0.01), 0)
    assert test.p_value == 0.05 and "constant=True" in test.doubts[-1]
    assert not ask(noisy(line(0, 0.1).real + line(0, 0.02).real, 0.01), 0).doubts


@pytest.mark.parametrize("part", [np.asarray, np.real])
def test_records_whose_mean_cancels_are_tested_together(part):
    turns = 1j ** np.arange(4)[:, None]
    single = ask(noisy(part(turns * line(0.2))), 0.2)
    assert single.p_value > 0.05 and single.one.amplitude_kind == "separate"
    pair = ask(noisy(part(turns * line(0.2) + turns**2 * line(0.202))), 0.2)
    assert pair.p_value == 0.05 and pair.two.record_amplitudes.shape == (4, pair.two.order)
    assert "those of record" in str(pair)
    plt.close(pair.plot())


def test_records_whose_frequencies_differ_are_doubted():
    records = noisy(np.array([line(0.2 + shift) for shift in (-0.001, 0, 0.001)]))
    for amplitudes in ("auto", "shared"):
        assert "differ" in " ".join(ask(records, 0.2, amplitudes=amplitudes).doubts)


def test_a_long_record_is_tested_in_a_band():
    k = np.arange(20_000)
    single = line(0.2, 1e-4, k) + line(0.3, 1e-4, k)
    test = ask(noisy(single, 1), 0.2)
    assert test.p_value > 0.05 and test.one.order == 1 and "only frequencies from" in str(test)
    assert ask(noisy(single + line(0.20003, 1e-4, k), 1), 0.2).gain > 50


def test_a_lead_in_is_left_out_with_the_doubt_of_the_fit():
    test = ask(noisy(np.append(np.zeros(40), line(0.2)), 0.01), 0.2)
    assert test.one.start == test.two.start == 40 and "lead-in" in test.doubts[0]


def test_a_record_without_noise_is_tested_at_a_given_sigma():
    assert ask(line(0.2), 0.2, sigma=0.1).p_value == 1
    assert ask(line(0.2) + line(0.203), 0.2, sigma=0.1).p_value == 0.05
    assert ask(line(0.2) + line(0.20001), 0.2, sigma=0.1).p_value > 0.5


@pytest.mark.parametrize(
    ("data", "options", "cause"),
    [
        (SINGLE, {"near": 0.3}, r"no line near frequency 0.3; .* near=0\.(2|19999)"),
        (SINGLE.real, {"near": 0}, "no line near"),
        (white_noise((200,), 0), {}, "nor any other"),
        (np.zeros(50), {}, "nor any other"),
        (line(0.2), {}, "no noise.*1 pole "),
        (line(0.2) + line(0.201), {}, "no noise.*2 poles"),
        (noisy(line(0.2)[:7], 1e-3), {}, "too few samples"),
        (SINGLE, {"near": 0.6}, "Nyquist"),
        (SINGLE, {"band": (0.3, 0.4)}, "outside the band"),
        (SINGLE, {"near": np.nan}, "near must be a frequency"),
        (SINGLE, {"near": 0.9j}, "near must be a frequency"),
        (SINGLE, {"draws": 0}, "draws"),
        (SINGLE, {"draws": 10**9}, "limit"),
        (SINGLE, {"seed": -1}, "seed"),
        (SINGLE, {"noise": "pink"}, "noise"),
        (SINGLE, {"noise": "poisson"}, "complex"),
    ],
)
def test_what_cannot_be_tested_is_refused_with_its_cause(data, options, cause):
    with pytest.raises(ValueError, match=cause):
        ask(data, **{"near": 0.2, **options})


def test_the_result_is_frozen_and_says_what_it_does_not_prove():
    test = ask(SIGNAL.replicates(1, 10), 0.205, seed=7)
    for text in (str(test), test._repr_html_(), str(pickle.loads(pickle.dumps(test)))):
        assert "p = 0.05" in text and "one pole is not enough" in text
        assert "does not prove that there is one pole" in text and "drifts" in text
        assert "seed 7" in text and ceapnb.__version__ in text
    assert "raise draws" in str(ask(PAIR, 0.2, draws=5))
    with pytest.raises(dataclasses.FrozenInstanceError):
        test.gain = 0


def test_the_plot_holds_every_simulation_and_marks_the_record():
    test = ask(SINGLE, 0.2)
    figure = test.plot()
    gains = figure.axes[1]
    assert sum(bar.get_height() for bar in gains.patches) == 19
    assert gains.lines[0].get_xdata()[0] == test.gain
    plt.close(figure)


def test_progress_is_shown_unless_it_is_turned_off(capsys):
    ask(SINGLE, 0.2, draws=3)
    assert not capsys.readouterr().err
    ceapnb.one_or_two(SINGLE, near=0.2, draws=3)
    assert "simulating" in capsys.readouterr().err


@pytest.mark.parametrize("reflections", [[], [0.8], [0.5 + 0.4j, -0.3j, 0.2]])
def test_the_simulated_noise_is_what_the_fit_would_whiten(reflections):
    noise = Noise(np.array(reflections), scale=np.geomspace(2, 0.5, 30))
    shocks = white_noise((2, 30), 0)
    assert_allclose(noise.whiten(coloured(noise, shocks).T).T, shocks, atol=1e-12)


@pytest.mark.trials
@pytest.mark.parametrize("name", pair_trials.SINGLES)
def test_false_alarms_are_rare(name):
    count = 24 if "coloured" in name else 50  # A colour takes three times as long.
    alarms = pair_trials.rejections(pair_trials.SINGLES[name], count, workers=1)
    assert binomtest(int(alarms.sum()), count, 0.05, "greater").pvalue > 0.01


@pytest.mark.trials
@pytest.mark.parametrize(("name", "least"), list(zip(pair_trials.PAIRS, [0.9, 0.8], strict=True)))
def test_the_papers_pair_is_found(name, least):
    assert pair_trials.rejections(pair_trials.PAIRS[name], 60, workers=1).mean() >= least
