"""Files that look like something else are read rightly, and their ordinary twins draw no doubt."""

import re

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.io import savemat

from ceapnb import read_samples
from ceapnb.beyond.reading.step1_open import matlab

K = np.arange(60)
NOISE = np.random.default_rng(0).normal(0, 0.02, (3, K.size))
Y, AGAIN = np.round(np.cos(K / 2) * 0.97**K + NOISE[:2], 4)
OTHER = np.round(np.sin(1.3 * K) + NOISE[2], 4)


def table(top, *columns, separator=","):
    rows = (separator.join(map(str, row)) for row in zip(*columns, strict=True))
    return "\n".join([top, *rows])


def check(samples, data, dt=None, doubt="", unit="s"):
    assert_allclose(samples.data, data, atol=1e-9)
    if dt is None:
        assert samples.dt is None
    else:
        assert (samples.dt, samples.time_unit) == (pytest.approx(dt), unit)
    assert len(samples.doubts) == bool(doubt)
    assert doubt in "".join(samples.doubts)


@pytest.mark.parametrize(
    ("rate", "hertz"),
    [
        ("1,000,000 Hz", 1e6),
        ("1.000.000 Hz", 1e6),
        ("48 000 Hz", 48000),
        ("44'100 Hz", 44100),
        ("44,100.0 Hz", 44100),
        ("44,100", 44100),
        ("44,100, channels: 1", 44100),
        ("44,100 samples per second", 44100),
        ("250 512 points", 250),
        ("250.000 Hz", 250),
        ("500 400", 500),
    ],
)
def test_thousands_in_a_setting(read, rate, hertz):
    check(read(table(f"Sample rate: {rate}", Y)), [Y], 1 / hertz)
    check(read(table(f"Sample rate: {rate}\nn,U", K, Y)), [Y], 1 / hertz)


@pytest.mark.parametrize(
    "setting", ["Sample rate,250,250", "Sample rate,250,500,Hz", "fs = 250, 400"]
)
def test_numbers_side_by_side_are_not_joined(read, setting):
    check(read(table(f"{setting}\nn,U", K, Y)), [Y], 1 / 250)


@pytest.mark.parametrize(
    ("rate", "decimal", "hertz", "doubt"),
    [
        ("2,500 kHz", None, 2500, ""),
        ("2,500 kHz", ",", 2500, ""),
        ("2,5 Hz", None, 2.5, ""),
        ("2,500 Hz", ",", 2.5, ""),
        ("44,100 Hz", None, 44100, "thousands"),
        ("44.100 Hz", None, 44.1, "thousands"),
    ],
)
def test_a_setting_among_decimal_commas(read, rate, decimal, hertz, doubt):
    rows = table("n;U", K, Y, separator=";").replace(".", ",")
    check(read(f"Abtastrate: {rate}\n{rows}", decimal=decimal), [Y], 1 / hertz, doubt)


@pytest.mark.parametrize(("top", "separator"), [("n,T", ","), ("", ","), ("n T", " "), ("", " ")])
def test_a_counter_is_not_the_thousands_of_the_signal(read, top, separator):
    check(read(table(top, K + 1, np.round(293 + Y, 4), separator=separator)), [293 + Y])


@pytest.mark.parametrize(
    ("top", "mark"), [("", ","), ("Force, N", ","), ("Force,N", ","), ("Air pressure", " ")]
)
def test_one_column_with_thousands(read, top, mark):
    cells = [f"{1500 + 100 * y:,.2f}".replace(",", mark) for y in Y]
    check(read(table(top, cells)), [1500 + 100 * Y])


def test_a_rising_signal_with_thousands_is_no_counter(read):
    for signal in (1e5 * np.exp(K / 50), 9e5 - 7.5e5 * np.exp(-K / 900)):
        check(read(table("", [f"{y:,.2f}" for y in signal])), [signal.round(2)])


def test_a_title_with_a_comma_above_decimal_commas(read):
    check(read("Signal\nMonday, room B" + table("", Y).replace(".", ",")), [Y])


