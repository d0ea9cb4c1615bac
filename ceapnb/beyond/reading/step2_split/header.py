"""What stands above the data in a table: titles, settings, column names and units."""

import re
from collections.abc import Collection, Sequence
from itertools import pairwise, takewhile

from ceapnb.beyond.reading.shared import names, settings, units
from ceapnb.beyond.reading.shared.sheet import Setting
from ceapnb.beyond.reading.shared.stated_steps import states_step
from ceapnb.beyond.reading.step2_split.cells import Row, looks_like_data
from ceapnb.beyond.reading.step2_split.dialect import Dialect, Pattern
from ceapnb.beyond.reading.step2_split.footer import last_sample_row

_MOST_HEADER_ROWS = 2000
_MOST_SETTING_CELLS = 200  # A row of settings is short. A row of data may have millions.
_UNIT_CELL = re.compile(
    r"[(\[].*[)\]]|-*|[mkuµμn]?(v|volts?|a|amps?|amperes?|pa|n|g|m|w|hz)|a\.?u\.?|counts?"
    r"|sequence|%|°.|db\w*|\S+/\S+",
    re.IGNORECASE,
)
_CUT_THOUSANDS = re.compile(r"(?<![\w.])[1-9]\d{0,2}(?:, \d{3})+(?!\d)")
_ELECTRICAL = re.compile(r"[mkuµμn]?[VAW]")
_WORD_AND_NUMBER = re.compile(r"[^\W\d]+ [-+]?\d+[.,]\d\S*")


def captioned_settings(
    rows: Sequence[Row], comments: Sequence[Row], dialect: Dialect
) -> tuple[list[Setting], int]:
    """Return the settings that each stand alone under a comment, and how many rows they take.

    Samples may have comments between them too, so one of these must state a step or the length.
    """
    captions = {row.line: " ".join(row.cells) for row in comments}

    def between_comments(row: Row) -> bool:
        return row.line - 1 in captions and row.line + 1 in captions

    alone = list(takewhile(between_comments, rows))
    lines = [f"{captions[row.line - 1]} = {row.cells[0]}" for row in alone]
    found = settings.parse(lines, dialect.decimal, is_given=dialect.grouped)
    length = len(rows) - len(alone)
    are_few = length > 4 * len(alone)
    states_length = any(row.cells[0] == str(length) for row in alone)
    if are_few and (states_length or states_step(found)):
        return found, len(alone)
    return [], 0


def first_data_row(rows: Sequence[Row], pattern: Pattern, dialect: Dialect) -> int:
    """Find where the data start. A damaged first row is data too, and must not pass as a title."""
    top = rows[:_MOST_HEADER_ROWS]
    fitting = [i for i, row in enumerate(top) if dialect.pattern(row.cells) == pattern]
    if not fitting:
        raise ValueError("no rows of numbers were found near the top of the file")
    if pattern[:2] == (False, True) and not any(last_sample_row(rows).cells[:1]):
        # The data are indented by an empty cell, where a setting has its name.
        fitting = [i for i in fitting if not rows[i].cells[0]] or fitting

    # A bare number or two among the settings is not the start, if column names still follow.
    under_names = (i for i in fitting[:3] if i > 0 and _is_row_of_names(rows[i - 1].cells, dialect))
    first = next(under_names, fitting[0])
    while first > 0 and _meant_as_data(rows, first - 1, pattern, dialect):
        first -= 1
    return first


def _is_row_of_names(cells: list[str], dialect: Dialect) -> bool:
    return not any(dialect.pattern(cells)) and _read_as_names(cells)


def _meant_as_data(rows: Sequence[Row], i: int, pattern: Pattern, dialect: Dialect) -> bool:
    """Tell whether the row just above the data is a damaged row of them."""
    cells = rows[i].cells
    above = rows[i - 1].cells if i > 0 else []
    labelled = pattern[0] and _starts_with_word(cells, dialect)
    if labelled and states_step(settings_in([rows[i]], dialect)):
        return False

    # With one column there is only the cell itself to go by.
    if len(pattern) == 1 and len(cells) <= 1:
        text = "".join(cells)
        return _may_be_number(text, dialect) or bool(_WORD_AND_NUMBER.fullmatch(text))
    if not cells:
        return False

    # Names, units and settings may all have numbers in them.
    starts_with_number = re.match(r"\W*\d", cells[0])  # The "ms" of "0 ms" is no heading.
    if pattern[0] and names.role(cells[0]) and not starts_with_number:
        return False
    if _numbers_the_columns(cells, rows[i + 1].cells):
        return False
    if i > 0 and _are_units(cells, above, dialect):
        return False
    if labelled:
        below_a_setting = _starts_with_word(above, dialect) and any(dialect.pattern(above))
        if below_a_setting or cells[0][-1] in ":=":
            return False

    return _has_numbers_in_place(cells, pattern, dialect)


