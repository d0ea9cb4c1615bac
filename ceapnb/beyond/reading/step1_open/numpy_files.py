"""The adapter for NumPy's .npy and .npz files. Nothing is ever unpickled."""

import zipfile
from collections.abc import Callable
from functools import cache, partial
from pathlib import Path
from typing import IO, Any

import numpy as np

from ceapnb.beyond.reading.shared.refusals import damage_reported
from ceapnb.beyond.reading.shared.sheet import Options, Sheet
from ceapnb.beyond.reading.step2_split.arrays import sheet_of
from ceapnb.beyond.reading.step2_split.stored import Stored

PICKLED = "the file holds pickled Python objects, which are never loaded; save a numeric array"


def numpy_file(path: Path, options: Options) -> Sheet:
    with path.open("rb") as file:
        kind = "npz" if file.read(2) == b"PK" else "npy"
        with damage_reported(f"{kind} file"):
            if kind == "npz":
                archive = zipfile.ZipFile(file)
                arrays = {
                    member.removesuffix(".npy"): _described(partial(archive.open, member))
                    for member in archive.namelist()
                }
            else:
                arrays = {"": _described(lambda: path.open("rb"))}

        has_pickles = any(array.is_unreadable for array in arrays.values())
        has_samples = any(array.fields and array.size > 1 for array in arrays.values())
        if has_pickles and not has_samples:
            raise ValueError(PICKLED)
        return sheet_of(kind, arrays, options)


def _described(reopen: Callable[[], IO[bytes]]) -> Stored:
    """Read an array's header only."""
    with reopen() as file:
        if np.lib.format.read_magic(file) == (1, 0):
            shape, _, dtype = np.lib.format.read_array_header_1_0(file)
        else:
            shape, _, dtype = np.lib.format.read_array_header_2_0(file)
    if dtype.hasobject:
        return Stored.unreadable()

    @cache
    def fetch() -> Any:
        with reopen() as file:
            return np.lib.format.read_array(file, allow_pickle=False)

    return Stored(shape, dtype, fetch)
