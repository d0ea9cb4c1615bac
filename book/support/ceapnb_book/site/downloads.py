"""Fit an executed notebook for the two places where it goes: a page, and the download button.

A notebook links to another as `section1.py`, which is what `make lab` needs. Sphinx sees executed
copies, named `section1.ipynb`. A downloaded notebook has no neighbours at all.
"""

import copy
import posixpath
import re
from collections.abc import Callable

from nbformat import NotebookNode

from ceapnb_book.site import parameter_cell
from ceapnb_book.site.address import Address

# Markdown allows pairs of brackets in a link's text, and pairs of parentheses in its target.
_LINK_TO_A_FILE = re.compile(
    r"\[(?P<text>(?:[^\[\]]|\[[^\[\]]*\])+)\]"
    r"\((?P<file>[\w./-]+\.(?:py|md))(?:#(?P<heading>(?:[^()\s]|\([^()\s]*\))+))?\)"
)


def staged_links(markdown: str) -> str:
    """Point the links to notebooks at their executed copies."""
    return re.sub(r"(\]\([\w./-]+)\.py(?=[#)])", r"\1.ipynb", markdown)


def for_page(notebook: NotebookNode) -> NotebookNode:
    """Return the copy from which Sphinx makes the page."""
    return _with_markdown(notebook, staged_links)


def for_download(notebook: NotebookNode, file: str, address: Address) -> NotebookNode:
    """Return the copy that a reader downloads. Its source is `file`, as "book/paper/primer.py".

    Its links lead back to the book. If the book has no address, they become plain text.
    """

    def outside(link: re.Match[str]) -> str:
        linked = posixpath.normpath(posixpath.join(posixpath.dirname(file), link["file"]))
        if target := address.page(linked, link["heading"] or ""):
            return f"[{link['text']}]({target})"
        return link["text"]

    download = _with_markdown(notebook, lambda text: _LINK_TO_A_FILE.sub(outside, text))
    how_to_install = download.cells[0]
    if address.repository:
        how_to_install.source += (
            "\n\n*If you have no copy of the repository, run "
            f'`pip install "ceapnb[book] @ git+{address.repository}"` instead.*'
        )
    if home := address.page(file):
        how_to_install.source += f"\n\n*This notebook is [a chapter of the book]({home}).*"
    if parameter_cell.read(notebook)["profile"] == "full":
        # Nobody should start an hour's run unawares.
        parameter_cell.write(download, {"profile": "quick"})
        how_to_install.source += (
            '\n\n*The results below were made with `profile = "full"`. We have set it to '
            '`"quick"`, which uses fewer draws, so some numbers will change in your own run.*'
        )
    return download


def _with_markdown(notebook: NotebookNode, change: Callable[[str], str]) -> NotebookNode:
    changed = copy.deepcopy(notebook)
    for cell in changed.cells:
        if cell.cell_type == "markdown":
            cell.source = change(cell.source)
    return changed
