"""`start` and `stop` choose their stretch before the steps are checked."""

import re

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from ceapnb import fit, read_samples

EVEN = 0.002 * np.arange(60)
MIXED = np.r_[-0.5, -0.2, -0.05, EVEN, 1, 2, 5]
THEN_LOGARITHMIC = np.r_[-0.5, -0.2, -0.05, EVEN, np.geomspace(0.15, 50, 90)]


def signal(times):
    return np.where(times < 0, 0, np.exp(-8 * times) * np.cos(2 * np.pi * 50 * times))


def table(times, top="t (s),V"):
    return "\n".join([top, *(f"{t:.9g},{y}" for t, y in zip(times, signal(times), strict=True))])


def stretch_in(message):
    start, stop = re.search(r"start=(\d+) and stop=(\d+)", str(message)).groups()
    return int(start), int(stop)


@pytest.mark.parametrize(("start", "stop"), [(3, 63), (-63, -3), (np.int64(3), -3)])
def test_the_samples_keep_their_numbers_and_a_doubt_says_where_dt_holds(read, start, stop):
    samples = read(table(MIXED), start=start, stop=stop)
    assert np.array_equal(samples.data, [signal(MIXED)])
    assert (samples.dt, samples.start, samples.stop) == (0.002, 3, 63)
    (doubt,) = samples.doubts
    assert stretch_in(doubt) == (3, 63) and doubt.options == ("start", "stop")
    assert read(table(MIXED), start=start, stop=stop, dt=0.002).doubts == (doubt,)


def test_the_even_stretch_is_fitted_rightly(read):
    samples = read(table(MIXED), start=3, stop=63)
    result = fit(samples.data, dt=samples.dt, start=samples.start, stop=samples.stop)
    assert (result.start, result.stop) == (3, 63)
    assert [result.frequencies.max(), result.decay_rates[0]] == pytest.approx([50, 8])


@pytest.mark.parametrize("top", ["t (s),V", "delay (s),V", ""])
@pytest.mark.parametrize("times", [MIXED, THEN_LOGARITHMIC])
def test_the_time_is_recognised_by_the_stretch(read, top, times):
    assert read(table(times, top), start=3, stop=63).dt == 0.002
    with pytest.raises(ValueError, match="start=3 and stop=63|'time,value' if column 1 is"):
        read(table(times, top))


def test_arrays_and_one_open_end(read_arrays):
    arrays = {"t": MIXED, "y": signal(MIXED)}
    with pytest.raises(ValueError, match="sample 65: a gap.*start=3 and stop=63"):
        read_arrays("npz", arrays, start=3)
    samples = read_arrays("npz", {name: values[3:] for name, values in arrays.items()}, stop=60)
    assert (samples.dt, samples.start, samples.stop) == (0.002, 0, 60)


def test_an_even_file_is_read_as_it_is_without_a_stretch(read):
    text = table(np.round(np.arange(60) / 3, 2))
    whole, part = read(text), read(text, start=-20, stop=50)
    assert (part.dt, part.description, part.doubts) == (whole.dt, whole.description, ())
    assert np.array_equal(part.data, whole.data)
    assert (part.start, part.stop, whole.start, whole.stop) == (40, 50, 0, None)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"start": 3, "stop": 64}, "line 65: a gap"),
        ({"start": 30, "stop": 10}, "is empty, or a single sample; the record has 66"),
        ({"start": 3.5}, "start must be a whole sample number"),
        ({"stop": True}, "stop must be a whole sample number"),
    ],
)
def test_a_stretch_that_will_not_do(read, options, cause):
    with pytest.raises(ValueError, match=cause):
        read(table(MIXED), **options)


def test_no_stretch_is_offered_where_there_is_none(read):
    with pytest.raises(ValueError, match="uneven") as refusal:
        read(table(np.geomspace(1e-3, 1, 60)))
    assert "start" not in str(refusal.value)


@given(st.integers(1, 30), st.integers(1, 30), st.sampled_from([0, 0.02]), st.integers(0, 99))
def test_the_stretch_that_a_refusal_names_can_be_read(
    tmp_path_factory, before, after, jitter, seed
):
    steps = np.r_[0, [5] * before, [1] * 50, [3] * after]
    times = np.cumsum(steps) + np.random.default_rng(seed).normal(0, jitter, len(steps))
    path = tmp_path_factory.getbasetemp() / "scan.npz"
    np.savez(path, t=times, y=np.cos(times))
    with pytest.raises(ValueError, match="uneven") as refusal:
        read_samples(path)
    start, stop = stretch_in(refusal.value)
    assert before <= start < start + 40 < stop <= before + 51
    assert read_samples(path, start=start, stop=stop).dt == pytest.approx(1, abs=0.002)