def _has_numbers_in_place(cells: list[str], pattern: Pattern, dialect: Dialect) -> bool:
    """Tell whether a row has something like a number in half the places where the data have one."""
    in_number_columns = [cell for cell, wanted in zip(cells, pattern, strict=False) if wanted]
    like_numbers = [_may_be_number(cell, dialect) for cell in in_number_columns if cell]
    if not like_numbers:
        return False
    if len(cells) < len(pattern):  # A row that was cut short still begins with a number.
        return like_numbers[0]
    if len(cells) > len(pattern) and dialect.delimiter == " ":
        return False  # It is a sentence.
    return 2 * sum(like_numbers) >= len(like_numbers)


def _numbers_the_columns(cells: list[str], below: list[str]) -> bool:
    """Recognise ",0,1,2", which pandas writes above its row numbers and unnamed columns."""
    if cells[0] or below[:1] != ["0"]:
        return False
    return all(cell == str(j) for j, cell in enumerate(cells[1:]))


def _may_be_number(cell: str, dialect: Dialect) -> bool:
    return dialect.is_number(cell) or looks_like_data(cell)


def _starts_with_word(cells: list[str], dialect: Dialect) -> bool:
    if not cells:
        return False
    return bool(re.search(r"[^\W\d]{2}", cells[0])) and not _may_be_number(cells[0], dialect)


def column_names(
    above: Sequence[Row],
    comments: Sequence[Row],
    width: int,
    dialect: Dialect,
    unit_columns: Collection[int] = (),
) -> list[str] | None:
    """Return the names: from the last rows above the data, or else from a comment.

    Where spaces separate the cells, the columns that hold units usually have no names.
    """
    found = _names(above, comments, width, dialect)
    if not unit_columns or dialect.delimiter != " ":
        return found
    if found and all(settings.owner_of(found[j]) is not None for j in unit_columns):
        return found
    fewer = _names(above, comments, width - len(unit_columns), dialect)
    if fewer is None:
        return found
    remaining = iter(fewer)
    return ["" if j in unit_columns else next(remaining, "") for j in range(width)]


def _names(
    above: Sequence[Row], comments: Sequence[Row], width: int, dialect: Dialect
) -> list[str] | None:
    """Look for names above a row of units, then just above the data, and last in the comments."""
    last = above[-1].cells if above else []
    before = above[-2].cells if len(above) > 1 else []
    if len(before) >= width and _are_units(last[:width], before[:width], dialect):
        return _with_units(before, last[:width])

    if len(last) == width:
        both_have_numbers = any(dialect.pattern(before)) and any(dialect.pattern(last))
        in_list_of_settings = both_have_numbers and not names.role(last[0])
        if not in_list_of_settings and not states_step(settings_in(above[-1:], dialect)):
            return last
    # A header is wider than the data if its last columns are mostly empty.
    if len(last) > width and dialect.delimiter != " " and not any(dialect.pattern(last[:width])):
        return last

    fitting = [row.cells for row in comments if len(row.cells) == width]
    for titles, below in reversed(list(pairwise([*fitting, []]))):
        if _read_as_names(titles):
            all_units = bool(below) and all(units.is_known(cell.strip("()[]")) for cell in below)
            return _with_units(titles, below) if all_units else titles
    return _names_with_units(comments[-1].cells, width, dialect) if comments else None


def _names_with_units(cells: list[str], width: int, dialect: Dialect) -> list[str] | None:
    """Take the last comment for names if it states a unit, as "Position (mm), Signal" does."""
    if dialect.delimiter != "," and width > 1 and "," in "".join(cells):
        cells = [cell.strip() for cell in " ".join(cells).split(",")]
    if len(cells) != width or not all(map(_may_be_name, cells[:_MOST_SETTING_CELLS])):
        return None
    stated = [_unit_at_end(cell) for cell in cells[:_MOST_SETTING_CELLS]]
    if width == 1:
        return cells if stated[0] else None
    # A title such as "Voltage (V), CH1" also has a unit, but it is that of the samples.
    first, second = stated[:2]
    may_be_title = not second and bool(_ELECTRICAL.fullmatch(first))
    axis_has_own_unit = bool(first) and first != second and not may_be_title
    time_follows_counter = names.is_index(cells[0]) and bool(units.seconds(second))
    has_decibels = any(unit.startswith("dB") for unit in stated)
    return cells if axis_has_own_unit or time_follows_counter or has_decibels else None


