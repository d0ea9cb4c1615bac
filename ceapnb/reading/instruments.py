"""Adapters for sound, spreadsheets and NMR decays. Each leaves the parsing to a library."""

import re
import struct
import warnings
import zipfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from ceapnb.reading.cells import tidy
from ceapnb.reading.dialect import Dialect, usual_pattern
from ceapnb.reading.header import Row
from ceapnb.reading.sheet import (
    Column,
    Options,
    Sheet,
    check_size,
    damage_reported,
    library,
    option,
)
from ceapnb.reading.table import read_table


def wav(path: Path, _: Options) -> Sheet:
    from scipy.io import wavfile

    with damage_reported("WAV"), path.open("rb") as file:
        head = file.read(2**20)
        (bits,) = struct.unpack_from("<>"[head[3:4] == b"X"] + "H", head, head.index(b"fmt ") + 22)
    check_size(path.stat().st_size * 64 // max(bits, 8) - 2**12, "its samples")
    with damage_reported("WAV"), warnings.catch_warnings():
        warnings.simplefilter("ignore")  # Recorders add chunks of their own.
        warnings.filterwarnings("error", "Reached EOF prematurely")
        rate, sound = wavfile.read(path)
        dt = 1 / rate
    if sound.dtype.kind != "f":
        full = 2.0 ** (8 * sound.itemsize - 1)
        sound = sound / full - (sound.dtype.kind == "u")
    tracks = np.atleast_2d(sound.T)
    names = ["left", "right"] if len(tracks) == 2 else [None] * len(tracks)
    columns = [Column.of(*pair, role="channel") for pair in zip(tracks, names, strict=True)]
    return Sheet(columns, ["WAV, with full scale as 1"], dt=dt)


def spreadsheet(path: Path, options: Options) -> Sheet:
    """Read the one sheet that holds a table of numbers, or the one that `variable` names."""
    calamine = library("python_calamine", "spreadsheets")
    if zipfile.is_zipfile(path):
        _check_workbook(path)
    with damage_reported("spreadsheet"), path.open("rb") as file:
        book = calamine.load_workbook(file)
        grids = {name: book.get_sheet_by_name(name).to_python(False) for name in book.sheet_names}
    dialect = Dialect("\t", options.decimal or ".")
    tables = {name: list(_rows(grid, dialect)) for name, grid in grids.items()}
    found = {
        n: usual_pattern(dialect, [r.cells for r in t[:: 1 + len(t) // 200]])
        for n, t in tables.items()
    }
    # A sheet of settings has a word in front of each number.
    sizes = {name: len(tables[name]) * sum(pattern) for name, (pattern, _) in found.items()}
    filled = [name for name, size in sizes.items() if size and 5 * size >= max(sizes.values())]
    filled = [name for name in filled if all(found[name][0])] or filled
    chosen = options.variable or (filled[0] if len(filled) == 1 else None)
    if not filled:
        raise ValueError("no sheet holds rows of numbers")
    if chosen not in tables or not sizes[chosen]:
        sheets = ", ".join(map(repr, filled))
        raise ValueError(
            f"the sheets with numbers are {sheets}; name one, as in {option('variable', filled[0])}"
        )
    notes = [f"sheet {chosen!r}"]
    return read_table(iter(tables[chosen]), found[chosen][0], dialect, [], options.time_axis, notes)


def _check_workbook(path: Path) -> None:
    """A sheet is held as a full rectangle, however few of its cells are filled."""
    with damage_reported("spreadsheet"), zipfile.ZipFile(path) as archive:
        unpacked = sum(member.file_size for member in archive.infolist())
    check_size(unpacked, "unpacked, it")
    with damage_reported("spreadsheet"), zipfile.ZipFile(path) as archive:
        cells = 0
        for name in (name for name in archive.namelist() if name.startswith("xl/worksheets/")):
            rows = columns = 0
            for cell in re.finditer(rb'<c r="([A-Z]+)(\d+)"[^>/]*>', archive.read(name)):
                letters = sum((letter - 64) * 26**k for k, letter in enumerate(cell[1][::-1]))
                rows, columns = max(rows, int(cell[2])), max(columns, letters)
            cells += rows * columns
    check_size(32 * cells, "its cells")


def _rows(grid: list[list[Any]], dialect: Dialect) -> Iterator[Row]:
    for line, values in enumerate(grid, 1):
        cells = [
            repr(v).replace(".", dialect.decimal)
            if isinstance(v, float)
            else " ".join(tidy(str(v)).split())
            for v in values
        ]
        while cells and not cells[-1]:
            cells.pop()
        if cells:
            yield Row(line, cells)


def jcamp(path: Path, _: Options) -> Sheet:
    nmrglue = library("nmrglue", "nmr")
    declared = re.findall(rb"##(?:VAR_DIM|NPOINTS) ?=\s*(\d+)", path.read_bytes())
    check_size(16 * max(map(int, declared), default=0), "its samples")
    with damage_reported("JCAMP-DX"), warnings.catch_warnings():
        warnings.simplefilter("ignore")
        labels, parts = nmrglue.jcampdx.read(str(path))
        fields = {key.lstrip("$"): value[0] for key, value in labels.items() if key[0] != "_"}
        if "FID" not in fields.get("DATATYPE", "").upper() or parts is None:
            raise ValueError(f"it holds {fields.get('DATATYPE', 'no data')}, and not an NMR FID")
        decay = parts[0] + 1j * parts[1] if isinstance(parts, list) else parts
        if declared and len(decay) != int(declared[0]):
            raise ValueError(f"it declares {int(declared[0])} samples, and holds {len(decay)}")
        first, last = (
            float((fields.get(end) or fields[f"{end}X"]).split(",")[0]) for end in ("FIRST", "LAST")
        )
        width = float(fields.get("SWH", 0))
        dt, unit = (
            (1 / width, "s")
            if width
            else (
                (last - first) / (len(decay) - 1),
                fields.get("UNITS", fields.get("XUNITS", "s")).split(",")[0],
            )
        )
    columns, delay = [Column.of(decay, role="value")], _filter_delay(nmrglue, fields)
    return Sheet(columns, ["JCAMP-DX"], [f"dt = {dt!r} {unit}"], start=delay)


def bruker(folder: Path) -> Sheet:
    nmrglue = library("nmrglue", "nmr")
    stored = sum(file.stat().st_size for file in (folder / "fid", folder / "ser") if file.exists())
    check_size(2 * stored, "its samples")
    with damage_reported("Bruker"), warnings.catch_warnings():
        warnings.simplefilter("ignore")
        parameters, decays = nmrglue.bruker.read(
            str(folder), read_pulseprogram=False, read_procs=False
        )
        fields = parameters["acqus"]
        length, dt = fields["TD"] // (1 + np.iscomplexobj(decays)), 1 / fields["SW_h"]
        if decays.shape[-1] < length:
            raise ValueError(f"it declares {length} samples, and holds {decays.shape[-1]}")
    columns = [
        Column.of(row[:length], role="channel") for row in decays.reshape(-1, decays.shape[-1])
    ]
    return Sheet(columns, ["Bruker folder"], dt=dt, start=_filter_delay(nmrglue, fields))


def _filter_delay(nmrglue: Any, fields: dict[str, Any]) -> int:
    """Return the delay of Bruker's digital filter. Old spectrometers leave it to a table."""
    delay, version, decimation, digital = (
        float(fields.get(key, 0)) for key in ("GRPDLY", "DSPFVS", "DECIM", "DIGMOD")
    )
    if delay <= 0 and (digital or "DIGMOD" not in fields):
        delay = nmrglue.bruker.bruker_dsp_table.get(version, {}).get(decimation, 0)
    return max(round(delay), 0)