@pytest.mark.parametrize("title", ["Voltage (V), CH1", "Scope trace (V)", "Ringdown, probe_A"])
def test_a_title_in_a_comment_does_not_name_the_axis(read, title):
    check(read(table(f"# {title}", K / 2, Y, separator=" ")), [Y], 0.5)


@pytest.mark.parametrize("length", [60, 400, 700])
def test_the_heading_counts_however_long_the_file(read, length):
    i, q = np.random.default_rng(0).integers(2000, 2100, (2, length))
    check(read(table("My run\nI,Q", i, q)), [i + 1j * q])
    for name in ("Spannung", "Spannung, V"):
        check(read(table(f"My run\n{name}", i, q)), [i + q / 1e4])


@pytest.mark.parametrize(
    ("name", "dt", "unit", "doubt"),
    [
        ("d (mm)", 0.5, "mm", ""),
        ("h (m)", 0.5, "m", ""),
        ("Field H (Oe)", 0.5, "Oe", ""),
        ("s (mm)", 0.5, "mm", ""),
        ("time_of_day", 0.5, "s", ""),
        ("day_of_year", 43200, "s", ""),
        ("time_au", 0.5, "au", "not a known unit"),
        ("h", 1800, "s", "taken for a unit"),
        ("t (h)", 1800, "s", ""),
        ("time_h (UTC)", 1800, "s", ""),
        ("s (elapsed)", 0.5, "s", ""),
        ("time_ch1", 0.5, "s", ""),
        ("time_raw", 0.5, "s", ""),
    ],
)
def test_the_unit_of_an_axis(read, name, dt, unit, doubt):
    check(read(table(f"{name},U", K / 2, Y)), [Y], dt, doubt, unit)


def test_a_time_of_day_below_one_is_a_share_of_the_day(read):
    check(read(table("time_of_day,U", 0.5 + K / 1440, Y)), [Y], 60, "share of a day")


@pytest.mark.parametrize(
    ("per_unit", "dt", "doubt"),
    [
        (16, 1 / 16, "taken for seconds"),
        (32, 1 / 32, "taken for seconds"),
        (120, 1 / 120, "taken for seconds"),
        (24, 3600, "may be seconds"),
        (100, 0.01, ""),
        (144, 600, ""),
        (86400, 1, ""),
    ],
)
def test_seconds_since_midnight_or_days(read, per_unit, dt, doubt):
    check(read(table("time,U", 43200 + K / per_unit, Y)), [Y], dt, doubt)


@pytest.mark.parametrize("top", ["time,a,b", ""])
def test_roles_for_the_records_leave_the_time_alone(read, top):
    check(read(table(top, K / 2, Y, OTHER), columns="value"), [Y, OTHER], 0.5)
    check(read(table(top, K / 2, Y, OTHER), columns="re,im"), [Y + 1j * OTHER], 0.5)
    check(read(table(top, K / 2, Y, OTHER), columns="value,value,value"), [K / 2, Y, OTHER])


def test_roles_for_the_records_of_a_matrix(read_arrays):
    check(read_arrays("npz", {"t": K / 2, "y": [Y, OTHER]}, columns="value"), [Y, OTHER], 0.5)
    ramps = [K / 2 + Y / 100, K / 2 + AGAIN / 100]
    check(read_arrays("npz", {"y": ramps}, columns="value"), ramps)


UNEVEN = K / 2 + (K > 9)
Z = Y + 1j * OTHER


