"""Files as instruments save them: small ones of each kind, and real ones from outside."""

import json
import os
import sys
import zipfile
from datetime import datetime, timedelta

import h5py
import numpy as np
import openpyxl
import pytest
from numpy.testing import assert_allclose
from scipy.io import savemat, wavfile

from ceapnb import read_samples
from ceapnb.beyond.cli import main

K = np.arange(40)
V, W = np.round(np.cos(K / 2) * 0.97**K, 4), np.round(np.sin(K / 5), 4)


def rows(header, template="{t},{v}", step=0.5):
    lines = (template.format(t=k * step, k=k, j=k + 1, v=V[k], w=W[k]) for k in K)
    return "\n".join([header, *lines])


def dated(form, step, start=datetime(2020, 2, 1, 23, 59, 59)):
    stamps = (start + timedelta(seconds=step * int(k)) for k in K)
    return "\n".join(f"{stamp.strftime(form)},{v}" for stamp, v in zip(stamps, V, strict=True))


BESIDE = ["Record Length,40", "Sample Interval,5e-1", "Source,CH1", *[","] * 37]
TEXTS = {
    "a counter from 1": (rows("Chan,Data", "{j},{v}"), None),
    "a counter with no name": (rows("", "{k},{v}"), None),
    "a counter called x": (rows("X,CH1", "{k},{v}"), None),
    "time in samples": (rows("Time (samples),v", "{k},{v}"), None),
    "a step under its name": (
        rows("X,CH1,Start,Increment,\nSequence,Volt,-1,2e-6,", "{k},{v},"),
        2e-6,
    ),
    "a step for each channel": (
        rows("Calibration: 2.5E-02ns/ch\n\nChan\tData", "{j}\t{v}"),
        2.5e-11,
    ),
    "a rate with its unit": (rows("Sample Rate: 2.5 MSa/s\nvolts", "{v}"), 4e-7),
    "a rate in a comment": (rows("# gain = 3, fs = 250 Hz", "{v}"), 0.004),
    "a rate with marked thousands": (rows("Sampling rate,50,000 Hz\nn,v", "{k},{v}"), 2e-5),
    "a rate right above the data": (rows("Sampling frequency (kHz),4", "{k},{v}"), 2.5e-4),
    "a step with a decimal comma": (
        rows("Interval;0,25;ms\nNr;U", "{k};{v}").replace(".", ","),
        2.5e-4,
    ),
    "rates of other things": (
        rows("Heart rate: 60\nRepetition rate: 80 MHz\nYIncrement,2\nv", "{v}"),
        None,
    ),
    "settings that disagree": (rows("dt = 1 ms\nfs = 10 Hz\nv", "{v}"), None),
    "a setting that gives the stamps' unit": (rows("fs = 2 kHz\nt,v"), 5e-4),
    "a subscript d": (rows("t_d (ms),v"), 5e-4),
    "two brackets": (rows("Time (D1) [ms],v"), 5e-4),
    "a power of ten": (rows("Time (10^-3 s),v"), 5e-4),
    "raised digits": (rows("Time (×10⁻⁶ s),v"), 5e-7),
    "msecs": (rows("Time (msecs),v"), 5e-4),
    "a slash": (rows("t/usecs,v"), 5e-7),
    "years": (rows("Time (yr),v"), 0.5 * 31_557_600),
    "a break in a name": (rows('"Time\n(ms)",v'), 5e-4),
    **{f"mu in {c}": (rows("Time (μs),v").encode(c), 5e-7) for c in ("cp932", "gbk", "cp1253")},
    "units with a dash": (rows("Time,Signal\nms,-"), 5e-4),
    "units under unknown names": (rows("X,CH1\nSecond,Volt"), 0.5),
    "remarks first": (rows("note,t,v", "run {k},{t},{v}"), 0.5),
    "remarks with digits": (rows("t,v,comment").replace(f",{V[3]}", f",{V[3]},12"), 0.5),
    "remarks with a break": (rows("t,v,x").replace(f",{V[3]}", f',{V[3]},"door #2\nshut"'), 0.5),
    "settings beside the data": (
        "\n".join(f"{b},,{k / 2},{V[k]}," for k, b in enumerate(BESIDE)),
        0.5,
    ),
    "settings and no names": (rows("Points,40\nProbe,10"), 0.5),
    "dates": ("Model,X\nPoints,40\nTime,Value\n" + dated("%m/%d/%Y  %H:%M:%S.%f", 2e-6), 2e-6),
    "ISO 8601 past midnight": ("stamp,v\n" + dated("%Y-%m-%dT%H:%M:%S.%f+01:00", 0.25), 0.25),
    "day first past midnight": (dated("%d.%m.%Y %H:%M:%S", 1), 1),
    "a clock alone": ("Date,Time,v\n" + dated("%Y-%m-%d,%I:%M:%S %p", 2), 2),
    "Unix milliseconds": (
        "\n".join(["timestamp,v", *(f"{17e11 + 20 * k:.0f},{V[k]}" for k in K)]),
        0.02,
    ),
    "a spreadsheet's days": (
        "\n".join(["time,v", *(f"{45365 + k / 1440:.9f},{V[k]}" for k in K)]),
        60,
    ),
    "a counter that stands last": (rows("CH1,Index", "{v},{k}"), None),
    "settings that stand under comments": (
        rows(f"#channels\n{len(K)}\n#ns/channel\n0.004\n#counts", "{v}"),
        4e-12,
    ),
    "comments between the first samples": (
        rows("# first", "{v}").replace(f"{V[1]}\n", f"# second\n{V[1]}\n# others\n"),
        None,
    ),
    "data indented by an empty cell": (
        rows("Version\t2\nDelta_X\t0.001\n***End***\nX_Value\tVoltage\tComment", "\t{v}"),
        1e-3,
    ),
    "a quoted rate above one column": (rows('"Sample Rate","1.0E+3"\n"Probe"', '"{v}"'), 1e-3),
    "dates alone": ("day,v\n" + dated("%d/%m/%Y", 86400), 86400),
}


