"""An array that is still in its file. Its size is checked before it is loaded."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ceapnb.beyond.reading.shared.refusals import check_size, damage_reported
from ceapnb.beyond.reading.shared.settings import owner_of
from ceapnb.common.arrays import Complex

MOST_SETTING_BYTES = 2**14  # Longer text is a log or a script, and is not loaded.
_NUMERIC_KINDS = "iufc"
_TIME_KINDS = "mM"  # NumPy's durations and dates.


@dataclass(frozen=True)
class Stored:
    """An array of numbers or of text, or an object that cannot be read.

    Attributes:
        shape: as the program that wrote it would show it.
        dtype: its type, which is `object` for what cannot be read.
        fetch: loads it.
        attributes: those that are one number, or text.
        link_to: the key of the array that this is another name for, if it is one.
    """

    shape: tuple[int, ...]
    dtype: np.dtype[Any]
    fetch: Callable[[], Any]
    attributes: Mapping[str, Any] = field(default_factory=dict)
    link_to: str = ""

    @classmethod
    def holding(cls, value: Any) -> "Stored":
        """Wrap an array that has been loaded already."""
        array = np.asarray(value)
        return cls(array.shape, array.dtype, lambda: array)

    @classmethod
    def unreadable(cls) -> "Stored":
        """Stand for an object of which only the name is known."""
        return cls.holding(None)

    @property
    def size(self) -> int:
        return math.prod(self.shape)

    @property
    def length(self) -> int:
        """Its longest side."""
        return max(self.shape, default=1)

    @property
    def is_text(self) -> bool:
        return self.dtype.kind in "US"

    @property
    def is_unreadable(self) -> bool:
        return self.dtype.hasobject and not self.fields

    @property
    def holds_times(self) -> bool:
        """Whether its type is one of dates or durations."""
        return self.dtype.kind in _TIME_KINDS

    @property
    def fields(self) -> list[str]:
        """The fields of a table that are not text. Plain numbers have one, with no name."""
        kinds = _NUMERIC_KINDS + _TIME_KINDS
        if self.dtype.names is None:
            return [""] if self.dtype.kind in kinds else []
        types = {name: self.dtype[name] for name in self.dtype.names}
        return [name for name, kind in types.items() if kind.kind in kinds or kind.shape]

    @property
    def unit(self) -> str:
        """The unit that its type or an attribute states, or else ""."""
        if self.holds_times:
            return "s"
        stated = (value for name, value in self.attributes.items() if owner_of(name) == "")
        return str(next(stated, "")).strip()

    def attribute(self, name: str) -> Any:
        """Return an attribute by its name in lower case, or else None."""
        return next((value for key, value in self.attributes.items() if key.lower() == name), None)

    def text(self) -> str | None:
        """Return its text, with commas between several, or None if there is too much of it."""
        if self.size * self.dtype.itemsize > MOST_SETTING_BYTES:
            return None
        with damage_reported("stored text"):
            return as_text(self.fetch())

    def load(self, name: str = "", calibrated: bool = True) -> Complex:
        """Return the numbers of a field. If `calibrated`, the attributes' scale applies to it."""
        if name and self.dtype[name].shape:
            raise ValueError(f"the field {name!r} holds an array in each row; save it by itself")
        width = 16 if self.dtype.kind == "c" else 8 * len(self.fields)
        check_size(self.size * max(width, self.dtype.itemsize), f"its {self.size:,} samples")
        with damage_reported("stored array"):
            array = np.asarray(self.fetch()).squeeze()
            if name:
                array = array[name]
            if array.dtype.kind == "M":
                array = array - array.flat[0]
            if array.dtype.kind == "m":
                return array / np.timedelta64(1, "s")
            return self._calibrated(array) if calibrated else array

    def _calibrated(self, array: Complex) -> Complex:
        """Follow netCDF's conventions: mark what is missing with NaN, and then scale."""
        for name in ("_fillvalue", "missing_value"):
            if (mark := self.attribute(name)) is not None:
                array = np.where(array == mark, np.nan, array)
        if (scale := self.attribute("scale_factor")) is not None:
            array = array * np.float64(scale)
        if (offset := self.attribute("add_offset")) is not None:
            array = array + np.float64(offset)
        return array


def as_text(value: Any) -> str:
    """Return stored text as one string, with commas between several."""
    items = np.ravel(value).tolist()
    texts = [item.decode(errors="replace") if isinstance(item, bytes) else item for item in items]
    return ", ".join(str(text).strip() for text in texts)
