"""Records as they are really measured: the right lines, or a word that they may not be."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy.linalg import toeplitz
from scipy.signal import butter, filtfilt, lfilter

import ceapnb
from ceapnb.beyond.fitting.least_squares.factors import r_factor
from ceapnb.beyond.fitting.noise.learning import learn
from ceapnb.beyond.fitting.posing.band import Band
from ceapnb.beyond.fitting.posing.exponentials import anchors
from ceapnb.beyond.fitting.posing.problem import Problem
from ceapnb.beyond.fitting.posing.whitening import Noise
from ceapnb.experiment.paper import SIGNAL
from ceapnb.model import white_noise
from ceapnb_book.chapter.studies import measurements
from ceapnb_book.chapter.studies.measurements import scored, summary
from ceapnb_book.chapter.studies.peers import hlsvdpropy, quiet_fit

K = np.arange(512)
THETA = np.array([-0.3 + 1j, -1e-3 + 2j, 2e-3 - 1j])


def real_noise(n, seed=0):
    return white_noise((n,), seed, real=True)


def plain_columns(theta, n, degree):
    k = np.arange(n)[:, None] - anchors(theta, n)
    return np.hstack([k**d * np.exp(k * theta) for d in range(degree + 1)])


def test_whitening_is_the_inverse_root_of_the_covariance_with_unit_determinant():
    covariance, noise = toeplitz((0.8j) ** np.arange(30)), Noise(np.array([0.8j, 0]))
    matrix = noise.whiten(np.eye(30))
    assert_allclose(
        matrix @ covariance @ matrix.conj().T * noise.gain(30) ** 2, np.eye(30), atol=1e-12
    )
    assert abs(np.linalg.det(matrix)) == pytest.approx(1)
    assert noise.spectrum(np.array([np.pi / 2, -np.pi / 2])) == pytest.approx([9, 1 / 9])


@given(
    st.integers(0, 10**6),
    st.sampled_from([60, 700]),
    st.booleans(),
    st.booleans(),
    st.integers(1, 2),
)
def test_every_fast_factor_matches_a_qr_of_the_mapped_columns(seed, n, scaled, rough, degree):
    y, scale = white_noise((n,), seed), np.exp(np.linspace(-1, 1, n)) if scaled else None
    noise = Noise(0.4 * np.tanh(real_noise(seed % 4, seed)) * 1j, scale)
    matrix = noise.whiten(np.column_stack([plain_columns(THETA, n, degree), y]))
    expected, lengths = np.abs(np.linalg.qr(matrix, mode="r")), np.linalg.norm(matrix, axis=0)
    found = np.abs(r_factor(Problem(y, noise), THETA, degree, rough))
    assert_allclose(found / lengths, expected / lengths, atol=1e-9)


def test_a_rough_factor_falls_back_where_it_would_lose_digits():
    y = plain_columns(THETA, 900, 0).sum(axis=1) + 1e-9 * white_noise((900,), 0)
    assert abs(r_factor(Problem(y), THETA, rough=True)[-1, -1]) == pytest.approx(3e-8, rel=0.1)


def test_a_bands_columns_are_those_of_the_record_cut_down():
    band = Band.around(0.1, 0.13, 1000, real=False)
    theta = np.append(THETA / 3, 2j * np.pi * 5 / band.size)  # The last is right on a bin.
    offset = np.arange(1000)[:, None] / band.frame.stride - anchors(theta, band.size)
    turning = np.exp(2j * np.pi * band.centre * np.arange(1000) / 1000)[:, None]
    for d, block in enumerate(band.columns(theta, 2)):
        whole = offset**d * np.exp(offset * theta) * turning
        assert_allclose(block.T, [band.shorten(c) for c in whole.T], atol=1e-7 * band.size**d)


@pytest.mark.trials
def test_white_noise_is_seldom_taken_for_anything_else():
    draws = (white_noise((1 + s % 3, 40 + 9 * s % 300), s, real=s % 2) for s in range(600))
    assert np.mean([learn(noise).white for noise in draws]) >= 0.99


@pytest.mark.parametrize("count", [1, 10])
def test_on_white_noise_the_default_changes_nothing(count):
    for seed in range(6):
        data = SIGNAL.replicates(0.3 * count**0.5, count, seed)
        found, told = ceapnb.fit(data), ceapnb.fit(data, noise="white")
        assert found.noise == "white" and np.array_equal(found.poles, told.poles)


@pytest.mark.trials
@pytest.mark.parametrize("kind", ["autoregressive", "moving-average", "low-pass"])
def test_clear_lines_in_coloured_noise(kind):
    found = summary([scored(measurements.lines_in, kind, seed) for seed in range(500, 520)])
    assert found["right"] >= 0.9 and 0.9 <= found["covered"] <= 0.98 and found["error"] <= 1.25


def test_faint_lines_are_not_learnt_as_the_colour():
    lines = np.exp(np.outer(K[:400], -0.003 + np.array([0.5j, 1.3j, 2.2j]))) @ [1.3, 0.7, 0.5]
    assert ceapnb.fit(lines + lfilter([0.6], [1, -0.8], white_noise((400,), 0))).order == 3


@pytest.mark.trials
def test_a_cluster_far_above_coloured_noise_is_not_learnt_as_the_colour():
    rows = [scored(measurements.cluster, "autoregressive", seed) for seed in range(500, 504)]
    assert summary(rows)["right"] == 1


@pytest.mark.trials
def test_coloured_noise_alone_has_order_zero():
    kinds = ["autoregressive", "moving-average", "low-pass"]
    rows = [scored(measurements.lines_in, kinds[s % 3], s, 0) for s in range(500, 524)]
    assert summary(rows)["right"] >= 0.95


@pytest.mark.trials
def test_pink_noise_is_mostly_right_and_else_warned():
    single = [seed for seed in range(4000, 4032) if seed % 4 < 2]
    found = summary([scored(measurements.lines_in, "1/f", seed) for seed in single])
    assert found["right"] >= 0.7 and found["honest"] >= 0.9


@pytest.mark.trials
def test_many_poles_that_whiten_a_short_record_do_not_end_the_contest():
    seeds = (4017, 4037)  # Left alone, the white fit takes a dozen poles or more for these.
    rows = [scored(measurements.lines_in, "autoregressive", seed, 3, 90) for seed in seeds]
    assert summary(rows)["right"] == 1


@pytest.mark.parametrize("order", [1, 2, 3])
def test_lines_that_a_given_order_leaves_out_are_not_called_noise(order):
    with pytest.warns(ceapnb.DataWarning, match="residual is not white"):
        assert ceapnb.fit(SIGNAL.replicates(0.3, 1), order=order).noise == "white"


def test_a_given_order_still_learns_a_varying_noise():
    record = np.exp(-0.06 * K[:200]) * (1 + 0.01 * real_noise(200))
    assert ceapnb.fit(record, order=1).noise == "varying"


@pytest.mark.parametrize("noise", ["auto", pytest.param("white", marks=pytest.mark.trials)])
def test_sharply_filtered_noise_in_a_short_record_is_named(noise):
    t, design = np.arange(82) / 4096, butter(4, [35, 350], "band", fs=4096)
    record = 3 * np.exp(-250 * t) * np.cos(500 * np.pi * t) + filtfilt(*design, real_noise(82))
    assert "filtered" in str(quiet_fit(record, dt=1 / 4096, noise=noise).doubts)


@pytest.mark.trials
def test_a_false_pole_cannot_hide_the_hump_of_noise_that_made_it():
    orders = [quiet_fit(measurements.short_ring(seed).data).order for seed in range(8)]
    assert orders.count(2) >= 5


@pytest.mark.parametrize(
    "options", [{}, {"noise": "poisson"}, {"noise": "poisson", "decays_only": True}]
)
def test_counts_give_a_decay_and_a_constant(options):
    counts = np.random.default_rng(0).poisson(5000 * np.exp(-K[:500] / 40) + 5)
    result = ceapnb.fit(counts, dt=0.1, **options)
    assert result.noise == "poisson" and result.decay_rates[0] == 0
    assert abs(result.decay_rates[1] - 0.25) < 3 * result.decay_rate_errors[1] < 0.003
    # At the greatest likelihood, the score of each amplitude vanishes.
    columns = result.poles.real ** K[:500, None]
    assert_allclose((counts / result.model - 1) @ columns, 0, atol=1e-2)


@pytest.mark.trials
def test_the_errors_of_counts_cover():
    found = summary([scored(measurements.counts, seed) for seed in range(500, 516)])
    assert found["right"] >= 0.9 and found["covered"] >= 0.85 and found["error"] < 1.4


@pytest.mark.parametrize("source", ["replicates", "sigma", "one record"])
def test_noise_in_proportion_to_the_signal_is_weighted(source):
    clean = np.exp(-0.06 * K[:200])
    data = clean * (
        1 + 0.01 * white_noise((200 if source == "replicates" else 1, 200), 0, real=True)
    )
    result = ceapnb.fit(data, sigma=0.01 * clean if source == "sigma" else None)
    straight_line = 0.01 / np.sqrt(len(data) * 200) / np.std(K[:200])
    assert result.noise == "varying" and result.order == 1
    assert result.decay_rate_errors[0] == pytest.approx(straight_line, rel=0.2)
    assert abs(result.decay_rates[0] - 0.06) < 3 * straight_line


def test_a_faint_mode_in_varying_noise_is_doubted():
    clean = np.exp(-0.03 * K[:200]) + 2 * np.exp(-0.2 * K[:200])
    fits = [quiet_fit(clean * (1 + 0.01 * real_noise(200, seed))) for seed in (3004, 3006)]
    assert [(fit.order, "burst" in str(fit.doubts)) for fit in fits] == [(3, True), (2, False)]


def test_a_varying_noise_of_few_samples_is_doubted_only_round_a_crowd():
    decay, noise = np.exp(-0.04 * K[:120]), 0.01 * real_noise(120)
    alone = ceapnb.fit(decay * (1 + noise))
    assert (alone.order, alone.noise, alone.doubts) == (1, "varying", ())
    triplet = np.cos(np.outer(K[:120], [0.8, 0.95, 1.1])).sum(axis=1)
    with pytest.warns(ceapnb.DataWarning, match="noise varies, and 120 samples"):
        assert ceapnb.fit(decay * (triplet + noise)).order == 6


def test_four_decays_with_one_per_cent_noise():
    rates = np.array([0.02, 0.06, 0.2, 0.7])
    clean = np.exp(-rates * K[:100, None]) @ [1, 2, 3, 4]
    result = ceapnb.fit(clean * (1 + 0.01 * white_noise((200, 100), 0, real=True)))
    assert (np.abs(result.decay_rates - rates) < 3 * result.decay_rate_errors).all()


@pytest.mark.parametrize("level", [0, 0.1, 0.5])
def test_a_lead_in_is_left_out(level):
    record = np.where(K >= 76, 5 * np.exp((0.7j - 0.01) * (K - 76)), 0) + level * white_noise(
        (512,), 0
    )
    with pytest.warns(ceapnb.DataWarning, match="starts at sample 76"):
        result = ceapnb.fit(record)
    assert result.amplitudes == pytest.approx([5], abs=0.3)
    assert np.array_equal(result.poles, ceapnb.fit(record, start=76).poles)


@pytest.mark.parametrize("mode", ["constant", "edge"])
def test_padding_is_left_out(mode):
    line = 5 * np.exp((0.7j - 0.02) * K[:86]) + 0.1 * white_noise((86,), 0)
    with pytest.warns(ceapnb.DataWarning, match="ends at sample 86"):
        assert ceapnb.fit(np.pad(line, (0, 170), mode)).order == 1


@pytest.mark.parametrize(
    "record",
    [
        (1 - np.exp(-K / 60)) * np.exp(-K / 200) * np.cos(K / 2) + 0.01 * real_noise(512),
        np.exp(K / 40) + real_noise(512),
        np.sin(K / 2) - np.sin(K / 2.02) + 0.01 * real_noise(512),
        np.rint(1000 * np.exp(-K / 9)),
        1 + 0.5**K,
        np.exp((K - 512) / 60) * np.cos(K) + 0.003 * real_noise(512),
        np.sign(np.sin(K / 12 - 0.01) - 0.8) + 0.01 * real_noise(512),
    ],
    ids=["a slow rise", "growth", "a beat", "rounded to zero", "settled", "a swell", "pulses"],
)
def test_a_signal_that_rises_slowly_or_dies_out_is_kept_whole(record):
    result = quiet_fit(record, order=0, noise="white")  # The window is chosen before the search.
    assert (result.start, result.stop) == (0, 512)


def test_a_spoilt_first_sample_gets_a_word_and_no_row():
    record = np.exp(-K / 250) * np.cos(K / 8) + 0.01 * (K == 0)
    with pytest.warns(ceapnb.DataWarning, match="first sample"):
        assert ceapnb.fit(record).amplitudes == pytest.approx([0.5, 0.5])


def test_a_tone_that_wanders_at_random_is_one_line():
    with pytest.warns(ceapnb.DataWarning, match="departs from an exponential"):
        result = ceapnb.fit(measurements.wobbling_tone(), dt=1 / 44_100)
    assert result.frequencies == pytest.approx([-440, 440], abs=0.02)
    assert result.departures == pytest.approx([0.03] * 2, rel=0.2)


def test_a_weak_line_survives_beside_a_strong_bent_one():
    k = np.arange(2048)
    record = 100 * np.exp(0.5j * k - (k / 400) ** 2) + 0.5 * np.exp((1.5j - 0.003) * k)
    result = quiet_fit(record + 0.1 * white_noise((2048,), 0))
    assert np.angle(result.poles) == pytest.approx([0.5, 1.5], abs=1e-3)
    assert result.departures[0] > 0.1 and result.departures[1] == 0


@pytest.mark.trials
def test_three_lines_in_a_band_among_a_hundred():
    found = summary([scored(measurements.crowded, seed) for seed in range(500, 508)])
    assert found["right"] >= 7 / 8 and found["error"] <= 1.3


@pytest.mark.parametrize("seed", [1003, 1053])
def test_poles_that_cancel_in_an_overfull_start_are_not_a_bent_line(seed):
    case = measurements.crowded(seed)
    result = quiet_fit(case.data, **case.options)
    assert np.sort(np.angle(case.poles)) == pytest.approx(np.angle(result.poles), abs=1e-4)


@pytest.mark.parametrize(
    ("angle", "band"), [(0.03, (0, 0.01)), (0.5, (0.07, 0.09)), (3.1, (0.48, 0.5))]
)
@pytest.mark.parametrize("rate", [-1e-3, 3e-4])
def test_a_real_line_in_any_band_has_its_amplitude_and_errors(angle, band, rate):
    k = np.arange(4095)
    line = np.exp(rate * k) * np.cos(angle * k + 1)
    record = line + 3 * np.cos(1.9 * k) + 0.1 * real_noise(4095)
    result, whole = ceapnb.fit(record, band=band), ceapnb.fit(record)
    own = np.abs(np.abs(np.angle(whole.poles)) - angle) < 0.01
    assert_allclose(result.amplitudes, np.exp([-1j, 1j]) / 2, atol=0.02)
    assert_allclose(result.model, line, atol=0.04)
    assert_allclose(result.pole_errors, whole.pole_errors[own], rtol=0.3)
    assert ceapnb.fit(record, band=band, order=2).order == 2


def test_a_band_takes_a_record_too_long_to_fit_whole():
    k = np.arange(2**19)
    record = np.exp((0.7j - 1e-5) * k) + white_noise(k.shape, 0)
    with pytest.raises(ValueError, match="give stop or a narrow band"):
        ceapnb.fit(record)
    assert ceapnb.fit(record, band=(0.111, 0.112)).decay_rates == pytest.approx([1e-5], rel=0.03)


@pytest.mark.trials
@pytest.mark.parametrize("real", [True, False])
def test_decays_only_has_honest_errors(real):
    clean = (np.exp(-0.1 * K[:80]) + 2 * np.exp(-0.02 * K[:80])) * (1 if real else 1 + 1j)
    draws = (clean + 0.01 * white_noise((80,), seed, real=real) for seed in range(80))
    fits = [ceapnb.fit(record, decays_only=True, order=2, noise="white") for record in draws]
    assert not np.any([fit.frequencies for fit in fits])
    for name in ("decay_rate", "amplitude"):
        stated = np.mean([getattr(fit, f"{name}_errors") for fit in fits], axis=0)
        assert_allclose(stated, np.std([getattr(f, f"{name}s") for f in fits], axis=0), rtol=0.25)


def test_one_bent_line_does_not_swallow_a_whole_spectrum():
    result = quiet_fit(hlsvdpropy().get_testdata(), dt=0.256e-3, noise="white")
    assert all(np.abs(result.frequencies - hertz).min() < 1 for hertz in (48, 171, 244))


def test_the_noise_model_does_not_swallow_measured_lines():
    result = quiet_fit(hlsvdpropy().get_testdata(), dt=0.256e-3)
    assert result.noise == "coloured"
    assert all(np.abs(result.frequencies - hertz).min() < 1 for hertz in (94, 106, 171))


@pytest.mark.trials
def test_structural_modes_have_their_ratios_quality_factors_and_shares():
    t, ratios, turns = 0.01 * K, np.array([0.02, 0.03]), 2 * np.pi * np.array([5.0, 12.0])
    modes = (
        [1, 3]
        * np.exp(-ratios * turns * t[:, None])
        * np.exp(1j * turns * np.sqrt(1 - ratios**2) * t[:, None])
    )
    fits = [
        quiet_fit(modes.sum(axis=1) + 0.01 * white_noise((512,), s), dt=0.01, order=2)
        for s in range(40)
    ]
    energies = np.sum(np.abs(modes) ** 2, axis=0)
    assert_allclose(fits[0].damping_ratios, ratios, rtol=0.01)
    assert_allclose(fits[0].quality_factors, np.sqrt(1 - ratios**2) / (2 * ratios), rtol=0.01)
    assert_allclose(fits[0].shares, energies / energies.sum(), rtol=0.01)
    for name in ("damping_ratio", "quality_factor"):
        scatter = np.std([getattr(fit, f"{name}s") for fit in fits], axis=0)
        assert_allclose(getattr(fits[0], f"{name}_errors"), scatter, rtol=0.35)


def test_a_long_table_leads_with_the_strongest_and_folds_the_rest():
    poles = np.exp(-0.01 + 0.3j * np.arange(1, 16))
    result = ceapnb.fit(poles ** K[:200, None] @ np.arange(1, 16))
    short, whole = str(result), str(result.table(all_rows=True))
    assert short.splitlines()[2].startswith(f"{np.angle(poles[-1]) / (2 * np.pi):.4f}"[:5])
    assert "5 weaker rows" in short and whole.count("%") == 15 == short.count("%") + 5
    assert "<details>" in result._repr_html_()


def test_the_plot_frames_the_line_and_uses_prefixes():
    t = 2e-6 * np.arange(800)
    record = np.exp(-2000 * t) * np.cos(2e4 * np.pi * t) + 0.01 * real_noise(800)
    signal, spectrum, *_ = ceapnb.fit(record, dt=2e-6).plot(unit="s").axes
    assert (signal.get_xlabel(), spectrum.get_xlabel()) == ("time (ms)", "frequency (kHz)")
    assert spectrum.get_xlim()[0] < 1e4 < spectrum.get_xlim()[1] < 5e4
    assert spectrum.get_legend().get_texts()[0].get_text() == "white noise"


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"start": 40, "stop": 40}, "window.*empty"),
        ({"start": 600}, "window.*empty"),
        ({"start": 1.5}, "start must be"),
        ({"band": (0.4, 0.6)}, "Nyquist"),
        ({"band": (0.3, 0.2)}, "lower frequency"),
        ({"band": 3}, "two frequencies"),
        ({"noise": "poisson"}, "negative.*sample 2"),
        ({"noise": "pink"}, "noise must be"),
        ({"sigma": [1, 2]}, "each of the 512"),
        ({"sigma": K}, "positive.*sample 0"),
        ({"decays_only": "no"}, "True or False"),
    ],
)
def test_bad_values_get_one_clear_line(options, cause):
    with pytest.raises(ValueError, match=cause) as error:
        ceapnb.fit(np.cos(K), **options)
    assert "\n" not in str(error.value)


def test_progress_shows_the_order_reached(capsys):
    ceapnb.fit(SIGNAL.replicates(1, 10), progress=True)
    assert "order 5" in capsys.readouterr().err


def test_decays_only_without_a_decay_is_quiet(capfd):
    assert quiet_fit(np.zeros(20), decays_only=True).order == 0
    assert capfd.readouterr() == ("", "")
