"""The adapter for MATLAB files up to version 7. Version 7.3 is HDF5."""

import io
import re
import struct
import zlib
from collections.abc import Iterator
from dataclasses import replace
from functools import cache, partial
from pathlib import Path
from typing import IO, Any, NamedTuple

import numpy as np

from ceapnb.beyond.reading.shared.refusals import MEBIBYTE, MOST_BYTES, damage_reported
from ceapnb.beyond.reading.shared.sheet import Options, Sheet
from ceapnb.beyond.reading.step2_split.arrays import sheet_of
from ceapnb.beyond.reading.step2_split.stored import MOST_SETTING_BYTES, Stored, as_text
from ceapnb.common.messages import Message, message_of

NUMERIC_CLASSES = ("double", "single", "int", "uint")
_FILE_HEADER_BYTES = 128
_COMPRESSED = 15  # The type of an element that holds a zipped variable.
_COMPLEX = 0x800  # A flag of an array.


class _Header(NamedTuple):
    """What the first bytes of a variable say. SciPy tells these only by loading all of it."""

    unpacked_bytes: int = 0
    is_complex: bool = False
    object_name: str = ""


def mat(path: Path, options: Options) -> Sheet:
    from scipy.io import matlab  # SciPy's readers are slow to import.

    arrays: dict[str, Stored] = {}
    too_large: list[str] = []
    with path.open("rb") as file:
        with damage_reported("mat file"):
            if matlab.matfile_version(file)[0] == 0:  # Version 4 has only plain matrices.
                arrays.update(_variables(file, _Header(), too_large))
            else:
                for _, variable in matlab.varmats_from_mat(file):
                    arrays.update(_variables(variable, _header(variable), too_large))
        try:
            sheet = sheet_of("mat", arrays, options)
        except ValueError as error:
            if not too_large:
                raise
            raise ValueError(
                Message(
                    f"the struct {too_large[0]!r} is over the limit of {MOST_BYTES // MEBIBYTE} "
                    "MiB, so save its signal as a variable by itself. Apart from that struct, ",
                    message_of(error),
                )
            ) from None
    notes = [f"passed over the struct {name!r}, which is too large" for name in too_large]
    return replace(sheet, notes=[*sheet.notes, *notes])


def _variables(
    source: IO[bytes], header: _Header, too_large: list[str]
) -> Iterator[tuple[str, Stored]]:
    """Yield the arrays in a file. The names of structs over the limit are added to `too_large`."""
    from scipy.io import loadmat, whosmat

    def fetch(name: str) -> Any:
        return loadmat(source, variable_names=[name])[name]

    try:
        listed = whosmat(source)
    except TypeError:  # SciPy cannot describe a string, a date or a table.
        yield header.object_name, Stored.unreadable()
        return
    for name, shape, kind in listed:
        if name.startswith("__"):
            continue
        is_short_text = kind in ("char", "cell") and header.unpacked_bytes <= MOST_SETTING_BYTES
        if kind.startswith(NUMERIC_CLASSES):
            dtype = np.dtype(complex if header.is_complex else float)
            yield name, Stored(shape, dtype, cache(partial(fetch, name)))
        elif kind == "struct" and header.unpacked_bytes > MOST_BYTES:
            too_large.append(name)
        elif kind == "struct" or is_short_text:
            yield from _opened(name, fetch(name))


def _header(variable: io.BytesIO) -> _Header:
    content = variable.getbuffer()
    byte_order = ">" if content[126:_FILE_HEADER_BYTES] == b"MI" else "<"
    start = bytes(content[_FILE_HEADER_BYTES:4096]).ljust(20)
    (element_type,) = struct.unpack_from(byte_order + "I", start)
    if element_type == _COMPRESSED:
        start = zlib.decompressobj().decompress(start[8:], 128).ljust(20)
    _, size, _, _, flags = struct.unpack_from(byte_order + "5I", start)
    # An object has no shape, so its name is the first text after the flags and the name's tag.
    name = re.search(rb"[A-Za-z]\w*", start[28:128])
    return _Header(size, bool(flags & _COMPLEX), name[0].decode() if name else "?")


def _opened(key: str, value: Any) -> Iterator[tuple[str, Stored]]:
    """Yield the numbers and texts in a value, at any depth. Struct arrays count from 1."""
    if type(value) is not np.ndarray:  # An object, a function or a sparse matrix.
        yield key, Stored.unreadable()
    elif value.dtype.names:
        for number, item in enumerate(value.flat, 1):
            path = f"{key}({number})" if value.size > 1 else key
            for name in value.dtype.names:
                yield from _opened(f"{path}/{name}", item[name])
    elif not value.dtype.hasobject:
        yield key, Stored.holding(value)
    elif all(isinstance(cell, np.ndarray) and cell.dtype.kind == "U" for cell in value.flat):
        yield key, Stored.holding([as_text(cell) for cell in value.flat])
