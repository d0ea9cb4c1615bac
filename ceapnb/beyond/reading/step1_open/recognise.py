"""Recognise a container by its content, and hand it to its adapter."""

import re
import sys
import tempfile
import zipfile
from collections.abc import Callable
from pathlib import Path
from typing import BinaryIO

from ceapnb.beyond.reading.shared.refusals import MEBIBYTE, MOST_BYTES, check_size, damage_reported
from ceapnb.beyond.reading.shared.sheet import Options, Sheet
from ceapnb.beyond.reading.step1_open import octave
from ceapnb.beyond.reading.step1_open.bruker import bruker
from ceapnb.beyond.reading.step1_open.hdf5 import hdf5
from ceapnb.beyond.reading.step1_open.jcamp import jcamp
from ceapnb.beyond.reading.step1_open.matlab import mat
from ceapnb.beyond.reading.step1_open.numpy_files import PICKLED, numpy_file
from ceapnb.beyond.reading.step1_open.sound import wav
from ceapnb.beyond.reading.step1_open.text import read_text
from ceapnb.beyond.reading.step1_open.workbooks import spreadsheet

Adapter = Callable[[Path, Options], Sheet]

_HEADER_BYTES = 2**16  # Room for a header, such as a block of the user's own before HDF5 begins.
_SIGNATURES: dict[bytes, Adapter] = {
    rb"\x93NUMPY": numpy_file,
    rb"MATLAB 7\.3 MAT|(.{512})*?\x89HDF\r\n": hdf5,
    rb"MATLAB 5\.0 MAT": mat,
    rb"(RIFF|RIFX|RF64)....WAVE": wav,
    rb"\xd0\xcf\x11\xe0": spreadsheet,
    rb"(\xef\xbb\xbf)?(\s*\$\$[^\n]*\n)*\s*##TITLE ?=.*##JCAMP": jcamp,
}


def open_sheet(path: Path, options: Options) -> Sheet:
    """Read a file, a Bruker folder, or standard input if the path is "-"."""
    if (path / "acqus").is_file():
        return bruker(path, options)
    if path.name in ("fid", "ser") and (path.parent / "acqus").is_file():
        return bruker(path.parent, options)

    if str(path) == "-":
        if sys.stdin is None:
            raise ValueError("it is closed")
        with open(sys.stdin.fileno(), "rb", closefd=False) as pipe:
            return _read_pipe(pipe, options)
    if path.exists() and not path.is_file() and not path.is_dir():
        with path.open("rb") as pipe:
            return _read_pipe(pipe, options)
    return _adapter(path)(path, options)


def _read_pipe(pipe: BinaryIO, options: Options) -> Sheet:
    """A pipe can be read only once, so it is copied to a file: enough to pass the limit."""
    with tempfile.TemporaryDirectory() as scratch:
        copy = Path(scratch, "piped")
        copy.write_bytes(pipe.read(MOST_BYTES + MEBIBYTE))
        return _adapter(copy)(copy, options)


def _adapter(path: Path) -> Adapter:
    with path.open("rb") as file:
        check_size(path.stat().st_size, "the file", MOST_BYTES + _HEADER_BYTES)
        head = file.read(_HEADER_BYTES + 8)
    for signature, adapter in _SIGNATURES.items():
        if re.match(signature, head, re.DOTALL):
            return adapter
    if head.startswith(b"PK\x03\x04"):
        return _zip_adapter(path)
    if head.startswith(b"Octave-1-"):
        raise ValueError(f"this is Octave's own binary format, which is not read; {octave.REMEDY}")
    if path.suffix.lower() == ".mat" and b"\0" in head:  # Version 4 has no signature.
        return mat
    if re.match(rb"\x80[\x02-\x05]", head):
        raise ValueError(PICKLED)
    if path.suffix.lower() in (".npy", ".npz") and head:
        raise ValueError(f"this is not a valid {path.suffix} file")
    return read_text


def _zip_adapter(path: Path) -> Adapter:
    with damage_reported("zip file"), zipfile.ZipFile(path) as archive:
        members = archive.namelist()
    if all(name.endswith(".npy") for name in members):
        return numpy_file
    if "content.xml" in members or any(name.startswith("xl/") for name in members):
        return spreadsheet
    raise ValueError("this zip archive is neither .npz nor a spreadsheet; unpack it first")