def _may_be_name(cell: str) -> bool:
    """A name is a few words. It has no value in it, as a setting has."""
    words = names.stem(cell).split()
    return 0 < len(words) <= 3 and not re.search(r"[:=]|(?<!\w)\d", cell)


def _unit_at_end(cell: str) -> str:
    """Return the known unit that ends a name such as "U (mV)", "U/mV" or "level_dB", or ""."""
    ending = re.search(r"[(\[]([^()\[\]]+)[)\]]$|^\S+[_/](\w+)$", cell)
    unit = (ending[1] or ending[2]) if ending else ""
    return unit if units.is_known(unit) else ""


def _with_units(titles: list[str], unit_cells: list[str]) -> list[str]:
    """Put each unit in brackets after the name above it."""
    joined = list(titles)
    for j, cell in enumerate(unit_cells):
        if unit := cell.strip("()[]-"):
            joined[j] = f"{titles[j]} ({unit})"
    return joined


def settings_in(rows: Sequence[Row], dialect: Dialect) -> list[Setting]:
    """Return the settings in rows of cells. A value may stand beside its name, or under it."""
    rows_of_cells = [row.cells[:_MOST_SETTING_CELLS] for row in rows]
    lines = [_as_line(cells, dialect) for cells in rows_of_cells]
    for upper, lower in pairwise(rows_of_cells):
        has_own_values = any(dialect.pattern(upper)) or any(":" in c or "=" in c for c in upper)
        if not has_own_values:
            lines += _pair_up(upper, lower, dialect)
    return settings.parse(lines, dialect.decimal, is_given=dialect.grouped)


def _as_line(cells: list[str], dialect: Dialect) -> str:
    joint = {" ": " ", ",": ", "}.get(dialect.delimiter, "; ")
    line = joint.join(filter(None, cells)).replace('"', "")
    if dialect.delimiter == ",":  # There, 44,100 Hz has been cut in two.
        line = _CUT_THOUSANDS.sub(settings.rejoined, line)
    return line


def _pair_up(keys: list[str], values: list[str], dialect: Dialect) -> list[str]:
    """Return a line for each name that has a number, or the unit that it asks for, under it."""
    lines = []
    has_numbers = any(dialect.pattern(values))
    for key, value in zip(keys, values, strict=False):
        is_unit = has_numbers and settings.owner_of(key) is not None
        is_quantity = re.fullmatch(rf"{units.NUMBER} ?[^\W\d][\w/]*", value)
        if dialect.is_number(value) or is_unit or is_quantity:
            lines.append(f"{key} = {value}")
    return lines


def _read_as_names(cells: list[str]) -> bool:
    """Tell whether cells read as column names, and not as the words of a sentence."""
    roles = [names.role(cell) for cell in cells[:_MOST_SETTING_CELLS] if len(cell.split()) <= 3]
    if "im" in roles or roles[:1] == ["time"]:
        return True
    if len(cells) < 2:
        return False
    starts_with_time = bool(units.seconds(names.unit_of(cells[0]) or ""))
    return starts_with_time or names.kinship(cells) is not None


def _are_units(cells: list[str], titles: list[str], dialect: Dialect) -> bool:
    """Tell whether a row holds the units of the names above it."""
    if not cells or len(titles) < len(cells):
        return False
    if any(dialect.pattern(titles)) or any(map(names.is_plainly_time, cells)):
        return False
    if any(dialect.is_number(cell) and cell != "1" for cell in cells[:2]):  # 1 means no unit.
        return False

    of_time = [bool(units.seconds(cell.strip("()[]"))) for cell in cells]
    of_other = [bool(_UNIT_CELL.fullmatch(cell)) for cell in cells]
    known = sum(time or other for time, other in zip(of_time, of_other, strict=True))
    if 2 * known > len(cells):
        return True
    # Fewer known units will do where the row above is clearly the one with the names.
    under_time = names.role(titles[0]) == "time" and not any(map(names.role, cells[1:]))
    if under_time and known:
        return True
    return any(of_time) and any(map(names.role, titles))
