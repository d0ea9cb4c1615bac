"""Guard against Octave's own text format, which `save` writes even to a name that ends in .mat.

It lists one variable after another, each under a few comments. Read as a table, they would run
together. So the table counts only if it has the shape of one variable.
"""

import re
from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

from ceapnb.beyond.reading.shared.sheet import Sheet

REMEDY = "save it again in Octave with save -v7"

_NUMERIC_VARIABLE = re.compile(
    r"""
    ^[\#%]\ name:\ (?P<name>.*)\n
    [\#%]\ type:\ (?:global\ )?(?P<type>[\w ]*(?:matrix|scalar|range|bool))\ *\n
    (?:[\#%]\ nnz:.*\n)?
    (?:
        [\#%]\ rows:\ (?P<rows>\d+)\ *\n[\#%]\ columns:\ (?P<columns>\d+)
      | [\#%]\ ndims:\ \d+\ *\n(?P<sides>[\d ]+)
    )?
    """,
    re.MULTILINE | re.VERBOSE,
)


class _Variable(NamedTuple):
    """A variable that holds numbers. If it `is_table`, it is written as rows of real numbers."""

    name: str
    shape: tuple[int, ...]
    is_table: bool


def guarded(text: str, read_as_table: Callable[[], Sheet]) -> Sheet:
    """Read a text as a table, unless it is Octave's and that would garble it."""
    variables = _variables(text)
    if not variables:
        return read_as_table()
    if variables[0].is_table and text.count(" name: ") == 1:  # A lone matrix is an ordinary table.
        return read_as_table()

    listing = ", ".join(repr(variable.name) for variable in variables[:10])
    trouble = f"this is Octave's own text format, and holds {listing}"
    refusal = ValueError(f"{trouble}, which cannot be read as one table; {REMEDY}")
    try:
        sheet = read_as_table()
    except ValueError:
        raise refusal from None

    are_rows_alike = all(each.is_table and each.shape[1] == sheet.length for each in variables)
    if sheet.lines is None and are_rows_alike:  # Each row is a record, so none runs into another.
        return sheet
    shape = sorted([sheet.length, len(sheet.columns)])
    taken = next((each for each in variables if sorted(each.shape) == shape), None)
    if taken is None:
        raise refusal
    if len(variables) == 1:
        return sheet
    doubt = f"{trouble}, of which only {taken.name!r} is read; to have the rest read, {REMEDY}"
    return replace(sheet, doubts=[*sheet.doubts, doubt])


def _variables(text: str) -> list[_Variable]:
    """Return the numeric variables, or none if the text is not Octave's."""
    if " type: " not in text:  # This spares a long table the search.
        return []
    variables = []
    for found in _NUMERIC_VARIABLE.finditer(text):
        sides = [found["rows"], found["columns"]]
        if not found["rows"]:
            sides = (found["sides"] or "").split()
        is_table = bool(found["rows"]) and found["type"] in ("matrix", "float matrix")
        variables.append(_Variable(found["name"], tuple(map(int, sides)), is_table))
    # Anyone may write a name and a type above a table, but only Octave goes on to the shape.
    is_octave = any(each.shape for each in variables) or "Created by Octave" in text[:100]
    return variables if is_octave else []
