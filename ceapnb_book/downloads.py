"""Fit an executed notebook for the two places where it goes: a page, and the download button.

A notebook links to another as `section1.py`, which is what `make lab` needs. Sphinx sees executed
copies, named `section1.ipynb`. A downloaded notebook has no neighbours at all.
"""

import ast
import copy
import posixpath
import re
from collections.abc import Callable, Mapping
from typing import Any

from docutils.nodes import make_id
from nbformat import NotebookNode

_LINK_TO_A_FILE = re.compile(
    r"\[(?P<text>[^\[\]]+)\]\((?P<page>[\w./-]+)\.(?P<kind>py|md)(?:#(?P<heading>[^)\s]+))?\)"
)


def staged_links(markdown: str) -> str:
    """Point the links to notebooks at their executed copies."""
    return _LINK_TO_A_FILE.sub(_staged, markdown)


def _staged(link: re.Match[str]) -> str:
    return link[0].replace(f"]({link['page']}.py", f"]({link['page']}.ipynb")


def for_page(notebook: NotebookNode) -> NotebookNode:
    """Return the copy from which Sphinx makes the page."""
    return _with_markdown(notebook, staged_links)


def for_download(notebook: NotebookNode, page: str, site: str = "") -> NotebookNode:
    """Return the copy that a reader downloads from `page`, such as "book/paper/primer".

    Its links lead to the book at the address `site`. With no address, they become plain text.
    """

    def outside(link: re.Match[str]) -> str:
        if not site:
            return link["text"]
        target = posixpath.normpath(posixpath.join(posixpath.dirname(page), link["page"]))
        anchor = f"#{make_id(link['heading'])}" if link["heading"] else ""
        return f"[{link['text']}]({site}/{target}.html{anchor})"

    download = _with_markdown(notebook, lambda text: _LINK_TO_A_FILE.sub(outside, text))
    set_parameters(download, {"profile": "quick"})  # Nobody should start an hour's run unawares.
    return download


def set_parameters(notebook: NotebookNode, values: Mapping[str, Any]) -> None:
    """Write values into the parameters cell, in place of those that were typed there."""
    (cell,) = [cell for cell in notebook.cells if "parameters" in cell.metadata.get("tags", [])]
    for statement in reversed(ast.parse(cell.source).body):
        match statement:
            case ast.Assign([ast.Name(name)], typed) if name in values:
                cell.source = _replaced(cell.source, typed, values[name])


def _replaced(source: str, expression: ast.expr, value: Any) -> str:
    """Replace an expression and keep the comments round it. Columns are counted in bytes."""
    assert expression.end_lineno is not None
    lines = source.encode().splitlines(keepends=True)
    start = len(b"".join(lines[: expression.lineno - 1])) + expression.col_offset
    end = len(b"".join(lines[: expression.end_lineno - 1])) + (expression.end_col_offset or 0)
    written = f'"{value}"' if isinstance(value, str) and value.isalnum() else repr(value)
    return source.encode()[:start].decode() + written + source.encode()[end:].decode()


def _with_markdown(notebook: NotebookNode, change: Callable[[str], str]) -> NotebookNode:
    changed = copy.deepcopy(notebook)
    for cell in changed.cells:
        if cell.cell_type == "markdown":
            cell.source = change(cell.source)
    return changed
