"""`estimate_density` on records that share their poles and not their amplitudes."""

import numpy as np
import pytest
from scipy.signal import lfilter

import ceapnb
from ceapnb.model import white_noise

POLE = 0.97 * np.exp(1.2j)
REGION = (0.0, 0.7, 0.55, 1.25)
SIGMA = 0.2


def cycled(n=40, pole=POLE, levels=SIGMA):
    """Eight scans, each a quarter turn after the last, so that their mean holds no signal."""
    turns = 1j ** np.arange(8)[:, None]
    return turns * pole ** np.arange(n) + levels * white_noise((8, n), 0)


@pytest.mark.parametrize("method", ["diffusion", "closed-form", "resampled"])
@pytest.mark.parametrize("region", [REGION, None])
def test_records_that_cancel_are_noticed_and_sigma_is_their_noise(method, region):
    density = ceapnb.estimate_density(cycled(), region, method=method, grid=32)
    assert density.amplitude_kind == "separate" and "not averaged" in str(density)
    assert density.sigma == pytest.approx(SIGMA, rel=0.15)
    assert abs(density.located_peaks[0] - POLE) < 0.02


@pytest.mark.parametrize("colour", [0, 0.9])
def test_true_repeats_give_the_papers_estimate(colour):
    records = POLE ** np.arange(40) + lfilter([SIGMA], [1, -colour], white_noise((8, 40), 0))
    auto, shared = (
        ceapnb.estimate_density(records, REGION, grid=24, amplitudes=kind)
        for kind in ("auto", "shared")
    )
    assert auto.amplitude_kind == "shared"
    assert np.allclose(auto.values, shared.values, rtol=1e-12, atol=0)


def test_a_records_phase_makes_no_difference():
    options = {"sigma": SIGMA, "grid": 24, "amplitudes": "separate"}
    turns = np.exp(1j * np.random.default_rng(0).uniform(0, 7, (8, 1)))
    plain, turned = (ceapnb.estimate_density(k * cycled(), REGION, **options) for k in (1, turns))
    assert np.allclose(plain.values, turned.values, rtol=1e-4)


def test_a_records_gain_makes_no_difference():
    gains = np.geomspace(1, 100, 8)[:, None]
    plain, scaled = (ceapnb.estimate_density(k * cycled(), REGION, grid=24) for k in (1, gains))
    assert np.abs(plain.values - scaled.values).sum() < 0.1 * plain.values.sum()


def test_averaging_such_records_draws_a_doubt():
    with pytest.warns(ceapnb.DataWarning, match="amplitudes='separate'"):
        ceapnb.estimate_density(cycled(), REGION, grid=16, amplitudes="shared")


def test_records_that_drift_draw_a_doubt_even_with_sigma_given():
    poles = POLE * np.exp(0.03j * np.arange(8)[:, None])
    records = poles ** np.arange(60) + 0.02 * white_noise((8, 60), 0)
    with pytest.warns(ceapnb.DataWarning) as doubts:
        ceapnb.estimate_density(records, REGION, sigma=0.02, grid=16)
    assert any("drift" in str(doubt.message) for doubt in doubts)


def test_a_band_of_such_records():
    records = cycled(3000, np.exp(-0.001 + 2j * np.pi * 0.21))
    density = ceapnb.estimate_density(records, band=(0.208, 0.212), grid=48)
    assert density.amplitude_kind == "separate" and "not averaged" in str(density)
    assert density.peak_frequencies[0] == pytest.approx(0.21, abs=1e-4)
