"""The same ordinary records, saved in every container, give the same samples and the same step."""

import zipfile
from dataclasses import dataclass
from itertools import product
from xml.sax.saxutils import escape

import h5py
import numpy as np
import openpyxl
import pytest
from numpy.testing import assert_allclose
from scipy.io import savemat, wavfile

from ceapnb import read_samples
from ceapnb.model import white_noise

N, DT = 64, 0.002
T = np.round(DT * np.arange(N), 3)
DECAY = np.exp((-20 + 2j * np.pi * 60) * T)
RECORDS = {
    "one real": DECAY.real + 0.02 * white_noise((1, N), 0, real=True),
    "one complex": DECAY + 0.02 * white_noise((1, N), 1),
    "four repeats": DECAY.real + 0.02 * white_noise((4, N), 2, real=True),
    "three complex repeats": DECAY + 0.02 * white_noise((3, N), 3),
}
RECORDS = {name: np.round(0.9 * records, 4) for name, records in RECORDS.items()}

TIMINGS = {  # The stamps, and the settings.
    "stamps": ({"t": T}, {}),
    "stamps named with their unit": ({"time_ms": 1e3 * T}, {}),
    "stamps whose unit is apart": ({"time": 1e6 * T}, {"time_units": "us"}),
    "stamps and a rate": ({"Time": T}, {"fs": 500}),
    "a step": ({}, {"dt": DT}),
    "a step whose unit is apart": ({}, {"dt": 2, "dt_unit": "ms"}),
    "a rate": ({}, {"sample_rate": 500}),
    "a rate whose unit is apart": ({}, {"fs": 0.5, "fs_unit": "kHz"}),
}
NAMES = ["y", "signal_20dB", "Voltage", "ringdown", "U"]
CLUTTER = [  # More settings, and short arrays that are not the signal.
    ({}, {}),
    ({"gain_dB": 20, "operator": "AB", "temperature": 293.1}, {}),
    ({"averages": 16}, {"summary": np.array([10.0, 20, 35, 41, 58])}),
]


@dataclass
class Saved:
    """What someone wants to save."""

    name: str
    records: np.ndarray
    stamps: dict
    settings: dict
    extras: dict

    @property
    def signal(self):
        return self.records.squeeze()

    @property
    def arrays(self):
        return {self.name: self.signal, **self.stamps, **self.extras}

    @property
    def columns(self):
        columns = dict(self.stamps)
        for number, record in enumerate(self.records, 1):
            name = self.name if len(self.records) == 1 else f"run{number}"
            if np.iscomplexobj(record):
                columns |= {f"{name}_re": record.real, f"{name}_im": record.imag}
            else:
                columns[name] = record
        return columns

    @property
    def table(self):
        return [list(self.columns), *np.transpose(list(self.columns.values())).tolist()]

    @property
    def setting_rows(self):
        return [list(setting) for setting in self.settings.items()]

    @property
    def extra_sheets(self):
        return {
            name: [["height"], *values[:, None].tolist()] for name, values in self.extras.items()
        }


def text(delimiter, decimal=".", setting="# {} = {}", encoding="utf-8"):
    def write(path, saved):
        lines = [setting.format(*row) for row in saved.setting_rows]
        lines += [delimiter.join(map(str, row)) for row in saved.table]
        path.write_text("\n".join(lines).replace(".", decimal), encoding=encoding)

    return write


def excel(path, sheets):
    book = openpyxl.Workbook(write_only=True)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(path)


def opendocument(path, sheets):
    def cell(value):
        if isinstance(value, str):
            words = f"<text:p>{escape(value)}</text:p>"
            return f'<table:table-cell office:value-type="string">{words}</table:table-cell>'
        return f'<table:table-cell office:value-type="float" office:value="{value}"/>'

    body = ""
    for name, rows in sheets.items():
        tags = (f"<table:table-row>{''.join(map(cell, row))}</table:table-row>" for row in rows)
        body += f'<table:table table:name="{name}">{"".join(tags)}</table:table>'
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest:manifest/>")
        archive.writestr("content.xml", f"<office:body>{body}</office:body>")


def excel_with_settings_apart(path, saved):
    excel(path, {"Settings": saved.setting_rows, **saved.extra_sheets, "Sheet1": saved.table})


def opendocument_with_settings_above(path, saved):
    opendocument(path, {"Data": saved.setting_rows + saved.table, **saved.extra_sheets})


def npz(path, saved):
    np.savez(path, **saved.arrays, **saved.settings)


def npz_of_fields(path, saved):
    table = np.rec.fromarrays(list(saved.columns.values()), names=list(saved.columns))
    np.savez(path, table=table, **saved.extras, **saved.settings)


def mat(path, saved):
    savemat(path, saved.arrays | saved.settings)


def mat_in_a_struct(path, saved):
    savemat(path, {"run": saved.arrays | saved.settings}, do_compression=True)


def mat_with_params(path, saved):
    savemat(path, saved.arrays | {"params": saved.settings | {"version": 2}}, oned_as="column")


