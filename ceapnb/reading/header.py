"""What stands above the data in a table: titles, settings, column names and units."""

import re
from collections.abc import Sequence
from itertools import pairwise, takewhile
from typing import NamedTuple

from ceapnb.reading import names
from ceapnb.reading.cells import looks_like_data
from ceapnb.reading.dialect import Dialect
from ceapnb.reading.units import seconds, stated_steps

_UNIT = re.compile(
    r"[(\[].*[)\]]|-*|[mkuµμn]?(v|volts?|a|amps?|amperes?|pa|n|g|m|w|hz)|a\.?u\.?|counts?|sequence|%|°.|db\w*|\S+/\S+",
    re.IGNORECASE,
)


class Row(NamedTuple):
    line: int
    cells: list[str]


def captioned_settings(rows: Sequence[Row], comments: Sequence[Row]) -> list[str]:
    """Return the leading rows that are settings, each standing alone under a comment.

    Samples may have comments between them too, so one of these must state a step or the length.
    """
    captions = {row.line: " ".join(row.cells) for row in comments}
    alone = list(takewhile(lambda row: {row.line - 1, row.line + 1} <= captions.keys(), rows))
    settings = [f"{captions[row.line - 1]} = {row.cells[0]}" for row in alone]
    length = len(rows) - len(alone)
    counted = any(row.cells[0] == str(length) for row in alone)
    return settings if length > 4 * len(alone) and (counted or stated_steps(settings)) else []


def first_data_row(rows: Sequence[Row], pattern: tuple[bool, ...], dialect: Dialect) -> int:
    """Find where the data start. A damaged first row is data too, and must not pass as a title."""

    def labelled(i: int) -> bool:
        """Tell whether a word stands where the row's first number should."""
        cell = "".join(rows[i].cells[:1]) if i >= 0 and pattern[0] else ""
        return (
            bool(re.search(r"[^\W\d]{2}", cell))
            and not dialect.is_number(cell)
            and not looks_like_data(cell)
        )

    def meant_as_data(i: int) -> bool:
        cells = rows[i].cells
        if stated_steps(settings_in([rows[i]], dialect)) and labelled(i):
            return False
        if len(pattern) == 1 and len(cells) <= 1:
            text = "".join(cells)
            word_and_number = re.fullmatch(r"[^\W\d]+ [-+]?\d+[.,]\d\S*", text)
            return bool(dialect.is_number(text) or looks_like_data(text) or word_and_number)
        if (
            not cells
            or (pattern[0] and names.role(cells[0]))
            or (i and _are_units(cells, rows[i - 1].cells, dialect))
        ):
            return False
        if labelled(i) and (
            labelled(i - 1) and any(dialect.pattern(rows[i - 1].cells)) or cells[0][-1] in ":="
        ):
            return False  # It ends a block of settings.
        wanted = [cell for cell, numeric in zip(cells, pattern, strict=False) if numeric and cell]
        likely = [dialect.is_number(cell) or looks_like_data(cell) for cell in wanted]
        if len(cells) == len(pattern) or (len(cells) > len(pattern) and dialect.delimiter != " "):
            return any(likely) and 2 * sum(likely) >= len(likely)
        return len(cells) < len(pattern) and likely[:1] == [True]

    fitting = [i for i, row in enumerate(rows[:2000]) if dialect.pattern(row.cells) == pattern]
    if not fitting:
        raise ValueError("no rows of numbers were found near the top of the file")
    if pattern[:2] == (False, True) and not any(rows[-1].cells[:1]):
        # The data are indented by an empty cell, where a setting has its name.
        fitting = [i for i in fitting if not rows[i].cells[0]] or fitting
    # A bare number among the settings is not the start, if column names still follow.
    named = [
        i
        for i in fitting
        if i
        and i - 1 not in fitting[: fitting.index(i)][-1:]
        and _telling(rows[i - 1].cells)
        and not any(dialect.pattern(rows[i - 1].cells))
    ]
    first = named[0] if named and fitting.index(named[0]) < 3 else fitting[0]
    while first and meant_as_data(first - 1):
        first -= 1
    return first


def column_names(
    above: Sequence[Row], comments: Sequence[Row], width: int, dialect: Dialect
) -> list[str] | None:
    """Return the names: from the last rows above the data, or else from a comment."""
    before, last = [[], [], *(row.cells for row in above)][-2:]
    if len(before) >= width and _are_units(last[:width], before[:width], dialect):
        units = [unit.strip("()[]-") for unit in [*last[:width], *[""] * len(before)]]
        return [f"{name} ({u})" if u else name for name, u in zip(before, units, strict=False)]
    listed = any(dialect.pattern(before)) and any(dialect.pattern(last)) and not names.role(last[0])
    if len(last) == width and not listed and not stated_steps(settings_in(above[-1:], dialect)):
        return last
    # A header is wider than the data if its last columns are mostly empty.
    if len(last) > width and dialect.delimiter != " " and not any(dialect.pattern(last[:width])):
        return last
    fitting = (row.cells for row in reversed(comments) if len(row.cells) == width)
    return next(filter(_telling, fitting), None)


def settings_in(rows: Sequence[Row], dialect: Dialect) -> list[str]:
    """Return rows as lines of text. A number with a word above it makes a line of its own too."""
    joint = {" ": " ", ",": ", "}.get(dialect.delimiter, "; ")
    lines = [joint.join(filter(None, row.cells)).replace('"', "") for row in rows]
    if dialect.delimiter == ",":  # There, 44,100 Hz has been cut in two.
        lines = [
            re.sub(r"(?<![\d.])(\d{1,3}), (\d{3})(?= ?[^\W\d])", r"\1\2", line) for line in lines
        ]
    for upper, lower in pairwise(rows):
        if not any(dialect.pattern(upper.cells)) and not any(
            ":" in c or "=" in c for c in upper.cells
        ):
            pairs = zip(upper.cells, lower.cells, strict=False)
            lines += [f"{key} = {cell}" for key, cell in pairs if dialect.is_number(cell)]
    return lines


def _telling(cells: list[str]) -> bool:
    """Tell whether cells read as column names, and not as the words of a sentence."""
    roles = [names.role(cell) for cell in cells if len(cell.split()) <= 3]
    numbered = len(cells) > 1 and names.kinship(cells) is not None
    with_units = len(cells) > 1 and bool(seconds(names.unit_of(cells[0]) or ""))
    return numbered or with_units or "im" in roles or roles[:1] == ["time"]


def _are_units(cells: list[str], titles: list[str], dialect: Dialect) -> bool:
    """Tell whether a row holds the units of the names above it."""
    if (
        len(titles) < len(cells)
        or any(dialect.pattern(titles))
        or any(map(names.is_plainly_time, cells))
    ):
        return False
    if any(dialect.is_number(cell) and cell != "1" for cell in cells[: len(titles)][:2]):
        return False
    known = [bool(seconds(cell.strip("()[]")) or _UNIT.fullmatch(cell)) for cell in cells]
    timed = names.role("".join(titles[:1])) == "time" and not any(map(names.role, cells[1:]))
    return bool(cells) and (
        2 * sum(known) > len(known)
        or timed
        and any(known)
        or any(seconds(c.strip("()[]")) for c in cells)
        and any(map(names.role, titles))
    )
