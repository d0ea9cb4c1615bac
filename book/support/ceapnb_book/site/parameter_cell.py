"""Read and change the cell in which a notebook declares its parameters.

A parameter is a name that the cell assigns, as in `seed = 0`. The cell may also import what its
values need.
"""

import ast
import math
from collections.abc import Mapping
from typing import Any

from nbformat import NotebookNode


def read(notebook: NotebookNode) -> dict[str, Any]:
    """Return the value of each parameter."""
    source = _cell(notebook).source
    names: dict[str, Any] = {}
    exec(source, names)
    return {name: names[name] for name, _ in _assignments(source)}


def write(notebook: NotebookNode, values: Mapping[str, Any]) -> None:
    """Put values in place of those that were typed, and keep the comments round them."""
    cell = _cell(notebook)
    for name, typed in reversed(_assignments(cell.source)):
        if name in values:
            cell.source = _replaced(cell.source, typed, _as_code(values[name]))


def _cell(notebook: NotebookNode) -> NotebookNode:
    cells = [cell for cell in notebook.cells if "parameters" in cell.metadata.get("tags", [])]
    if len(cells) != 1:
        raise ValueError(f"one cell must have the tag 'parameters', and {len(cells)} have it")
    return cells[0]


def _assignments(source: str) -> list[tuple[str, ast.expr]]:
    found = []
    for statement in ast.parse(source).body:
        match statement:
            case ast.Assign([ast.Name(name)], value):
                found.append((name, value))
    return found


def _as_code(value: Any) -> str:
    if isinstance(value, str) and value.isalnum():
        return f'"{value}"'
    if isinstance(value, float) and not math.isfinite(value):
        return f'float("{value}")'
    return repr(value)


def _replaced(source: str, expression: ast.expr, code: str) -> str:
    """Python counts an expression's columns in bytes, and a comment may hold a letter such as σ."""
    assert expression.end_lineno is not None and expression.end_col_offset is not None
    encoded = source.encode()
    lines = encoded.splitlines(keepends=True)
    start = len(b"".join(lines[: expression.lineno - 1])) + expression.col_offset
    end = len(b"".join(lines[: expression.end_lineno - 1])) + expression.end_col_offset
    return encoded[:start].decode() + code + encoded[end:].decode()
