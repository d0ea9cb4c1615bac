"""What every container is reduced to: columns of numbers, and the settings written beside them."""

import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from importlib import import_module
from types import ModuleType

import numpy as np

from ceapnb.arrays import Complex, Index

MOST_BYTES = 2**28
"""The largest file, and the most memory that its samples may take: 8 bytes each, or 16."""
MOST_TEXT_BYTES = 2**26


class Refusal(ValueError):
    """Our own word on a file, which passes through `damage_reported`."""


@dataclass(frozen=True)
class Options:
    """What the caller has said about a file. `read_samples` describes each."""

    columns: Sequence[str] | None = None
    variable: str | None = None
    time_axis: int | None = None
    decimal: str | None = None
    channel: str | int | None = None


@dataclass(frozen=True)
class Column:
    """One column. If a cell in it is not a number, `fault` says where, and it holds NaN."""

    values: Complex
    name: str | None = None
    fault: str | None = None
    wordy: bool = False
    """Whether it holds words, or nothing, as a column of remarks does."""
    dated: bool = False
    """Whether it held dates or clock times, which are now seconds from the first."""
    role: str | None = None
    """What the container says that it is, if it says."""
    label: str = ""  # The name and unit of the array that it is a row of.

    @classmethod
    def of(
        cls, values: Complex, name: str | None = None, role: str | None = None, label: str = ""
    ) -> "Column":
        """Make a column of stored numbers."""
        finite = np.isfinite(values)
        fault = (
            None
            if finite.all()
            else f"sample {finite.argmin()} is NaN, infinite or marked as missing"
        )
        kind = complex if np.iscomplexobj(values) else float
        return cls(values.astype(kind, copy=False), name, fault, role=role, label=label)


@dataclass(frozen=True)
class Sheet:
    """The columns of one file, and what is known about them."""

    columns: Sequence[Column]
    notes: Sequence[str]
    settings: Sequence[str] = ()
    """Lines such as "Sample rate: 48 kHz"."""
    dt: float | None = None
    """The step that one of them states, with all its digits, where it is a field of the file."""
    lines: Index | None = None
    """The line of each sample, in a table."""
    start: int = 0
    """The samples by which the instrument's filter delays the signal."""
    blanks_are_safe: bool = True  # False where a cell with an error looks like an empty one.

    def place(self, index: int) -> str:
        return f"sample {index}" if self.lines is None else f"line {self.lines[index]}"


def option(name: str, value: object) -> str:
    """Spell an option for both of its audiences. The command line keeps only the flag."""
    typed = f'"{value}"' if " " in str(value) else value
    return f"{name}={value!r} (--{name.replace('_', '-')} {typed})"


def check_size(size: int, what: str, limit: int = MOST_BYTES) -> None:
    if size > limit:
        raise Refusal(
            f"{what} would take {size / 2**20:,.0f} MiB, over the limit of {limit // 2**20} MiB; "
            "save fewer samples, as .npy: --band can then fit 16,777,216 of them, and --stop "
            "keeps a part"
        )


def library(name: str, extra: str) -> ModuleType:
    """Import what an adapter needs, or say how to install it."""
    try:
        return import_module(name)
    except ImportError:
        package = name.replace("_", "-")
        raise ValueError(
            f'this kind of file needs the {extra} extra: run pip install ".[{extra}]" in '
            f"ceapnb's folder, or pip install {package}"
        ) from None


@contextmanager
def damage_reported(kind: str) -> Iterator[None]:
    """Put one plain sentence in place of a library's own errors, panics and warnings."""
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    except (Refusal, MemoryError, KeyboardInterrupt):
        raise
    except BaseException:
        raise Refusal(
            f"cannot read this {kind}: it is damaged, cut short, or of a variant that is not known"
        ) from None
