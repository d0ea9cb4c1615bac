"""Spoilt records get a word that names the cause. Sound records that resemble them get none."""

import subprocess
import sys

import numpy as np
import pytest
from scipy.signal import lfilter, square

import ceapnb
from ceapnb.beyond.fitting.report.clipping import clipping
from ceapnb.common.messages import for_command
from ceapnb.model import white_noise
from ceapnb_book.chapter.studies.peers import quiet_fit

K = np.arange(400)
NOISE = white_noise(K.shape, 0, real=True)
RING = np.exp(-0.01 * K) * np.cos(0.4 * K + 1) + 0.01 * NOISE


@pytest.mark.parametrize("limits", [(-0.7, 0.7), (-2, 0.75)])
def test_clipping_is_named_with_a_start_that_cures_it(limits):
    record = RING.clip(*limits)
    start = np.flatnonzero(record != RING)[-1] + 1
    assert f"give start {start} " in quiet_fit(record).doubts[0]
    assert ceapnb.fit(record, start=start).order == 2


@pytest.mark.parametrize(
    "record",
    [
        np.rint(100 * RING),
        np.rint(50 * np.cos(0.37 * K) + NOISE),
        np.random.default_rng(0).poisson(200 * np.exp(-0.05 * K)),
        square(0.2 * K),
    ],
    ids=["rounded", "a steady tone", "counts", "a square wave"],
)
def test_what_is_not_clipped(record):
    assert not list(clipping(record[None] * 1.0, 0))


def test_a_rise_in_the_last_samples_gets_a_word_and_no_share():
    record = RING + np.append(np.zeros(396), 0.03 * 2.5 ** np.arange(4))
    with pytest.warns(ceapnb.DataWarning, match="last samples"):
        assert ceapnb.fit(record).shares == pytest.approx([0.5, 0.5])


def test_shares_are_right_however_steep_a_mode():
    k = np.arange(1000)
    modes = np.array([np.exp((1j - 0.01) * k), np.exp(0.9 * (k - 999))])
    energies = np.sum(np.abs(modes) ** 2, axis=1)
    result = quiet_fit(modes.sum(axis=0) + 1e-4 * white_noise(k.shape, 0), order=2)
    assert result.shares == pytest.approx(energies[::-1] / energies.sum(), rel=1e-3)


def test_records_with_their_own_phases_are_not_taken_for_noise():
    turns = np.exp(2j * np.pi * np.random.default_rng(0).random((8, 1)))
    data = (turns - turns.mean()) * np.exp((0.7j - 0.01) * K) + 0.3 * white_noise((8, 400), 0)
    with pytest.warns(ceapnb.DataWarning, match="give amplitudes='separate'"):
        assert ceapnb.fit(data, amplitudes="shared").order == 0
    assert ceapnb.fit(data).order == 1
    assert ceapnb.fit(lfilter([1], [1, -0.8], white_noise((8, 400), 0))).order == 0


@pytest.mark.parametrize(("decay", "band"), [(0.01, (0.1003, 0.15)), (0.05, (0.099, 0.101))])
def test_a_line_that_a_band_cuts_is_not_passed_over(decay, band):
    k = np.arange(4096)
    noise = 0.003 * white_noise(k.shape, 0)
    with pytest.warns(ceapnb.DataWarning, match="wider band"):
        ceapnb.fit(np.exp((0.2j * np.pi - decay) * k) + noise, band=band)
    assert ceapnb.fit(noise, band=band).order == 0


def test_a_faint_floor_of_counts_is_a_constant():
    clean = 1500 * np.exp(-K[:300] / 10) + 600 * np.exp(-K[:300] / 50) + 3
    for seed in range(6):
        result = ceapnb.fit(np.random.default_rng(seed).poisson(clean), decays_only=True)
        assert result.poles[0] == 1 and result.order == 3


@pytest.mark.parametrize("gain", [2, 2.7])
def test_counts_through_a_gain_are_not_poisson(gain):
    counts = np.random.default_rng(0).poisson(3000 * np.exp(-K / 50) + 30)
    result = ceapnb.fit(np.rint(gain * counts))
    assert (result.noise, result.order) == ("varying", 2)


@pytest.mark.parametrize("real", [True, False])
def test_a_constant_can_be_held_under_part_of_a_cycle(real):
    wave = np.exp((0.1j - 0.01) * K[:40] + 2j)
    clean = 2 + (wave.real if real else wave)
    for seed in range(10):
        result = ceapnb.fit(clean + 0.01 * white_noise((40,), seed, real=real), constant=True)
        assert result.order == 2 + real and result.poles[-2] == 1
        assert abs(result.poles[-1] - np.exp(0.1j - 0.01)) < 4 * result.pole_errors[-1]


def test_the_constant_counts_in_the_order():
    assert quiet_fit(RING, constant=True, order=1).amplitudes == pytest.approx([RING.mean()])
    assert ceapnb.fit(RING, constant=True).order == 3
    with pytest.raises(ValueError, match="order must be .* at least 1"):
        ceapnb.fit(RING, constant=True, order=0)


def rows(result):
    return [line.split() for line in str(result).splitlines() if "±" in line]