def mat_v73(path, saved):
    """Write as MATLAB does: a text header, reversed axes, and text as numbers."""
    with h5py.File(path, "w", userblock_size=512) as file:
        for name, value in (saved.arrays | saved.settings).items():
            kind = "char" if isinstance(value, str) else "double"
            if kind == "char":
                value = np.array([ord(letter) for letter in value], "u2")
            value = np.atleast_2d(value).T
            if np.iscomplexobj(value):
                value = np.rec.fromarrays([value.real, value.imag], names="real,imag")
            file.create_dataset(name, data=value).attrs["MATLAB_class"] = np.bytes_(kind)
    with path.open("r+b") as file:
        file.write(b"MATLAB 7.3 MAT-file")


def hdf5(path, saved):
    with h5py.File(path, "w") as file:
        file.update(saved.arrays | saved.settings)


def hdf5_with_attributes(path, saved):
    with h5py.File(path, "w") as file:
        group = file.create_group("entry/run")
        group.update(saved.arrays)
        group.attrs.update(saved.settings)


CONTAINERS = {
    "commas.csv": text(","),
    "semicolons.csv": text(";", ",", "{};{}", "cp1252"),
    "tabs.txt": text("\t", setting="{}:\t{}", encoding="utf-16"),
    "spaces.dat": text("  ", setting="% {}: {}"),
    "settings apart.xlsx": excel_with_settings_apart,
    "settings above.ods": opendocument_with_settings_above,
    "plain.npz": npz,
    "fields.npz": npz_of_fields,
    "plain.mat": mat,
    "struct.mat": mat_in_a_struct,
    "params.mat": mat_with_params,
    "v73.mat": mat_v73,
    "plain.h5": hdf5,
    "attributes.h5": hdf5_with_attributes,
}


def assert_read_rightly(path, records, about=""):
    samples = read_samples(path)
    assert_allclose(samples.data, records, atol=1e-7, err_msg=about)
    assert (samples.dt, samples.time_unit, samples.doubts) == (pytest.approx(DT), "s", ()), about


@pytest.mark.parametrize("container", CONTAINERS)
def test_containers_with_names_and_settings(tmp_path, container):
    """Each kind of record meets each timing. The names and the clutter take turns."""
    for turn, (kind, timing) in enumerate(product(RECORDS, TIMINGS)):
        stamps, settings = TIMINGS[timing]
        more_settings, extras = CLUTTER[turn % len(CLUTTER)]
        name = NAMES[turn % len(NAMES)]
        saved = Saved(name, RECORDS[kind], stamps, settings | more_settings, extras)
        CONTAINERS[container](tmp_path / container, saved)
        assert_read_rightly(tmp_path / container, saved.records, f"{kind} {name}, with {timing}")


@pytest.mark.parametrize("kind", RECORDS)
@pytest.mark.parametrize("tall", [False, True])
def test_a_matrix_that_begins_with_the_time(tmp_path, kind, tall):
    matrix = np.vstack([T, RECORDS[kind]])
    np.save(tmp_path / "a.npy", matrix.T if tall else matrix)
    assert_read_rightly(tmp_path / "a.npy", RECORDS[kind])


def test_sound(tmp_path):
    wavfile.write(tmp_path / "a.wav", round(1 / DT), RECORDS["one real"][0].astype("f4"))
    assert_read_rightly(tmp_path / "a.wav", RECORDS["one real"])


@pytest.mark.parametrize("symbols", ["R", "Y", "RI", "YI"])
def test_jcamp(tmp_path, symbols):
    (record,) = RECORDS["one complex" if "I" in symbols else "one real"]
    count = len(symbols)
    lines = [
        "##TITLE= decay\n##JCAMP-DX= 5.01\n##DATA TYPE= NMR FID\n##DATA CLASS= NTUPLES",
        f"##NTUPLES= NMR FID\n##SYMBOL= X, {', '.join(symbols)}\n##VAR_DIM= {N}{f', {N}' * count}",
        f"##UNITS= SECONDS{', ARBITRARY UNITS' * count}\n##FACTOR= {DT}{', 0.0001' * count}",
        f"##FIRST= 0{', 1' * count}\n##LAST= {T[-1]}{', 1' * count}",
    ]
    for page, (symbol, part) in enumerate(zip(symbols, [record.real, record.imag], strict=False)):
        lines.append(f"##PAGE= N={page + 1}\n##DATA TABLE= (X++({symbol}..{symbol})), XYDATA")
        lines += [f"{k} {round(1e4 * value)}" for k, value in enumerate(part)]
    (tmp_path / "a.dx").write_text("\n".join([*lines, "##END NTUPLES= NMR FID", "##END=\n"]))
    assert_read_rightly(tmp_path / "a.dx", [record])


def test_bruker(tmp_path):
    padded = np.pad(RECORDS["one complex"][0], (0, 128 - N))  # Bruker fills whole kibibytes.
    np.rint(2**26 * padded.view(float)).astype("<i4").tofile(tmp_path / "fid")
    fields = {"TD": 2 * N, "SW_h": 1 / DT, "NC": -26, "BYTORDA": 0, "AQ_mod": 3, "DTYPA": 0}
    lines = [f"##${name}= {value}" for name, value in fields.items()]
    (tmp_path / "acqus").write_text("\n".join([*lines, "##END=\n"]))
    assert_read_rightly(tmp_path, RECORDS["one complex"])