@pytest.mark.parametrize(
    ("top", "columns", "meanings"),
    [
        (",a,b,c", [K, Y, OTHER, AGAIN], [[Y, OTHER, AGAIN]]),
        (",a,b", [K, Y, OTHER], [[Z], [Y, OTHER]]),
        ("n,t,a,b", [K, K / 2, Y, OTHER], [[Z], [Y, OTHER]]),
        ("a,t,b", [Y, K / 2, OTHER], [[Z], [Y, OTHER]]),
        ("t,a,note,b", [K / 2, Y, ["ok"] * 60, OTHER], [[Z], [Y, OTHER]]),
        ("t,x,im", [K / 2, Y, OTHER], [[Z], [Y, OTHER]]),
        ("t,re1,im1,re2,im2", [K / 2, Y, OTHER, OTHER, Y], [[Z, OTHER + 1j * Y]]),
        ("t,re,im", [UNEVEN, Y, OTHER], [[Z]]),
        ("t,run1,run2,run3", [UNEVEN, Y, AGAIN, Y], [[Y, AGAIN, Y]]),
        ("n,U,t", [K, Y, UNEVEN], [[Y]]),
    ],
)
def test_each_piece_of_advice_reads_the_file_rightly(read, top, columns, meanings):
    text = table(top, *columns)
    with pytest.raises(ValueError, match="columns=") as refusal:
        read(text)
    advice = re.findall(r"columns='(.*?)'", str(refusal.value))
    for roles, meant in zip(advice, meanings, strict=True):
        check(read(text, columns=roles, dt=0.5), meant, 0.5)


def test_each_array_takes_its_own_stamps(read_arrays):
    arrays = {"t1": K / 2, "y1": Y, "t2": K / 4, "y2": OTHER, "z": AGAIN}
    check(read_arrays("npz", arrays, variable="y1"), [Y], 0.5)
    check(read_arrays("npz", arrays, variable="y2"), [OTHER], 0.25)
    check(read_arrays("npz", arrays, variable="z"), [AGAIN], 0.5, "'t2' might be")
    check(read_arrays("npz", {"t": K / 2, "time_ms": 500 * K, "y": Y}), [Y], 0.5)


@pytest.mark.parametrize(
    ("top", "doubt"),
    [
        ("run1_ch1,run1_ch2", "named as channels"),
        ("Measurement CH1,Measurement CH2", "named as channels"),
        ("Runout1,Runout2", ""),
    ],
)
def test_names_that_only_mention_a_run_are_tested(read, top, doubt):
    check(read(table(top, Y, AGAIN)), [Y, AGAIN], doubt=doubt)
    with pytest.raises(ValueError, match="channel=1"):
        read(table(top, Y, OTHER))


@pytest.mark.parametrize("top", ["run1_ch1,run2_ch1", "Repeat 1,Repeat 2", "ScanNo1,ScanNo2"])
def test_numbered_runs_need_no_test(read, top):
    check(read(table(top, Y, OTHER)), [Y, OTHER])


def test_doubtful_replicates(read, read_arrays):
    pair = [Z, AGAIN + 1j * OTHER]
    check(read(table("CH1,CH2", *pair)), pair, doubt="named as channels")
    check(read(table("z1,z2", *pair)), pair)
    check(read(table("y1,y2", Y[:12], OTHER[:12])), [Y[:12], OTHER[:12]], doubt="too short")
    check(read(table("y1,y2", Y[:12], AGAIN[:12])), [Y[:12], AGAIN[:12]])
    axes = np.outer([0.6, 1, 1.4], np.cos(K)) + NOISE
    check(read_arrays("npz", {"t": K / 2, "y": axes}), axes, 0.5, "differ in strength")


def test_names_in_a_comment_keep_their_units(read):
    check(read(table("# n time_ms V", K, 2 * K, Y, separator=" ")), [Y], 0.002)
    for separator in ", ":
        text = table("# Position (mm), Signal", K / 2, Y, separator=separator)
        check(read(text), [Y], 0.5, unit="mm")
    with pytest.raises(ValueError, match="linear=True"):
        read(table("# level_dB", Y))


@pytest.mark.parametrize("comment", ["converted from dB", "gain 20 dB", "gain (dB): 20"])
def test_other_comments_are_not_names(read, comment):
    check(read(table(f"# {comment}", Y)), [Y])


