"""What is reported is what was fitted, and a record that the fit cannot vouch for gets a doubt."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.signal import lfilter

import ceapnb
from ceapnb.model import white_noise
from ceapnb_book.chapter.studies.peers import quiet_fit

K = np.arange(256)
U = K / len(K)
BAND = {"band": (0.08, 0.16)}
NOTHING = np.zeros(len(K))


def kinds_of_record(rng):
    """Return, for each kind, the wanted signal, all else that the record holds, and the options."""
    carrier = np.exp(1j * (rng.uniform(0.7, 0.8) * K + rng.uniform(0, 6)))
    line = np.exp(-rng.uniform(2, 5) * U) * carrier
    noise = 0.003 * white_noise(K.shape, rng)
    outside = 2 * np.exp((2j - 0.02) * K) + noise
    chirp = np.exp(-2 * U + 30j * U**2) * carrier
    swell = np.exp(-30 * (U - 0.3) ** 2) * carrier
    decay = 900 * np.exp(-6 * U) + 20
    sizes = np.outer([1, -2, 1], NOTHING + 1)
    noises = 0.003 * white_noise(sizes.shape, rng)
    return {
        "complex": (line, noise, {}),
        "real": (line.real, noise.real, {}),
        "growing": (line[::-1], noise, {}),
        "repeats": (line, noises, {}),
        "a window": (line, noise, {"start": 30, "stop": 200}),
        "a constant": (line.real + 1, noise.real, {"constant": True}),
        "coloured": (line, lfilter([1], [1, -0.8], noise), {}),
        "varying": (line, noise * np.exp(-4 * U), {}),
        "counts": (decay, rng.poisson(decay) - decay, {"noise": "poisson"}),
        "a band": (line, outside, BAND),
        "a real band": (line.real, outside.real, BAND),
        "bent": (np.exp(-12 * U**2) * carrier, noise, {}),
        "a long chirp": (chirp, noise, {}),
        "a real swell": (swell.real, noise.real, {}),
        "a swell in a band": (swell, outside, BAND),
        "separate": (sizes * line, noises, {}),
        "separate and real": (sizes * line.real, noises.real, {}),
        "separate, in a band": (sizes * line, noises + outside, BAND),
        "separate swells": (sizes * swell, noises, {}),
    }


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize("kind", kinds_of_record(np.random.default_rng(0)))
def test_the_reported_modes_rebuild_the_model_and_it_is_near_the_signal(kind, seed):
    wanted, rest, options = kinds_of_record(np.random.default_rng(seed))[kind]
    data = np.atleast_2d(np.rint(wanted + rest) if kind == "counts" else wanted + rest)
    result = quiet_fit(data, **options)
    kept = slice(result.start, result.stop)
    shapes = result.poles[:, None] ** np.arange(len(result.mean))

    shown = result.shown_record
    fitted = data.mean(axis=0) if shown is None else data[shown]
    rebuilt = result.amplitudes @ shapes
    assert_allclose(result.residual, fitted[kept] - rebuilt, atol=1e-9 * np.abs(data).max())

    # The model misses the signal by what the result says: its departure, and otherwise by noise.
    signal = np.broadcast_to(wanted, data.shape)[:, kept]
    miss = np.linalg.norm(signal - result.record_amplitudes @ shapes) / np.linalg.norm(signal)
    assert miss == pytest.approx(result.departures.max(), rel=0.15, abs=0.02)
    assert miss < 0.7


def test_a_given_order_in_a_band_gives_plain_poles():
    wanted, rest, options = kinds_of_record(np.random.default_rng(0))["a swell in a band"]
    assert quiet_fit(wanted + rest, **options).departures.any()
    result = quiet_fit(wanted + rest, order=1, **options)
    assert result.order == 1 and not result.departures.any()


@pytest.mark.parametrize("amplitudes", ["auto", "shared"])
@pytest.mark.parametrize(
    ("band", "order"), [((740, 840), None), ((740, 840), 1), ((650, 950), None)]
)
def test_a_measured_line_in_a_band_has_its_size(reference_data, band, order, amplitudes):
    records = np.load(reference_data / "mrs_7t_16x4096.npy")
    result = quiet_fit(records, dt=83.3e-6, band=band, order=order, amplitudes=amplitudes)
    assert np.linalg.norm(result.residual) < np.linalg.norm(result.mean)
    assert result.doubts  # The line is far from an exponential.
    # A band's tails leave the first residuals at zero, and that is no fall in the noise.
    assert "e+0" not in str(result.notes)
    strongest = np.abs(result.amplitudes).argmax()
    assert result.frequencies[strongest] == pytest.approx(790, abs=3)
    assert abs(result.amplitudes[strongest]) == pytest.approx(2.6, rel=0.25)
    assert result.decay_rates[strongest] == pytest.approx(43, rel=0.25)


@pytest.mark.parametrize(
    "envelope",
    [lambda u: 1.35 * np.exp(-1.2 * u) - 0.35, lambda u: 1 - 0.9 * u, lambda u: 1 - 0.8 * u**2],
    ids=["viscous and dry", "dry", "a parabola"],
)
def test_pendulums_with_friction_get_a_doubt_that_names_a_line(envelope):
    k = np.arange(600)
    beats = np.cos(2 * np.pi * 0.18 * k) - np.cos(2 * np.pi * 0.186 * k)
    record = np.rint(100 * envelope(k / 600) * beats + 0.4 * white_noise(k.shape, 0, real=True))
    doubts = [doubt for doubt in quiet_fit(record).doubts if "from an exponential" in doubt]
    named = np.array([frequency for doubt in doubts for frequency in doubt.frequencies])
    assert named.size and np.all(np.abs(named - 0.183) < 0.005)


@pytest.mark.parametrize("bins", [0.3, 0.7])
@pytest.mark.parametrize("turn", np.arange(6) / 6)
def test_a_true_close_pair_is_not_called_one_line_in_any_phase(bins, turn):
    pair = np.exp((0.7j - 0.008) * K) * (1 + np.exp(2j * np.pi * (bins * U + turn)))
    result = quiet_fit(pair + 1e-4 * white_noise(K.shape, 0))
    assert result.order == 2 and "crowd" not in str(result.doubts)


def test_a_record_too_short_to_check_its_noise_says_so_unless_the_noise_is_known():
    decay = 250 * np.exp(-0.3 * K[:12]) + 40
    noise = white_noise((8, 12), 0, real=True)
    with pytest.warns(ceapnb.DataWarning, match="12 samples are too few.*noise='white'"):
        ceapnb.fit(decay + noise[0])
    for options in ({"noise": "white"}, {"sigma": 1}):
        assert ceapnb.fit(decay + noise[0], **options).order == 2
    assert ceapnb.fit(decay + noise).order == ceapnb.fit(decay).order == 2


def converted(height, rng):
    """Return a ring as an 8-bit converter gives it, and how far it passed the range."""
    swing = height * np.exp(-K[:120] / 60) * np.cos(0.33 * K[:120] + rng.uniform(0, 6.3))
    counts = np.rint(swing + rng.normal(size=120))
    return counts.clip(-128, 127), np.abs(counts).max() - 128


@pytest.mark.parametrize("volts", [1, 0.04])
def test_a_few_clipped_samples_are_noticed_and_a_full_range_is_not(volts):
    rng = np.random.default_rng(0)
    for _ in range(5):
        record, excess = converted(165, rng)
        assert (
            excess > 5 and "clipped" in quiet_fit(volts * record, noise="white", start=0).doubts[0]
        )
        assert not ceapnb.fit(volts * converted(125, rng)[0], noise="white").doubts


@pytest.mark.trials
def test_rounded_records_that_level_off_are_not_called_clipped():
    rng = np.random.default_rng(0)
    rises = np.outer(rng.uniform(10, 60, 150), -np.expm1(-K[:100] / 15))
    records = np.rint(rises + 0.5 * rng.normal(size=rises.shape))
    assert sum("clipped" in str(quiet_fit(row, noise="white").doubts) for row in records) <= 1