@pytest.mark.parametrize(("content", "dt"), TEXTS.values(), ids=TEXTS)
def test_text_gives_the_right_samples_and_step(read, content, dt):
    samples = read(content)
    assert np.array_equal(samples.data, [V])
    assert (samples.dt, samples.time_unit) == (pytest.approx(dt), dt and "s")


@pytest.mark.parametrize(("name", "unit"), [("Time (jiffies)", "jiffies"), ("Position [mm]", "mm")])
def test_an_unknown_unit_is_never_seconds_or_hertz(read, tmp_path, capsys, name, unit):
    assert read(rows(f"{name},v")).time_unit == unit
    assert main(["fit", str(tmp_path / "data.csv")]) == 0
    out = capsys.readouterr().out
    assert f"cycles/{unit}" in out and "Hz" not in out and "0.5 s" not in out


@pytest.mark.parametrize(
    "names", ["Voltage (V),Voltage (V)", "CH1,CH2", "probe 1,probe 2", "y1,y2", "x,y,z", ""]
)
def test_channels_are_not_averaged(read, names):
    three = names in ("x,y,z", "")
    content = rows(names and f"t,{names}", "{t},{v},{w}" + ",{v}" * three)
    with pytest.raises(ValueError, match=r"pick one of 1.*2.*channel=1"):
        read(content)
    assert np.array_equal(read(content, channel=2).data, [W])


def test_a_channel_is_picked_by_name_and_a_wrong_one_lists_the_choices(read):
    content = rows("t,A (V),time,B (V)", "{t},{v},{t},{w}")
    assert all(np.array_equal(read(content, channel=c).data, [W]) for c in ("B (V)", "b", "2"))
    for wrong in ("C", 0, 3):
        with pytest.raises(ValueError, match=r"no channel.*1 'A \(V\)', 2 'B \(V\)'"):
            read(content, channel=wrong)