def test_the_wanted_mode_leads_an_offset_and_poles_that_cancel():
    pair = 30 * (np.exp((2j - 0.01) * K) - np.exp((2.0002j - 0.01) * K))
    result = ceapnb.fit(5 + pair + np.exp((0.5j - 0.01) * K))
    assert [float(row[0]) for row in rows(result)][::3] == pytest.approx(
        [0.25 / np.pi, 0], abs=1e-8
    )


def test_a_complex_decay_has_a_lifetime():
    text = str(ceapnb.fit(2j * np.exp(-K / 50) + 0.01 * white_noise(K.shape, 0)))
    assert "lifetime" in text and " Q " not in text


def test_a_row_that_a_doubt_names_is_not_folded_away():
    strong = np.exp(np.outer(K, -0.01 + 0.2j * np.arange(1, 15))).sum(axis=1)
    bent = 0.2 * np.exp(-1j * K - (K / 150) ** 2)
    result = quiet_fit(strong + bent + 1e-4 * white_noise(K.shape, 0))
    assert rows(result)[-1][-1] == "*" and len(rows(result)) == 15


def test_a_doubt_is_said_once_where_both_streams_meet(tmp_path):
    np.savetxt(path := tmp_path / "late.txt", np.append(0.01 * NOISE[:60], RING))
    command = [sys.executable, "-m", "ceapnb", "fit", path, "--constant"]
    run = subprocess.run(command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True)
    assert run.stdout.count("lead-in") == 1 and "Order 3" in run.stdout


def test_a_table_and_its_doubts_have_a_wording_for_the_command_line():
    lines = np.exp(np.outer(K, -0.01 + 0.2j * np.arange(1, 16))).sum(axis=1)
    result = quiet_fit(np.append(np.zeros(60), lines))
    (doubt,) = result.doubts
    assert doubt.options == ("start",) and "give start to" in doubt
    assert "table(all_rows=True)" in str(result) and "--" not in str(result)
    command = for_command(result.table().text())
    assert "give --start to" in command and "--all has" in command and "(--dt)" in command


def test_the_crests_of_a_tone_in_whole_counts_are_seldom_called_clipped():
    rng = np.random.default_rng(0)
    phases = 0.82 * K[:50] + rng.uniform(0, 2 * np.pi, (600, 1))
    tones = np.rint(66 * np.cos(phases) + 0.5 * rng.normal(size=phases.shape))
    assert sum(any(clipping(tone[None], 0)) for tone in tones) < 3


def test_slight_clipping_in_whole_counts_is_named_if_it_breeds_a_pole():
    record = np.rint(100 * RING).clip(-100, 66)
    assert "clipped" in quiet_fit(record).doubts[0]


@pytest.mark.parametrize("real", [True, False])
def test_a_decay_whose_noise_fades_with_it_is_one_line(real):
    k = np.arange(2048)
    record = (np.exp((0.19j - 0.002) * k) + white_noise(k.shape, 1)) * np.exp(-0.002 * k)
    result = ceapnb.fit(record.real if real else record)
    assert (result.order, result.noise) == (1 + real, "varying")
    assert abs(result.poles[-1] - np.exp(0.19j - 0.004)) < 4 * result.pole_errors[-1]


def test_a_drifting_lead_in_is_named_with_a_start_that_cures_it():
    since = np.maximum(K[:200] - 60, 0)
    response = np.exp(-0.02 * since) * np.sin(0.3 * since) + 3 * np.expm1(-since / 15)
    record = response - 0.01 * np.minimum(K[:200], 60) + 0.03 * NOISE[:200]
    (doubt,) = [doubt for doubt in quiet_fit(record).doubts if "drift until" in doubt]
    start = int(doubt.rpartition("start=")[2])
    assert abs(start - 60) <= 5
    assert ceapnb.fit(record, start=start).order == 4


def test_lines_that_begin_by_cancelling_are_no_lead_in():
    beat = np.exp(-0.005 * K) * np.sin(0.01 * K) ** 3 * np.exp(0.5j * K)
    other_lines = 0.01 * np.exp(np.outer(K, [2j - 0.01, -1j - 0.01])).sum(axis=1)
    assert ceapnb.fit(beat + other_lines + 1e-5 * white_noise(K.shape, 0)).order == 6


def test_a_given_order_leaves_no_strong_line_to_the_noise():
    t = K / 100
    splittings = np.prod([np.cos(np.pi * hertz * t) for hertz in (8, 0.45, 0.45, 1.1)], axis=0)
    doublet = splittings * (1 + 0.2 * np.exp(7.2j * np.pi * t)) * np.exp((40j * np.pi - 1.3) * t)
    result = quiet_fit(doublet + 1e-4 * white_noise(K.shape, 0), dt=0.01, order=2)
    assert result.frequencies == pytest.approx([16, 24], abs=0.5)


def test_two_poles_that_merge_are_doubted_and_two_that_are_only_close_are_not():
    # A slow swing is best imitated, among decays, by a double pole.
    swing = np.exp(-0.03 * K) * np.cos(0.015 * K - 1) + 0.002 * NOISE
    assert "poles have merged" in str(quiet_fit(swing, decays_only=True, order=2).doubts)

    close = np.exp(-0.03 * K) + np.exp(-0.0305 * K) + 1e-8 * NOISE
    result = ceapnb.fit(close, decays_only=True)
    assert np.sort(result.decay_rates) == pytest.approx([0.03, 0.0305], rel=1e-3)
    assert not result.doubts
