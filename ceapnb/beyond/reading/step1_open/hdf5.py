"""The adapter for HDF5, and so for netCDF-4 and MATLAB 7.3. No other file is ever opened."""

import math
import posixpath
from contextlib import suppress
from dataclasses import replace
from functools import cache, partial
from pathlib import Path
from typing import Any

import numpy as np

from ceapnb.beyond.reading.shared.refusals import Refusal, check_size, damage_reported, library
from ceapnb.beyond.reading.shared.sheet import Options, Sheet
from ceapnb.beyond.reading.step1_open.matlab import NUMERIC_CLASSES
from ceapnb.beyond.reading.step2_split.arrays import sheet_of
from ceapnb.beyond.reading.step2_split.stored import MOST_SETTING_BYTES, Stored, as_text

_MOST_CHUNKS = 2**18  # HDF5 takes some kilobytes of memory for each, however small it is.
_MOST_LINKS = 16  # As in HDF5 itself. More links in a row than this go round in a circle.
_MOST_TEXTS = 64  # A list of units has one for each column.
_BARE_DIMENSION = "This is a netCDF dimension but not a netCDF variable"
"""How netCDF marks the zeros that stand in for a dimension with no values."""


def hdf5(path: Path, options: Options) -> Sheet:
    h5py = library("h5py", "hdf5")
    with path.open("rb") as start:
        from_matlab = start.read(6) == b"MATLAB"
    kind = "mat v7.3" if from_matlab else "HDF5"
    with damage_reported(f"{kind} file"):
        file = h5py.File(path, "r")
    with file:
        with damage_reported(f"{kind} file"):
            contents = _Contents(h5py, file, from_matlab)
        return sheet_of(kind, contents.arrays, options, contents.group_attributes)


class _Contents:
    """The arrays of an open file under all their names, and the attributes of its groups."""

    def __init__(self, h5py: Any, file: Any, from_matlab: bool) -> None:
        self._h5py = h5py
        self._file = file
        self._from_matlab = from_matlab
        self._first_keys: dict[Any, str] = {}
        self.arrays: dict[str, Stored] = {}
        self.group_attributes = {"": _attributes(file)}

        links: dict[str, Any] = {}
        file.visititems_links(links.__setitem__)
        # An array is known by its own name first, so soft links are left to the end.
        for key in sorted(links, key=lambda key: not isinstance(links[key], h5py.HardLink)):
            if not key.startswith("#"):  # MATLAB keeps the contents of cells there.
                self._add(key, is_hard_link=isinstance(links[key], h5py.HardLink))

    def _add(self, key: str, is_hard_link: bool) -> None:
        item = self._file[key] if is_hard_link else self._resolved(key)
        if item is None:
            self.arrays[key] = Stored.unreadable()
        elif isinstance(item, self._h5py.Group):
            self.group_attributes[key] = _attributes(item)
        elif isinstance(item, self._h5py.Dataset) and item.size:
            first_key = self._first_keys.setdefault(item, key)
            stored = self._stored(item)
            if stored is not None:
                self.arrays[key] = (
                    stored if key == first_key else replace(stored, link_to=first_key)
                )

    def _resolved(self, key: str) -> Any:
        """Follow soft links one step at a time, and give None at one that leads out of the file."""
        reached = "/"
        ahead = key.split("/")
        followed = 0
        while ahead:
            if not isinstance(self._file[reached], self._h5py.Group):
                return None
            path = posixpath.normpath(posixpath.join(reached, ahead.pop(0)))
            link = self._h5py.HardLink() if path == "/" else self._file.get(path, getlink=True)
            if isinstance(link, self._h5py.HardLink):
                reached = path
            elif isinstance(link, self._h5py.SoftLink) and followed < _MOST_LINKS:
                followed += 1
                ahead = posixpath.join(reached, link.path).split("/") + ahead
                reached = "/"
            else:
                return None
        return self._file[reached]

    def _stored(self, item: Any) -> Stored | None:
        attributes = _attributes(item)
        is_bare_dimension = str(attributes.get("NAME", "")).startswith(_BARE_DIMENSION)
        if is_bare_dimension or attributes.get("MATLAB_empty"):  # Their numbers mean nothing.
            return None
        matlab_class = attributes.get("MATLAB_class", "double")
        if matlab_class == "char" or self._h5py.check_string_dtype(item.dtype):
            return _text(item, in_code_units=matlab_class == "char")
        if not matlab_class.startswith(NUMERIC_CLASSES):
            return Stored.unreadable()

        if item.dtype.kind in "iuf" and item.fillvalue:
            attributes.setdefault("_FillValue", item.fillvalue)
        shape = item.shape[::-1] if self._from_matlab else item.shape
        fetch = cache(partial(_fetch, item, transposed=self._from_matlab))
        return Stored(shape, item.dtype, fetch, attributes)


def _text(item: Any, in_code_units: bool) -> Stored | None:
    """Load a short text. MATLAB stores one as a number for each character."""
    most_items = MOST_SETTING_BYTES if in_code_units else _MOST_TEXTS
    if item.size > most_items or item.nbytes > MOST_SETTING_BYTES:
        return None
    try:
        content = _fetch(item, transposed=False)
    except (Refusal, OSError):
        return Stored.unreadable()
    return Stored.holding(
        "".join(map(chr, np.ravel(content))) if in_code_units else as_text(content)
    )


def _fetch(item: Any, transposed: bool) -> Any:
    if item.external or item.is_virtual:
        raise Refusal("the samples are in external storage, and other files are never read")
    if item.chunks:
        check_size(math.prod(item.chunks) * item.dtype.itemsize, "one chunk")
        if np.ceil(np.divide(item.shape, item.chunks)).prod() > _MOST_CHUNKS:
            raise Refusal(
                f"the array has over the limit of {_MOST_CHUNKS:,} chunks; use larger ones"
            )
    return np.transpose(item[()]) if transposed else item[()]


def _attributes(item: Any) -> dict[str, Any]:
    """Return the attributes that are one number, or text. Others say nothing of the samples."""
    found: dict[str, Any] = {}
    for name in item.attrs:
        with suppress(OSError, TypeError, ValueError):
            values = np.ravel(item.attrs[name])
            if 0 < values.size <= _MOST_TEXTS and isinstance(values[0], str | bytes):
                found[name] = as_text(values)
            elif values.size == 1:
                found[name] = values[0]
    return found