@pytest.mark.parametrize(
    ("top", "axis", "dt", "doubt"),
    [
        ("fs = 1000\nTime (samples),U", 10 * K, 0.01, "goes up by 10"),
        ("fs = 1000\nindex,U", 10 * K, 0.001, "goes up by 10"),
        ("fs = 1000\nTime (samples),U", K, 0.001, ""),
        ("dt = 2 s\ntime (ms),U", 2 * K, 0.002, "gives 2 s"),
        ("dt = 2\ntime (ms),U", 2 * K, 0.002, ""),
        ("rate = 1000\nn,U", K, None, "'rate' has no unit"),
        ("rate = 1000\nt,U", K / 2, 0.5, ""),
    ],
)
def test_an_axis_beside_a_setting(read, top, axis, dt, doubt):
    check(read(table(top, axis, Y)), [Y], dt, doubt)


def test_a_variable_dt_keeps_its_priority_with_a_unit(read_arrays):
    arrays = {"y": Y, "dt/value": 2.0, "dt/unit": "ms", "increment": 0.05}
    check(read_arrays("mat", arrays), [Y], 0.002, "disagree")


@pytest.mark.parametrize("stored", [0.0, 1e-200])
def test_dt_mends_a_bad_step(read_arrays, stored):
    with pytest.raises(ValueError, match="give dt"):
        read_arrays("npz", {"y": Y, "dt": stored})
    check(read_arrays("npz", {"y": Y, "dt": stored}, dt=0.5), [Y], 0.5)


@pytest.fixture
def read_files(tmp_path):
    def read(*texts, **options):
        paths = [tmp_path / f"{number}.csv" for number in range(len(texts))]
        for path, text in zip(paths, texts, strict=True):
            path.write_text(text)
        return read_samples(paths, **options)

    return read


def test_dt_mends_files_whose_steps_differ(read_files):
    texts = [table("t (s),U", K / 2, Y), table("t (s),U", K / 4, AGAIN)]
    with pytest.raises(ValueError, match="give dt"):
        read_files(*texts)
    check(read_files(*texts, dt=0.5), [Y, AGAIN], 0.5, "replaces the file's time step, 0.25")


def test_the_units_of_several_files(read_files):
    volts = table("U (V)", Y)
    check(read_files(volts, table("I (A)", Y)), [Y, Y], doubt="averaged as they stand")
    check(read_files(volts, table("U (volts)", Y), table("U", Y)), [Y, Y, Y])
    mixed = read_files(table("U", Y), volts, table("U (mV)", 1000 * Y))
    check(mixed, [Y, Y, Y], doubt="taken to be in V")


def test_a_blank_line_near_the_end_drops_no_sample(read):
    k = np.arange(200)
    y = np.round(np.cos(k / 2), 4)
    check(read(table("n,U", k, y).replace("\n198,", "\n\n198,")), [y])
    check(read(table("n,U", k, y) + f"\n\n200,{y.sum():.4f},Sum"), [y])


def test_a_row_of_empty_cells(read):
    rows = table("re,im", Y, OTHER).split("\n")
    check(read("\n".join([*rows[:9], ",", *rows[9:]])), [Z], doubt="line 10 has only empty cells")
    check(read("\n".join([",", *rows[:9], "", *rows[9:], ","])), [Z])


def test_a_slow_signal_with_units_is_no_label(read):
    k = np.arange(200)
    pressure = np.round(12 * 0.99**k)
    cells = [f"{value:.0f} mbar" for value in pressure]
    y = np.round(np.cos(k), 4)
    for top in ("t,p", ""):
        check(read(table(top, k / 2, cells)), [pressure], 0.5)
    check(read(table("t,p,U", k / 2, cells, y)), [y], 0.5, "columns='time,value,skip'")
    ranges = ["100 kHz"] * 100 + ["200 kHz"] * 100
    check(read(table("t,range,U", k / 2, ranges, y)), [y], 0.5)


def test_a_struct_that_is_too_large_is_named(tmp_path, monkeypatch):
    monkeypatch.setattr(matlab, "MOST_BYTES", 100)
    savemat(tmp_path / "a.mat", {"run": {"y": Y}})
    with pytest.raises(ValueError, match="the struct 'run' is over the limit"):
        read_samples(tmp_path / "a.mat")