def test_columns_may_count_a_blank_column_or_not(read):
    for roles in ("skip,skip,time,value", "skip,skip,skip,time,value"):
        assert np.array_equal(read(TEXTS["settings beside the data"][0], columns=roles).data, [V])


@pytest.mark.parametrize("kind", ["stray", "drift"])
def test_a_clock_may_wander_a_little_but_not_skip(read, kind):
    k = np.arange(20_000 if kind == "drift" else 500)
    t = k + (
        0.02 * np.random.default_rng(0).normal(size=k.size) if kind == "stray" else 5e-9 * k**2
    )
    lines = ["t,v", *(f"{0.01 * stamp:.9f},1.5" for stamp in t)]
    samples = read("\n".join(lines))
    assert samples.dt == pytest.approx(0.01, rel=2e-4) and "by up to" in samples.description
    with pytest.raises(ValueError, match="line 301: a gap"):
        read("\n".join(lines[:300] + lines[301:]))


def test_a_broken_cell_is_placed_after_a_quoted_break(read):
    with pytest.raises(ValueError, match="line 6: 'oops'"):
        read(rows('"Time\n(ms)",v').replace(f",{V[3]}", ",oops"))


@pytest.mark.parametrize(
    ("arrays", "options", "dt"),
    [
        ({"y": V, "T": 290 + 0.5 * K}, {"variable": "y"}, None),
        ({"time_signal": V, "dt_ms": 2}, {}, 0.002),
        ({"timeSeries": V, "time_ms": 0.5 * K}, {}, 5e-4),
        ({"y": V, "t1": [1.0, 2, 3], "sample_rate": 8}, {"variable": "y"}, 0.125),
    ],
)
@pytest.mark.parametrize("suffix", ["npz", "mat"])
def test_only_a_time_vector_is_taken_for_time(tmp_path, suffix, arrays, options, dt):
    path = tmp_path / f"a.{suffix}"
    np.savez(path, **arrays) if suffix == "npz" else savemat(path, arrays)
    samples = read_samples(path, **options)
    assert np.array_equal(samples.data, [V]) and samples.dt == dt


def test_hdf5_is_read_as_stored_with_its_groups_and_attributes(tmp_path):
    records = np.array([V, W, -V, -W])
    with h5py.File(tmp_path / "a.h5", "w") as file:
        file["run/signal"], file["other/signal"], file["other/time"] = records, V, 0.5 * K
        file["run"].attrs["sample_rate"], file["other/time"].attrs["units"] = 250, "ms"
    with pytest.raises(ValueError, match="variable='other/signal'"):
        read_samples(tmp_path / "a.h5")
    samples = read_samples(tmp_path / "a.h5", variable="run/signal")
    assert np.array_equal(samples.data, records) and samples.dt == 0.004
    assert "HDF5" in samples.description
    assert read_samples(tmp_path / "a.h5", variable="/other/signal").dt == 5e-4


def test_hdf5_never_reads_another_file(tmp_path):
    V.tofile(tmp_path / "private.bin")
    with h5py.File(tmp_path / "a.h5", "w") as file:
        file.create_dataset("y", (40,), float, external=[(str(tmp_path / "private.bin"), 0, 320)])
    with pytest.raises(ValueError, match="external storage"):
        read_samples(tmp_path / "a.h5")


@pytest.mark.parametrize(
    ("kind", "full", "middle"), [("int16", 2**15, 0), ("uint8", 128, 128), ("float32", 1, 0)]
)
def test_wav(tmp_path, kind, full, middle):
    path, sound = tmp_path / "a.wav", (0.9 * full * np.c_[V, W] + middle).astype(kind)
    wavfile.write(path, 8000, sound)
    with pytest.raises(ValueError, match="1 'left', 2 'right'"):
        read_samples(path)
    samples = read_samples(path, channel="right")
    assert_allclose(samples.data, [0.9 * W], atol=0.01)
    assert samples.dt == 1 / 8000


