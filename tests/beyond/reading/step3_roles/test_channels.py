"""Channels: second clocks among them, taking them all, and advice that can be followed."""

import ast
import re

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.io import wavfile

from ceapnb import read_samples
from ceapnb.common.messages import for_command

K = np.arange(80)
T = 0.002 * K
RANDOM = np.random.default_rng(0)
MODES = np.array([np.cos(K / 2) * 0.97**K, np.sin(1.3 * K) * 0.98**K])
SENSORS = np.array([[1, 0.5], [-0.3, 1], [0.6, -0.9], [-1, -0.2]]) @ MODES
A, B, C, D = SENSORS = np.round(SENSORS + RANDOM.normal(0, 0.01, SENSORS.shape), 4)


def table(top, *columns):
    rows = (",".join(f"{cell:.9g}" for cell in row) for row in zip(*columns, strict=True))
    return "\n".join([top, *rows])


def advice_in(message):
    """Return each option that a message spells out, ready to be passed."""
    found = re.findall(r"(\w+)=('[^']*'|\d+)", str(message))
    return [{name: ast.literal_eval(value)} for name, value in found]


CLOCKS = {
    "a copy": T,
    "later": T + 7e-4,
    "slower": 1.5 * T,
    "in ms since 1970": 1.7e8 + 2 * K,
    "jittering": T + RANDOM.uniform(-3e-4, 3e-4, K.size),
    "coarse": np.floor(K / 1.5),
}


@pytest.mark.parametrize("clock", CLOCKS.values(), ids=CLOCKS)
@pytest.mark.parametrize("top", ["", "t,a,stamp,b"])
def test_a_second_clock_is_never_fitted_in_silence(read, clock, top):
    text = table(top, T, A, clock, B)
    for options in ({"channel": 2}, {"columns": "time,value"}):
        (doubt,) = read(text, **options).doubts
        assert "column 3" in doubt and "columns='skip,skip,time,value'" in doubt
    assert np.array_equal(read(text, channel=3).data, [B])  # The channels keep their numbers.
    with pytest.raises(ValueError, match="column 3 is a clock") as refusal:
        read(text, amplitudes="separate")
    assert "amplitudes" not in str(refusal.value)


def test_a_probe_is_not_timed_by_anothers_clock_in_silence(read, read_arrays):
    text = table("", T, A, 1.5 * T, B)
    for samples in (
        read(text, channel=3),
        read_arrays("npz", {"y": [T, A, 1.5 * T, B]}, channel=3),
    ):
        (mended,) = advice_in(samples.doubts[0])
        assert "another step" in samples.doubts[0]
    right = read(text, **mended)
    assert np.array_equal(right.data, [B]) and (right.dt, right.doubts) == (0.003, ())


@pytest.mark.parametrize(
    ("top", "columns", "options"),
    [
        ("", [T, A, T + 7e-4, B], {"channel": 1}),
        ("", [T, A, T + 7e-4, B], {"channel": 3}),
        ("", [T, A, 1e3 * T, B], {"channel": 3}),
        ("", [T, A, K, B], {"channel": 3}),
        ("t,a,position,b", [T, A, 0.3 * K, B], {"channel": 3}),
        ("t,a,sweep (V)", [T, A, 0.3 * K], {"channel": 2}),
        ("t,a,b", [T, A, 1 - np.exp(-K / 200)], {"channel": 2}),
        ("t,a,b", [T, A, 0.3 * K], {"columns": "time,skip,value"}),
        ("t,drift", [T, 0.3 * K], {}),
    ],
)
def test_ordinary_channels_draw_no_doubt(read, top, columns, options):
    samples = read(table(top, *columns), **options)
    assert (samples.dt, samples.doubts) == (0.002, ())


@pytest.mark.parametrize(
    ("top", "columns", "records"),
    [
        ("t,CH1,CH2,CH3,CH4", [T, *SENSORS], SENSORS),
        ("", [T, A, B], [A, B]),
        ("t,force (N),U (V)", [T, A, B], [A, B]),
        ("t,a (V),b (mV)", [T, A, 1e3 * B], [A, B]),
        ("Time,a,Time,b", [T, A, T, B], [A, B]),
        ("t,re1,im1,re2,im2", [T, *SENSORS], [A + 1j * B, C + 1j * D]),
    ],
)
def test_a_tables_channels_may_be_taken_together(read, top, columns, records):
    text = table(top, *columns)
    for amplitudes in ("auto", "shared"):
        with pytest.raises(ValueError, match="channel=1, or give amplitudes='separate'") as refusal:
            read(text, amplitudes=amplitudes)
    assert "--channel 1, or give --amplitudes separate" in for_command(refusal.value)
    samples = read(text, amplitudes="separate")
    assert_allclose(samples.data, records)
    assert (samples.dt, samples.doubts) == (0.002, ())
    assert_allclose(read(text, amplitudes="separate", channel=1).data, records[:1])


@pytest.mark.parametrize(
    "arrays",
    [
        {"y": SENSORS, "dt": 0.002},
        {"y": SENSORS.T, "t": T},
        {"y": np.c_[T, SENSORS.T]},
        {"y": np.rec.fromarrays([T, *SENSORS], names="time,a,b,c,d")},
    ],
)
def test_so_may_those_of_an_array(read_arrays, arrays):
    samples = read_arrays("h5", arrays, amplitudes="separate")
    assert np.array_equal(samples.data, SENSORS) and (samples.dt, samples.doubts) == (0.002, ())


def test_and_those_of_a_sound_and_of_several_files(tmp_path):
    wavfile.write(tmp_path / "a.wav", 500, np.c_[A, B])
    (tmp_path / "b.csv").write_text(table("t,U (V)", T, C))
    (tmp_path / "c.csv").write_text(table("t,F (N)", T, D))
    samples = read_samples(sorted(tmp_path.iterdir()), amplitudes="separate")
    assert np.array_equal(samples.data, SENSORS) and not samples.doubts


@pytest.mark.parametrize("times", [T, np.geomspace(1, 1e3, K.size)], ids=["even", "uneven"])
def test_an_unnamed_time_is_not_taken_for_one_of_the_records(read, times):
    with pytest.raises(ValueError, match="columns='value,value,time' if column 3 is the time"):
        read(table("", A, B, times), amplitudes="separate")


def test_an_unknown_value_of_amplitudes_is_refused(read):
    with pytest.raises(ValueError, match="amplitudes must be one of auto, shared, separate"):
        read(table("", A), amplitudes="own")


@pytest.mark.parametrize(
    ("top", "columns"),
    [
        ("", [A, B]),
        ("", [A, T]),
        ("", [np.exp(K / 100), A]),
        ("", [np.exp(K / 100), A, B]),
        ("", [T, A, T + 1e-4, B]),
        ("t,x,im", [T, A, B]),
        ("t,re1,im1,re2", [T, A, B, C]),
        ("t,y1,y2,y3", [T, A, 0.8 * A, 1.2 * A]),
        ("t,a,b", [T, A, B]),
    ],
)
def test_advice_to_pick_a_channel_or_to_take_them_all_can_be_followed(read, top, columns):
    text = table(top, *columns)
    try:
        (message,) = read(text).doubts
    except ValueError as refusal:
        message = refusal
    assert advice_in(message)
    for options in advice_in(message):
        if "columns" not in options:
            assert read(text, **options).data.shape[1] == K.size
