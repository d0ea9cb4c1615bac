"""A container means what the same table would mean as text, or is refused by name."""

import os
import struct
import subprocess
import sys
import zipfile
from datetime import timedelta

import h5py
import numpy as np
import openpyxl
import pytest
from numpy.testing import assert_allclose
from scipy.io import savemat, wavfile

from ceapnb import read_samples
from ceapnb.beyond.cli import main
from ceapnb.beyond.reading.one_file import interpret
from ceapnb.beyond.reading.shared.sheet import Column, Options, Sheet

K = np.arange(40)
T, V, W = 0.5 * K, np.round(np.cos(K / 2) * 0.97**K, 4), np.round(np.sin(K / 5), 4)
TABLE = [["t (s)", "U"], *map(list, zip(T, V, strict=True))]


@pytest.fixture(autouse=True)
def _scratch(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def workbook(hidden="", **sheets):
    book = openpyxl.Workbook()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        sheet.sheet_state = "hidden" if name == hidden else "visible"
        for row in rows:
            sheet.append(row)
    book.save("a.xlsx")
    return "a.xlsx"


def opendocument(rows):
    with zipfile.ZipFile("a.ods", "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest:manifest/>")
        table = f'<table:table table:name="A">{"".join(rows)}</table:table>'
        archive.writestr("content.xml", f"<office:body>{table}</office:body>")
    return "a.ods"


def open_row(value, rows=1, columns=1):
    kind = f'office:value-type="float" office:value="{value}"'
    kind = 'office:value-type="string" office:string-value=""' if value == "#N/A" else kind
    return (
        f'<table:table-row table:number-rows-repeated="{rows}"><table:table-cell {kind} '
        f'table:number-columns-repeated="{columns}"><text:p>{value}</text:p></table:table-cell>'
        "</table:table-row>"
    )


@pytest.mark.parametrize("error", ["#N/A", "#REF!"])
@pytest.mark.parametrize("place", [0, 7, 39])
def test_an_error_in_a_sheet_is_refused_with_its_place(error, place):
    rows = [["U"], *([error if k == place else V[k]] for k in K)]
    with pytest.raises(ValueError, match=f"line {place + 2}: '{error}'"):
        read_samples(workbook(data=rows))


def test_an_error_in_opendocument_is_refused_and_a_blank_row_is_not():
    with pytest.raises(ValueError, match="line 8: '#N/A'"):
        read_samples(opendocument(open_row("#N/A" if k == 7 else V[k]) for k in K))
    rows = [[value] for value in V]
    assert np.array_equal(read_samples(workbook(data=[*rows[:7], [], *rows[7:]])).data, [V])


def test_a_blank_row_is_refused_where_it_could_be_an_error():
    sheet = Sheet([Column.of(V)], [], lines=K + 1 + (K > 6), blanks_are_safe=False)
    with pytest.raises(ValueError, match="after line 7 is blank or holds an error"):
        interpret(sheet, Options(), "a.xls")


@pytest.mark.parametrize("lead", [[], [None], ["ok"]], ids=["plain", "in column B", "with text"])
@pytest.mark.parametrize("hidden", ["", "short"])
def test_two_tables_in_a_workbook_need_a_name(lead, hidden):
    path = workbook(hidden, short=TABLE[:7], long=[lead + row for row in TABLE])
    with pytest.raises(ValueError, match="'short'.*'long'.*variable='short'"):
        read_samples(path)
    assert np.array_equal(read_samples(path, variable="long").data, [V])


def test_settings_and_notes_do_not_get_in_the_way():
    settings = [[name, 3] for name in ("Gain", "Offset", "Probe", "Range", "Version")]
    rows = [row + [None, "door slammed"] * (k == 5) for k, row in enumerate(TABLE)]
    samples = read_samples(workbook(about=settings, data=rows))
    assert np.array_equal(samples.data, [V]) and samples.dt == 0.5


def test_durations_past_a_day():
    rows = [["elapsed", "U"], *([timedelta(hours=int(k)), V[k]] for k in K)]
    assert read_samples(workbook(data=rows)).dt == 3600


def test_an_array_with_its_own_times_is_a_table_and_a_bare_one_is_replicates():
    for table in (np.array([T, V, W, V * W]), np.array([T, V, W, V * W]).T):
        np.save("a.npy", table)
        with pytest.raises(ValueError, match="channels are never averaged"):
            read_samples("a.npy")
        assert np.array_equal(read_samples("a.npy", channel=2).data, [W])
    np.save("a.npy", [V, W, -V, -W])
    assert len(read_samples("a.npy").data) == 4
    assert np.array_equal(read_samples("a.npy", channel=3).data, [-V])
    np.save("a.npy", np.transpose([V, W, T]))
    assert np.array_equal(read_samples("a.npy", columns="re,im,time").data, [V + 1j * W])


@pytest.mark.parametrize(
    ("settings", "dt"),
    [({"dT": 0.5, "fs": 1000}, 1e-3), ({"dT": 0.5}, None), ({"dt": 0.5, "fs": 1000}, None)],
)
def test_every_container_weighs_its_steps_as_text_does(read, settings, dt):
    np.savez("a.npz", y=V, **settings)
    text = "".join(f"{key} = {value}\n" for key, value in settings.items()) + "\n".join(map(str, V))
    for samples in (read_samples("a.npz"), read(text)):
        assert samples.dt == dt and ("0.001 s" in str(samples.doubts)) == ("dt" in settings)


@pytest.mark.parametrize(
    ("header", "flags", "warned"),
    [("SamplingInterval: 0.2", [], True), ("SamplingInterval: 0.2", ["--dt", "2e-4"], False)]
    + [("dt = 0.2 ms", [], False), ("fs = 50", [], False)],
)
def test_a_step_with_no_unit_draws_a_warning(capsys, header, flags, warned):
    np.savetxt("a.txt", V, header=header)
    assert main(["fit", "a.txt", *flags]) == 0
    assert ("--dt" in capsys.readouterr().err) == warned


def test_hdf5_attributes_groups_and_links():
    with h5py.File("a.h5", "w", userblock_size=1024) as file:
        file["dt"], file["clock/ticks"] = 7.0, K
        file["clock/ticks"].attrs.update(Units="ms", scale_factor=0.5)
        file["one/y"], file["two/y"] = np.rint(1e4 * V).astype("i2"), W
        file["one/y"].attrs.update(scale_factor=1e-4, blob=np.void(b"opaque"))
        file["one"].attrs["fs"], file["two/time"], file["two/dt"] = 4, file["clock/ticks"], 5e-4
    one, two = (read_samples("a.h5", variable=name) for name in ("one/y", "two/y"))
    assert_allclose(one.data, [V])
    assert (one.dt, two.dt) == (0.25, 5e-4) and "time in ms" in two.description


def test_a_filled_cell_is_refused_and_a_text_field_is_passed_over():
    with h5py.File("a.h5", "w") as file:
        file["y"] = np.where(K == 9, -999, V)
        file["y"].attrs["_FillValue"] = -999
        file["table"] = np.rec.fromarrays([T, V, np.full(40, b"ok")], names="time,v,state")
    with pytest.raises(ValueError, match="sample 9 .*missing"):
        read_samples("a.h5", variable="y")
    assert np.array_equal(read_samples("a.h5", variable="table").data, [V])


@pytest.mark.parametrize("compressed", [False, True])
def test_matlab_structs(compressed):
    run = {"t": T, "data": {"signal": V}, "note": "ring-down"}
    savemat("a.mat", {"run": run}, do_compression=compressed)
    samples = read_samples("a.mat")
    assert np.array_equal(samples.data, [V]) and samples.dt == 0.5
    savemat("a.mat", {"y": W, "run": run}, do_compression=compressed)
    with pytest.raises(ValueError, match="'y'.*'run/data/signal'"):
        read_samples("a.mat")
    assert np.array_equal(read_samples("a.mat", variable="run.data.signal").data, [V])
    savemat("a.mat", {"y": W, "parameters": {"gains": [1, 2, 3]}}, do_compression=compressed)
    assert np.array_equal(read_samples("a.mat").data, [W])


@pytest.mark.parametrize("size", [0, 0x7FFFFFFF, 0xFFFFFFFF])
def test_a_streamed_wav(tmp_path, size):
    wavfile.write("a.wav", 8000, np.int16(3e4 * V))
    content = bytearray((tmp_path / "a.wav").read_bytes())
    content[4:8] = content[40:44] = struct.pack("<I", size)
    (tmp_path / "a.wav").write_bytes(content)
    assert_allclose(read_samples("a.wav").data, [3e4 * V / 2**15], atol=1e-4)


def jcamp_block(kind, table):
    return (
        f"##TITLE= a\n##JCAMP-DX= 5.0\n##DATA TYPE= {kind}\n##DATA CLASS= NTUPLES\n"
        "##SYMBOL= X, R\n##VAR_DIM= 40, 40\n##UNITS= SECONDS, A\n##FACTOR= 0.001, 0.0001\n"
        f"##FIRST= 0, 0\n##LAST= 0.039, 0\n##DATA TABLE= (X++(R..R)), XYDATA\n{table}\n##END=\n"
    )


def test_jcamp_with_a_comment_one_page_and_a_linked_spectrum(read):
    table = "\n".join(f"{k} {round(1e4 * V[k])}" for k in K)
    blocks = jcamp_block("NMR SPECTRUM", table.replace("-", "")) + jcamp_block("NMR FID", table)
    samples = read(
        f"$$ exported\n##TITLE= both\n##JCAMP-DX= 5\n##DATA TYPE= LINK\n{blocks}##END=\n"
    )
    assert_allclose(samples.data, [V])
    assert samples.dt == 0.001


def bruker(folder, **fields):
    folder.mkdir(parents=True, exist_ok=True)
    fields = {"TD": 256, "SW_h": 5000, "BYTORDA": 0, "AQ_mod": 3, "DTYPA": 0} | fields
    (folder / "acqus").write_text("".join(f"##${k}= {v}\n" for k, v in fields.items()) + "##END=\n")
    return folder


def test_bruker_is_scaled_and_never_guessed(tmp_path):
    np.full(256, 8, "<i4").tofile(bruker(tmp_path, NC=-2) / "fid")
    assert (read_samples(tmp_path).data == 2 + 2j).all()
    with pytest.raises(ValueError, match="no file called fid"):
        read_samples(bruker(tmp_path / "a/b"))
    with pytest.raises(ValueError, match="AQ_mod is 2"):
        read_samples(bruker(tmp_path, AQ_mod=2))


@pytest.mark.parametrize("name", ["power [dBm]", "S21 (dB)", "level_dB", "gain/db"])
def test_decibels_are_refused_with_the_conversion(read, name):
    with pytest.raises(ValueError, match=r"decibels.*10\*\*\(x/20\)"):
        read("\n".join([f"t,{name}", *(f"{T[k]},{V[k]}" for k in K)]))
    with h5py.File("a.h5", "w") as file:
        file.create_dataset("y", data=V).attrs["unit"] = "dBm"
    with pytest.raises(ValueError, match="decibels"):
        read_samples("a.h5")


@pytest.mark.parametrize("name", ["dBdt", "dB/dt (T/s)", "feedback", "DB1"])
def test_names_that_only_look_like_decibels(read, name):
    assert np.array_equal(read("\n".join([f"t,{name}", *(f"{T[k]},{V[k]}" for k in K)])).data, [V])


def test_messages_offer_the_remedy(read):
    with pytest.raises(ValueError, match="columns='value,time'"):
        read("\n".join(f"{V[k]},{T[k]}" for k in K))
    with pytest.raises(ValueError, match="uneven.*resample.*columns='skip,value'"):
        read("\n".join(["t,v", *(f"{T[k] + (k > 9)},{V[k]}" for k in K)]))


@pytest.mark.parametrize(
    ("header", "status"),
    [("t ($^_$),v", 0), ("t (\x1b[31mx),v", 0), ("t (10^400 s),v", 1), ("fs = 1e-320\nx,v", 0)],
)
def test_a_users_text_stays_text(capsys, header, status):
    np.savetxt(
        "a.csv", np.c_[K if "fs" in header else T, V], delimiter=",", header=header, comments=""
    )
    plot = ["--plot"] if "$" in header or "\x1b" in header else []  # Only these reach a label.
    assert main(["fit", "a.csv", "--order", "2", *plot]) == status
    assert "\x1b" not in "".join(capsys.readouterr())


def test_a_closed_input_and_a_cut_off_array_get_plain_words(tmp_path, monkeypatch):
    np.save("a.npy", V)
    (tmp_path / "a.npy").write_bytes((tmp_path / "a.npy").read_bytes()[:-9])
    with pytest.raises(ValueError, match="damaged, cut short"):
        read_samples("a.npy")
    monkeypatch.setattr(sys, "stdin", None)
    with pytest.raises(ValueError, match="standard input: it is closed"):
        read_samples("-")


UNDER_A_MEMORY_CAP = """
import resource, sys
from ceapnb.beyond.cli import main
for megabytes, paths in [(1500, sys.argv[1:7]), (900, sys.argv[7:])]:
    resource.setrlimit(resource.RLIMIT_AS, (megabytes * 1_024_000,) * 2)
    for path in paths:
        main(["fit", path])
"""


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux enforces a cap on memory")
def test_small_files_that_would_take_gigabytes_get_one_line_each(tmp_path):
    opendocument([open_row(1, rows=10**6, columns=10**4)])
    (tmp_path / "a.dx").write_text(jcamp_block("NMR FID", "0As99999999"))
    with h5py.File("a.h5", "w") as file:
        file.create_dataset("y", (3 * 10**7,), float, chunks=(1,))
    savemat("a.mat", {"y": np.zeros(2**24 + 1, "complex64")}, do_compression=True)
    (tmp_path / "rows.txt").write_text("1\n" * (2**24 + 2**13))
    (tmp_path / "line.txt").write_text("1," * (2**23 + 2**12))
    paths = ["a.ods", "a.dx", "a.h5", "a.mat", "rows.txt", "line.txt"]

    huge = np.broadcast_to(np.int8(0), 2**25 + 1)
    np.savez_compressed("b.npz", y=huge)
    savemat("b.mat", {"y": huge}, do_compression=True)
    with h5py.File("b.h5", "w") as file:
        file.create_dataset("y", (2**34,), "int8", chunks=True)
    book = openpyxl.Workbook()
    book.active["A1"] = book.active["XFD1000000"] = 1
    book.save("b.xlsx")
    paths += ["b.npz", "b.mat", "b.h5", "b.xlsx"]

    command = [sys.executable, "-c", UNDER_A_MEMORY_CAP, *paths]
    env = os.environ | {"OPENBLAS_NUM_THREADS": "1"}
    lines = subprocess.run(command, capture_output=True, text=True, env=env).stderr.splitlines()
    assert ["over the limit" in line for line in lines] == [True] * len(paths)
    assert all("--band" in line for line in lines[6:])
