"""A unit counts wherever it is written, and only a column's own unit can be decibels."""

import h5py
import numpy as np
import pytest
from numpy.testing import assert_allclose

from ceapnb import read_samples

K = np.arange(40)
DT = 0.002
T = DT * K
Y = np.round(np.cos(K / 2) * 0.97**K, 4)


def table(top, row):
    rows = (row.format(s=DT * k, ms=2 * k, y=y) for k, y in zip(K, Y, strict=True))
    return "\n".join([top, *rows])


def assert_right(samples, doubt=""):
    assert_allclose(samples.data, [Y], atol=1e-9)
    assert (samples.dt, samples.time_unit) == (pytest.approx(DT), "s")
    assert len(samples.doubts) == bool(doubt)
    assert doubt in "".join(samples.doubts)


@pytest.mark.parametrize(
    ("top", "row"),
    [
        ("Time,Voltage", "{s:.3f} s,{y} V"),
        ("Time\tVoltage", "{ms} ms\t{y} V"),
        ("", "{ms}ms;{y}V"),
        ("Time Voltage", "{ms} ms {y} V"),
        ("time,time unit,U,unit", "{ms},ms,{y},V"),
        ("t,U\nms,V", "{ms},{y}"),
        ("# time in ms\nt,U", "{ms},{y}"),
        ("Horizontal Units,ms\nx,U", "{ms},{y}"),
        ("dt = 2\ndt_unit = ms\nU", "{y}"),
    ],
)
def test_the_unit_of_time_is_found_wherever_text_has_it(read, top, row):
    assert_right(read(table(top, row)))


@pytest.mark.parametrize(
    "setting",
    [
        "Time per division: 50 ms",
        "Time in min since start: 4",
        "Exposure time: 5 ms",
        "Pulse length unit: us",
        "Attenuation unit: dB",
        "Unit under test: beam 4",
    ],
)
def test_a_setting_about_something_else_changes_nothing(read, setting):
    assert_right(read(table(f"{setting}\ntime,U", "{s:.3f},{y}")))
    assert read(table(f"# {setting}\nU", "{y}")).dt is None


def test_multiples_of_one_unit_are_converted_and_other_units_are_refused(read):
    cells = [f"{1e3 * y:.1f} mV" if abs(y) < 0.5 else f"{y} V" for y in Y]
    rows = [f"{t:.3f},{cell}" for t, cell in zip(T, cells, strict=True)]
    assert_right(read("\n".join(["t,U", *rows])))
    with pytest.raises(ValueError, match="line 22: .*'mA'.*'V'"):
        read("\n".join(["t,U", *rows[:20], *(row.replace("V", "A") for row in rows[20:])]))


@pytest.mark.parametrize("suffix", ["npz", "mat", "h5"])
def test_a_unit_that_is_not_understood_is_never_taken_for_seconds(read_arrays, suffix):
    samples = read_arrays(suffix, {"y": Y, "dt": 2, "dt_unit": "jiffy"})
    assert samples.dt is None and "'jiffy'" in samples.doubts[0]
    samples = read_arrays(suffix, {"y": Y, "t": T, "time_units": "jiffy"})
    assert samples.time_unit == "jiffy" and samples.doubts[0].options == ("dt",)


@pytest.mark.parametrize("suffix", ["mat", "h5"])
@pytest.mark.parametrize(
    "timing", [{"t": 1e3 * T, "units/t": "ms"}, {"fs": 1e-3 / DT, "units/fs": "kHz"}]
)
def test_units_may_be_kept_in_a_struct_of_their_own(read_arrays, suffix, timing):
    assert_right(read_arrays(suffix, {"y": Y, "units/y": "V", **timing}))


def test_a_plain_dt_is_in_seconds_and_the_description_says_so(read_arrays):
    samples = read_arrays("npz", {"y": Y, "dt": DT})
    assert_right(samples)
    assert "taken to be in seconds" in samples.description


@pytest.mark.parametrize("step", [{"dt": DT}, {"fs": 1 / DT}])
def test_dt_and_fs_prevail_over_a_vaguer_name_with_a_doubt(read_arrays, step):
    assert_right(read_arrays("npz", {"y": Y, "increment": 3, **step}), doubt="'increment'")


def test_a_given_dt_replaces_the_files_in_the_description(read):
    samples = read(table("time (s),U", "{s:.3f},{y}"), dt=0.5)
    assert samples.dt == 0.5 and "0.002" in samples.doubts[0]
    assert "dt = 0.5 s" in samples.description and "0.002" not in samples.description


def test_netcdf_counts_seconds_since_a_date(tmp_path):
    with h5py.File(tmp_path / "a.nc", "w") as file:
        file.update({"y": Y, "time": 1e3 * T})
        file["time"].attrs["units"] = "milliseconds since 2020-01-01 00:00:00"
    assert_right(read_samples(tmp_path / "a.nc"))


def test_a_tables_scale_is_not_applied_to_its_time(tmp_path):
    with h5py.File(tmp_path / "a.h5", "w") as file:
        file["run"] = np.rec.fromarrays([T, np.rint(1e4 * Y).astype("i2")], names="time,v")
        file["run"].attrs["scale_factor"] = 1e-4
    assert_right(read_samples(tmp_path / "a.h5"))


def test_linked_stamps_come_before_farther_ones(tmp_path):
    with h5py.File(tmp_path / "a.h5", "w") as file:
        file.update({"t": 5 * T, "axes/fast": T, "run/y": Y})
        file["run/t"] = h5py.SoftLink("/axes/fast")
    assert_right(read_samples(tmp_path / "a.h5", variable="run/y"))


@pytest.mark.parametrize("name", ["CH1 (V) 20 dB gain", "dB (mT)", "signal_20dB", "B (dB/dt)"])
def test_a_mention_of_decibels_is_not_a_unit(read, name):
    assert_right(read(table(f"t,{name}", "{s:.3f},{y}")))


@pytest.mark.parametrize("name", ["db", "dB probe"])
def test_a_name_that_may_mean_decibels_draws_a_doubt(read, name):
    content = table(f"t,{name}", "{s:.3f},{y}")
    assert_right(read(content), doubt="linear=True")
    assert_right(read(content, linear=True))


@pytest.mark.parametrize(
    ("top", "row"),
    [
        ("t,level (dB)", "{s:.3f},{y}"),
        ("t,level", "{s:.3f},{y} dBm"),
        ("t,level\ns,dB", "{s:.3f},{y}"),
        ("Vertical Units,dBV\nt,level", "{s:.3f},{y}"),
    ],
)
def test_decibels_are_refused_wherever_the_unit_stands_unless_overruled(read, top, row):
    with pytest.raises(ValueError, match="decibels.*linear=True"):
        read(table(top, row))
    assert_right(read(table(top, row), linear=True))
