"""Adapters for files of named arrays: NumPy, MATLAB and HDF5. Nothing is ever unpickled."""

import math
import struct
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import cache, partial
from pathlib import Path
from typing import Any

import numpy as np

from ceapnb.reading.arrays import Stored, sheet_of
from ceapnb.reading.names import role
from ceapnb.reading.sheet import (
    MOST_BYTES,
    Options,
    Refusal,
    Sheet,
    check_size,
    damage_reported,
    library,
)

PICKLED = "the file holds pickled Python objects, which are never loaded; save a numeric array"
_MATLAB_NUMBERS = ("double", "single", "int", "uint")
_COMPRESSED, _COMPLEX = 15, 0x800  # A type of element, and a flag of an array, in MATLAB 5 files.
_MOST_CHUNKS = 2**18  # HDF5 takes some kilobytes of memory for each, however small it is.


def numpy_file(path: Path, options: Options) -> Sheet:
    def described(reopen: Callable[[], Any]) -> Stored:
        with reopen() as file:
            first = np.lib.format.read_magic(file) == (1, 0)
            read = (
                np.lib.format.read_array_header_1_0
                if first
                else np.lib.format.read_array_header_2_0
            )
            return Stored(*read(file)[::2], cache(partial(fetch, reopen)))

    def fetch(reopen: Callable[[], Any]) -> Any:
        with reopen() as file:
            return np.lib.format.read_array(file, allow_pickle=False)

    with path.open("rb") as source:
        kind = "npz" if source.read(2) == b"PK" else "npy"
        with damage_reported(f"{kind} file"):
            if kind == "npz":
                archive = zipfile.ZipFile(source)
                arrays = {m[:-4]: described(partial(archive.open, m)) for m in archive.namelist()}
            else:
                arrays = {"": described(partial(path.open, "rb"))}
        if any(array.dtype.hasobject for array in arrays.values()):
            arrays = {key: array for key, array in arrays.items() if not array.dtype.hasobject}
            if not any(array.fields and array.size > 1 for array in arrays.values()):
                raise ValueError(PICKLED)
        return sheet_of(kind, arrays, options)


def mat(path: Path, options: Options) -> Sheet:
    from scipy.io import loadmat, matlab, whosmat

    def fetch(source: Any, name: str) -> Any:
        return loadmat(source, variable_names=[name])[name]

    plain: dict[str, Stored] = {}
    inner: dict[str, Stored] = {}
    with path.open("rb") as file:
        with damage_reported("mat file"):
            old = matlab.matfile_version(file)[0] == 0
            sources: list[Any] = [file] if old else [p for _, p in matlab.varmats_from_mat(file)]
            for source in sources:
                unpacked, dtype = (0, np.dtype(float)) if old else _mat_header(source.getbuffer())
                # SciPy cannot describe a string, a date or a table.
                with suppress(TypeError):
                    for name, shape, kind in whosmat(source):
                        if kind.startswith(_MATLAB_NUMBERS) and not name.startswith("__"):
                            plain[name] = Stored(shape, dtype, partial(fetch, source, name))
                        elif kind == "struct" and unpacked <= MOST_BYTES:
                            inner |= _struct_fields(name, fetch(source, name))
        # Beside a longer array, a struct holds its parameters, unless a field is asked for.
        longest = max((array.size for array in plain.values()), default=0) * (not options.variable)
        inner = {key: array for key, array in inner.items() if not 1 < array.size < longest / 2}
        return sheet_of("mat", plain | inner, options)


def _mat_header(variable: memoryview) -> tuple[int, np.dtype[Any]]:
    """Return a variable's unpacked size and its type, which SciPy tells only by loading it."""
    words, start = "<>"[variable[126:128] == b"MI"] + "5I", bytes(variable[128:4096]).ljust(20)
    if struct.unpack_from(words, start)[0] == _COMPRESSED:
        start = zlib.decompressobj().decompress(start[8:], 20).ljust(20)
    _, size, _, _, flags = struct.unpack_from(words, start)
    return size, np.dtype(complex if flags & _COMPLEX else float)


def _struct_fields(path: str, value: Any) -> Iterator[tuple[str, Stored]]:
    """Yield the arrays in a struct, at any depth. Those of a struct array are counted from 1."""
    if isinstance(value, np.ndarray) and value.dtype.kind in "iufc":
        yield path, Stored(value.shape, value.dtype, lambda: value)
    for k, item in enumerate(
        value.flat if type(value) is np.ndarray and value.dtype.names else (), 1
    ):
        for name in value.dtype.names:
            yield from _struct_fields(path + f"({k})" * (value.size > 1) + f"/{name}", item[name])


def hdf5(path: Path, options: Options) -> Sheet:
    h5py = library("h5py", "hdf5")
    with path.open("rb") as file:
        from_matlab = file.read(6) == b"MATLAB"
    kind = "mat v7.3" if from_matlab else "HDF5"
    arrays: dict[str, Stored] = {}
    seen: set[Any] = set()

    def fetch(item: Any) -> Any:
        if item.external or item.is_virtual:
            raise Refusal("the samples are in external storage, and other files are never read")
        check_size(math.prod(item.chunks or ()) * item.dtype.itemsize, "one chunk")
        if item.chunks and np.ceil(np.divide(item.shape, item.chunks)).prod() > _MOST_CHUNKS:
            raise Refusal(
                f"the array has over the limit of {_MOST_CHUNKS:,} chunks; use larger ones"
            )
        return np.transpose(item[()]) if from_matlab else item[()]

    def note(name: str, link: Any) -> None:
        item = stored[name] if isinstance(link, h5py.HardLink) else None  # Never another file.
        if not isinstance(item, h5py.Dataset) or not item.size or name.startswith("#"):
            return
        about = {key.lower(): value for key, value in _attributes(item).items()}
        if item.dtype.kind in "iuf" and item.fillvalue:
            about.setdefault("_fillvalue", item.fillvalue)
        numeric = about.get("matlab_class", "double").startswith(_MATLAB_NUMBERS)
        # One array may have several names. It is offered once, but may time any group.
        fresh = item not in seen or item.size == 1 or name == (options.variable or "").strip("/")
        if numeric and not about.get("matlab_empty") and (fresh or role(Path(name).name) == "time"):
            shape = item.shape[::-1] if from_matlab else item.shape
            arrays[name] = Stored(shape, item.dtype, cache(partial(fetch, item)), about)
        seen.add(item)

    with damage_reported(f"{kind} file"):
        stored = h5py.File(path, "r")
        stored.visititems_links(note)
    with stored:
        return sheet_of(kind, arrays, options, lambda name: _attributes(stored[name]))


def _attributes(item: Any) -> dict[str, Any]:
    """Return the attributes that are one number or one text. Others say nothing of the samples."""
    found = {}
    for key in item.attrs:
        with suppress(OSError, TypeError, ValueError):
            (value,) = np.ravel(item.attrs[key])
            found[key] = value.decode(errors="replace") if isinstance(value, bytes) else value
    return found
