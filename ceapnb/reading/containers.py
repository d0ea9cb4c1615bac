"""Recognise a container by its content, and hand it to its adapter."""

import re
import sys
import tempfile
import zipfile
from collections.abc import Callable
from pathlib import Path

from ceapnb.reading import instruments, stored, workbooks
from ceapnb.reading.sheet import MOST_BYTES, Options, Sheet, check_size, damage_reported
from ceapnb.reading.text import read_text

Adapter = Callable[[Path, Options], Sheet]

_MARKS: dict[bytes, Adapter] = {
    rb"\x93NUMPY": stored.numpy_file,
    rb"MATLAB 7\.3 MAT|(.{512})*?\x89HDF\r\n": stored.hdf5,
    rb"MATLAB 5\.0 MAT": stored.mat,
    rb"(RIFF|RIFX|RF64)....WAVE": instruments.wav,
    rb"\xd0\xcf\x11\xe0": workbooks.spreadsheet,
    rb"(\xef\xbb\xbf)?(\s*\$\$[^\n]*\n)*\s*##TITLE ?=.*##JCAMP": instruments.jcamp,
}


def open_sheet(path: Path, options: Options) -> Sheet:
    """Read a file, a Bruker folder, or standard input if the path is "-"."""
    for folder in (path, path.parent) if path.name in ("fid", "ser") else (path,):
        if (folder / "acqus").is_file():
            return instruments.bruker(folder)
    if str(path) != "-" and (path.is_file() or path.is_dir() or not path.exists()):
        return _adapter(path)(path, options)
    if str(path) == "-" and sys.stdin is None:
        raise ValueError("it is closed")
    with tempfile.TemporaryDirectory() as scratch:  # A pipe can be read only once.
        copy = Path(scratch, "piped")
        with (
            open(sys.stdin.fileno(), "rb", closefd=False)
            if str(path) == "-"
            else path.open("rb") as pipe
        ):
            copy.write_bytes(pipe.read(MOST_BYTES + 2**20))
        return _adapter(copy)(copy, options)


def _adapter(path: Path) -> Adapter:
    with path.open("rb") as file:
        check_size(path.stat().st_size, "the file", MOST_BYTES + 2**16)  # Room for a header.
        head = file.read(2**16 + 8)  # HDF5 may begin after a block of the user's own.
    for mark, adapter in _MARKS.items():
        if re.match(mark, head, re.DOTALL):
            return adapter
    if head.startswith(b"PK\x03\x04"):
        with damage_reported("zip file"), zipfile.ZipFile(path) as archive:
            members = archive.namelist()
        if all(name.endswith(".npy") for name in members):
            return stored.numpy_file
        if "content.xml" in members or any(name.startswith("xl/") for name in members):
            return workbooks.spreadsheet
        raise ValueError("this zip archive is neither .npz nor a spreadsheet; unpack it first")
    if path.suffix.lower() == ".mat" and b"\0" in head:
        return stored.mat
    if re.match(rb"\x80[\x02-\x05]", head):
        raise ValueError(stored.PICKLED)
    if path.suffix.lower() in (".npy", ".npz") and head:
        raise ValueError(f"this is not a valid {path.suffix} file")
    return read_text
