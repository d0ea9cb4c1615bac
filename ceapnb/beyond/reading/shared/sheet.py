"""What every container is reduced to: columns of numbers, and the settings written beside them."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ceapnb.beyond.reading.shared import names
from ceapnb.common.arrays import Complex, Index


@dataclass(frozen=True)
class Options:
    """What the caller has said about a file. `read_samples` describes each."""

    columns: Sequence[str] | None = None
    variable: str | None = None
    time_axis: int | None = None
    decimal: str | None = None
    channel: str | int | None = None
    dt: float | None = None
    linear: bool = False
    amplitudes: str = "auto"
    start: int | None = None
    stop: int | None = None

    @property
    def separate(self) -> bool:
        """Whether each record is to have its own amplitudes, so that none is averaged."""
        return self.amplitudes == "separate"

    @property
    def stretch(self) -> slice:
        """The samples that are to be fitted."""
        return slice(self.start, self.stop)


@dataclass(frozen=True)
class Column:
    """One column of numbers.

    Attributes:
        values: the numbers, with NaN for any cell that is not one.
        name: its heading, or the name of its field.
        fault: where its first bad cell is. That matters only if the column is used.
        wordy: whether it holds words, or nothing, as a column of remarks does.
        dated: whether it held dates or clock times, which are now seconds from the first.
        role: what the container says that it is. That may be "time", "record" for a row of a
            matrix of replicates, or "channel" for a track that must not be averaged.
        array_name: the name of the array that it is a row of.
        unit: a unit that is stated apart from the name, as in its cells or an attribute.
        filler: whether a user would not count it, as it is empty or holds only units.
        seldom_changes: whether it is called wordy only because its numbers, which have units,
            change as seldom as a setting does.
    """

    values: Complex
    name: str | None = None
    fault: str | None = None
    wordy: bool = False
    dated: bool = False
    role: str | None = None
    array_name: str = ""
    unit: str = ""
    filler: bool = False
    seldom_changes: bool = False

    @classmethod
    def of(
        cls,
        values: Complex,
        name: str | None = None,
        role: str | None = None,
        array_name: str = "",
        unit: str = "",
    ) -> "Column":
        """Make a column of stored numbers."""
        finite = np.isfinite(values)
        fault = None
        if not finite.all():
            fault = f"sample {finite.argmin()} is NaN, infinite or marked as missing"
        kind = complex if np.iscomplexobj(values) else float
        values = values.astype(kind, copy=False)
        return cls(values, name, fault, role=role, array_name=array_name, unit=unit)

    @property
    def title(self) -> str:
        """What the file calls it."""
        return self.name or self.array_name

    @property
    def is_numeric(self) -> bool:
        """Whether it holds plain numbers, and neither words nor dates."""
        return not self.wordy and not self.dated

    @property
    def stated_unit(self) -> str:
        """Its unit, whether that is stated apart or in the name."""
        return self.unit or names.unit_of(self.title) or ""


@dataclass(frozen=True)
class Setting:
    """A named value that stands beside the samples, such as a rate or the name of a unit.

    Attributes:
        name: as the file spells it.
        value: a number or a text. It is None where the file has one that cannot be read.
        unit: the unit that is written with the value, if any.
        distance: how far from the samples it is stored. Nearer settings overrule farther ones.
        exact: whether the format keeps the time step in this very field. Its digits are then all
            kept. Unless it comes with a unit, time stamps may not contradict it.
        stray_from: the group or sheet that it comes from, if that may describe something else.
        unclear: the number as it is written, if its mark may be for decimals or for thousands.
    """

    name: str
    value: float | str | None
    unit: str = ""
    distance: int = 0
    exact: bool = False
    stray_from: str = ""
    unclear: str = ""


@dataclass(frozen=True)
class Sheet:
    """The columns of one file, and what is known about them.

    Attributes:
        columns: all of them, with any time stamps.
        notes: phrases for the description, on how the columns were found.
        settings: what stands beside them.
        lines: the line of each sample, in a table.
        start: the samples by which the instrument's filter delays the signal.
        blanks_are_safe: False where a cell with an error looks like an empty one.
        doubts: reasons why these may not be the right samples.
        step_doubts: reasons why the time step may be wrong. Giving `dt` settles them.
        row_doubts: why a row may be missing, or be no sample. A column of times settles them.
        skipped: the samples that come before these, if the sheet is a part of another.
    """

    columns: Sequence[Column]
    notes: Sequence[str]
    settings: Sequence[Setting] = ()
    lines: Index | None = None
    start: int = 0
    blanks_are_safe: bool = True
    doubts: Sequence[str] = ()
    step_doubts: Sequence[str] = ()
    row_doubts: Sequence[str] = ()
    skipped: int = 0

    @property
    def length(self) -> int:
        """The number of samples in a column."""
        return len(self.columns[0].values)

    def part(self, stretch: slice) -> "Sheet":
        """Return the sheet with only these samples."""
        return replace(
            self,
            columns=[replace(column, values=column.values[stretch]) for column in self.columns],
            lines=None if self.lines is None else self.lines[stretch],
            skipped=self.skipped + stretch.indices(self.length)[0],
        )

    def place(self, index: int) -> str:
        """Say where a sample is in the file."""
        if self.lines is None:
            return f"sample {self.skipped + index}"
        return f"line {self.lines[index]}"