def workbook(path):
    book = openpyxl.Workbook()
    for row in [["Ring-down"], [], ["Time (ms)", "U (V)"], *zip(0.5 * K, V, strict=True)]:
        book.active.append(list(row))
    book.create_sheet("About").append(["Version", 3])
    book.save(path)
    return book


def opendocument(path):
    def cell(value):
        if isinstance(value, str):
            text = f"<text:p>{value}</text:p>"
            return f'<table:table-cell office:value-type="string">{text}</table:table-cell>'
        return f'<table:table-cell office:value-type="float" office:value="{value}"/>'

    grid = [["Time (ms)", "U"], *zip(0.5 * K, V, strict=True)]
    body = "".join(f"<table:table-row>{''.join(map(cell, row))}</table:table-row>" for row in grid)
    table = (
        f'<office:spreadsheet><table:table table:name="A">{body}</table:table></office:spreadsheet>'
    )
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest:manifest/>")
        archive.writestr(
            "content.xml",
            f"<office:document-content><office:body>{table}</office:body></office:document-content>",
        )


@pytest.mark.parametrize(("name", "write"), [("a.xlsx", workbook), ("a.ods", opendocument)])
def test_spreadsheets(tmp_path, name, write):
    write(tmp_path / name)
    samples = read_samples(tmp_path / name)
    assert np.array_equal(samples.data, [V]) and samples.dt == 5e-4


def jcamp(path, kind="NMR FID"):
    def page(letter, values):
        lines = (f"{k} {round(1e4 * value)}" for k, value in enumerate(values))
        return (
            f"##PAGE= N={1 + (letter == 'I')}\n##DATA TABLE= (X++({letter}..{letter})), XYDATA\n"
            + "\n".join(lines)
        )

    path.write_text(
        f"##TITLE= a\n##JCAMP-DX= 5.0\n##DATA TYPE= {kind}\n"
        "##DATA CLASS= NTUPLES\n##$GRPDLY= 6.98\n"
        f"##NTUPLES= {kind}\n##SYMBOL= X, R, I\n##VAR_DIM= 40, 40, 40\n##UNITS= SECONDS, A, A\n"
        "##FACTOR= 0.001, 0.0001, 0.0001\n##FIRST= 0, 0, 0\n##LAST= 0.039, 0, 0\n"
        f"{page('R', V)}\n{page('I', W)}\n##END NTUPLES= {kind}\n##END=\n"
    )


def test_jcamp(tmp_path):
    jcamp(tmp_path / "a.dx")
    samples = read_samples(tmp_path / "a.dx")
    assert_allclose(samples.data, [V + 1j * W])
    assert (samples.dt, samples.start) == (0.001, 7)
    assert read_samples(tmp_path / "a.dx", stop=30).start == 7
    assert read_samples(tmp_path / "a.dx", start=0).start == 0  # It replaces the delay.
    jcamp(tmp_path / "a.dx", "NMR SPECTRUM")
    with pytest.raises(ValueError, match="not an NMR FID"):
        read_samples(tmp_path / "a.dx")


def test_a_bruker_folder_is_fitted_from_the_end_of_the_filters_delay(tmp_path, capsys):
    k = np.arange(256) - 61
    decay = np.where((k >= 0) & (k < 139), 1e6 * np.exp((2j * np.pi * 0.1 - 0.02) * k), 0)
    np.rint(decay.view(float)).astype("<i4").tofile(tmp_path / "fid")
    fields = {"TD": 400, "SW_h": 5000, "BYTORDA": 0, "AQ_mod": 3, "DTYPA": 0, "DECIM": 24}
    fields |= {"DSPFVS": 10, "GRPDLY": -1, "DIGMOD": 1}
    (tmp_path / "acqus").write_text(
        "".join(f"##${k}= {v}\n" for k, v in fields.items()) + "##END=\n"
    )
    assert read_samples(tmp_path / "fid").data.shape == (1, 200)
    assert main(["fit", str(tmp_path), "--json"]) == 0
    (line,) = json.loads(capsys.readouterr().out)["components"]
    assert [line["frequency"], line["amplitude"]] == pytest.approx([500, 1e6], rel=1e-5)


