"""What every file format is reduced to: series of numbers, side by side."""

from collections.abc import Sequence
from dataclasses import dataclass

from ceapnb.arrays import Complex

MOST_BYTES = 2**28
"""The largest file, and the largest array once unpacked."""
MOST_TEXT_BYTES = 2**26


def option(name: str, value: object) -> str:
    """Spell an option for both of its audiences."""
    return f"{name}={value!r} (--{name.replace('_', '-')} {value})"


def check_size(size: int, limit: int, what: str) -> None:
    if size > limit:
        raise ValueError(
            f"{what} takes {size / 2**20:.0f} MiB, over the limit of {limit // 2**20} MiB; "
            "save fewer samples or the mean of the replicates, as .npy"
        )


@dataclass(frozen=True)
class Series:
    """One column. If a cell in it is not a number, `fault` says where, and it holds NaN."""

    values: Complex
    name: str | None = None
    fault: str | None = None
    wordy: bool = False
    """Whether it holds only words, or nothing, as a column of remarks does."""


@dataclass(frozen=True)
class Sheet:
    """The series of one file, and what is known about them."""

    series: Sequence[Series]
    notes: Sequence[str]
    lines: Sequence[int] | None = None
    """The line of each sample, in a text file."""
    whole_records: bool = False
    """Whether the format rules out real and imaginary parts in separate series."""
    dt: float | None = None

    def place(self, index: int) -> str:
        return f"sample {index}" if self.lines is None else f"line {self.lines[index]}"