@pytest.mark.parametrize(
    ("module", "write", "extra"),
    [("python_calamine", workbook, "spreadsheets"), ("nmrglue", jcamp, "nmr")],
)
def test_a_missing_extra_gives_its_command(tmp_path, monkeypatch, module, write, extra):
    write(tmp_path / "a")
    monkeypatch.setitem(sys.modules, module, None)
    with pytest.raises(ValueError, match=rf'pip install ".\[{extra}\]"'):
        read_samples(tmp_path / "a")


def test_a_dash_reads_standard_input(monkeypatch, capsys):
    outlet, inlet = os.pipe()
    with open(inlet, "w") as pipe:
        pipe.write(rows("t,v"))
    with open(outlet) as pipe:
        monkeypatch.setattr(sys, "stdin", pipe)
        assert main(["fit", "-", "--json"]) == 0
    frequencies = json.loads(capsys.readouterr().out)["frequencies"]
    assert frequencies[1] == pytest.approx(1 / (2 * np.pi), rel=1e-4)


@pytest.fixture
def fitted(reference_data, capsys):
    def fitted(name, *flags):
        assert main(["fit", str(reference_data / "instruments" / name), "--json", *flags]) == 0
        document = json.loads(capsys.readouterr().out)
        return document, sorted(document["components"], key=lambda row: -row["share"])

    return fitted


def test_rigol_with_a_counter(fitted):
    document, lines = fitted("rigol_DS2072A-6.csv")
    assert (document["dt"], document["start"], document["stop"]) == (5e-6, 0, 1400)
    assert next(row["frequency"] for row in lines if row["frequency"]) == pytest.approx(1000, abs=1)


def test_rigol_with_two_probes(reference_data):
    path = reference_data / "instruments/rigol_DS1052E.csv"
    with pytest.raises(ValueError, match="channel=1"):
        read_samples(path)
    second = read_samples(path, channel="2")
    assert second.dt == pytest.approx(2e-9) and second.data.shape == (1, 8192)
    assert np.array_equal(read_samples(path, amplitudes="separate").data[1:], second.data)


def test_horiba_counts(fitted):
    document, lines = fitted(
        "horiba_atto550.txt", "--start", "1095", "--stop", "3500", "--noise", "poisson"
    )
    assert [row["lifetime"] for row in lines[:2]] == pytest.approx([3.20e-9, 5.70e-9], rel=0.005)
    assert lines[2]["amplitude"] == pytest.approx(7.8, abs=0.05) and lines[2]["decay_rate"] == 0
    assert not any(document["frequencies"]) and "deviance 2644" in document["notes"][0]
    assert "it slopes" in document["warnings"][0]


def test_aspirin(fitted):
    document, lines = fitted("aspirin_1h.fid.dx", "--band", "-1570", "-1555")
    assert (document["start"], document["stop"]) == (61, 8192)
    assert 1 / document["dt"] == pytest.approx(4789.272)
    assert lines[0]["frequency"] == pytest.approx(-1562.5, abs=0.6)


def test_amares(fitted):
    document, _ = fitted("amares_xe.txt", "--columns", "re,im")
    assert (document["order"], document["stop"], document["noise"]) == (3, 85, "white")


def test_phyphox(reference_data):
    samples = read_samples(reference_data / "instruments/phyphox_z_acc.xls", channel=3)
    assert samples.dt == pytest.approx(0.01004, rel=1e-3)
    assert (samples.data.shape, samples.doubts) == ((1, 982), ())


def test_matlab_with_objects(fitted):
    _, (line,) = fitted("matlab_with_string.mat")
    assert [line["frequency"], line["amplitude"]] == pytest.approx([1 / (4 * np.pi), 1])
