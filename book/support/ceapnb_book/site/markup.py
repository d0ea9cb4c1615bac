"""The part of the Sphinx extension that dresses up the notebooks' plain Markdown.

The notebooks use nothing that JupyterLab cannot show. On the built pages:

- a quotation that opens with a bold "The paper says", "We changed" or "We added" becomes a box;
- a display that ends in `\\tag{3b}` gets that number, and "(3b)" in any text links to it;
- a section whose heading ends in "(may be skipped)" starts folded;
- a heading can also be reached by the name that JupyterLab gives it;
- a run of folded cells shares one link to its code;
- a figure gets the text for screen readers that its caption carries.
"""

import re
from collections.abc import Sequence
from html import unescape

from docutils import nodes
from sphinx.application import Sphinx
from sphinx.util import logging
from sphinx.util.nodes import make_refnode

VOICES = {"The paper says": "paper", "We changed": "changed", "We added": "added"}

_TAG = re.compile(r"\s*\\tag\{(\w+)\}\s*")
_CITED_NUMBER = re.compile(r"(\(\d[a-z]\))")
_SKIPPABLE = "(may be skipped)"


class CitedEquation(nodes.Inline, nodes.TextElement):
    """Stands for a link to an equation until every page has been read."""


def heading_anchor(title: str) -> str:
    """Name a heading as JupyterLab does, so that one link reaches it there and in the book."""
    return title.replace(" ", "-")


def fail(app: Sphinx, fault: str) -> None:
    """Make the build fail, but let it go on, so that one run lists the faults of every page."""
    logging.getLogger(__name__).error(fault)
    app.statuscode = 1


def dress(app: Sphinx, doctree: nodes.document) -> None:
    """Make all the changes above to one page."""
    _make_boxes(doctree)
    app.env.metadata[app.env.docname]["equations"] = _number_equations(doctree)
    _mark_cited_equations(doctree)
    _add_jupyter_anchors(doctree)
    _give_alt_texts(doctree)
    _join_folded_code(doctree)
    _fold_skippable_sections(doctree)


def link_equations(app: Sphinx, doctree: nodes.document, page: str) -> None:
    """Link each cited number to its equation, which must exist exactly once in the book."""
    for cited in list(doctree.findall(CitedEquation)):
        number = cited.astext().strip("()")
        homes = [
            home
            for home, data in app.env.metadata.items()
            for other in data.get("equations", [])
            if other == number
        ]
        text = nodes.Text(cited.astext())
        if len(homes) != 1:
            fail(app, f"{page}: {len(homes)} equations have the number ({number})")
            cited.replace_self(text)
            continue
        cited.replace_self(make_refnode(app.builder, page, homes[0], f"equation-{number}", text))


def _make_boxes(doctree: nodes.document) -> None:
    for quote in list(doctree.findall(nodes.block_quote)):
        opening = quote.children[0]
        voices = [kind for words, kind in VOICES.items() if opening.astext().startswith(words)]
        if "data-verdict" in opening.astext():
            voices = ["paper"]  # Only the paper's statements get verdicts.
        if not voices:
            continue
        length = _length_of_title(opening.children)
        box = nodes.admonition("", nodes.title("", "", *opening.children[:length]), classes=voices)
        rest = nodes.paragraph("", "", *opening.children[length:])
        if rest.astext().strip():
            box.append(rest)
        box.extend(quote.children[1:])
        quote.replace_self(box)


def _length_of_title(parts: Sequence[nodes.Node]) -> int:
    """A box's title ends with its verdict or, if it has none, with its bold words."""
    for place, part in enumerate(parts):
        if part.astext().startswith("<span data-verdict"):
            return place + 3  # The opening tag, the text and the end.
    for place, part in enumerate(parts):
        if isinstance(part, nodes.strong):
            return place + 1
    return len(parts)


def _number_equations(doctree: nodes.document) -> list[str]:
    """Move each number from the TeX to the margin, where a wide formula cannot push it away."""
    numbers = []
    for display in doctree.findall(nodes.math_block):
        if tag := _TAG.search(display.astext()):
            display[:] = [nodes.Text(_TAG.sub("", display.astext()))]
            display["number"] = tag[1]
            display["ids"].append(f"equation-{tag[1]}")
            numbers.append(tag[1])
    return numbers


def _mark_cited_equations(doctree: nodes.document) -> None:
    is_prose = (nodes.paragraph, nodes.emphasis, nodes.strong)
    for text in list(doctree.findall(nodes.Text)):
        if isinstance(text.parent, is_prose) and _CITED_NUMBER.search(text):
            pieces = [
                CitedEquation("", piece) if _CITED_NUMBER.fullmatch(piece) else nodes.Text(piece)
                for piece in _CITED_NUMBER.split(text)
            ]
            # Equal texts compare as equal, so look for this very one.
            (place,) = [k for k, child in enumerate(text.parent.children) if child is text]
            text.parent[place : place + 1] = pieces


def _add_jupyter_anchors(doctree: nodes.document) -> None:
    """The links in a downloaded notebook use these names. Sphinx writes an id unescaped."""
    for section in doctree.findall(nodes.section):
        anchor = section.get("slug", "")
        if anchor and anchor not in doctree.ids and not set(anchor) & set('"<>&'):
            section["ids"].append(anchor)


def _give_alt_texts(doctree: nodes.document) -> None:
    """`show` writes a picture, and then a caption with the picture's text in `data-alt`."""
    image = None
    for node in doctree.findall(nodes.Element):
        if isinstance(node, nodes.image):
            image = node
        elif isinstance(node, nodes.raw) and image is not None:
            if alt := re.search(r'data-alt="([^"]*)"', node.astext()):
                image["alt"] = unescape(alt[1])
                image = None  # A later caption may belong to a picture in a solution.


def _join_folded_code(doctree: nodes.document) -> None:
    """Give a run of folded cells one link, by moving all of their code into the first."""
    for cell in list(doctree.findall(nodes.container)):
        if cell.get("hide_mode") != "input":
            continue
        for later in cell.findall(include_self=False, descend=False, siblings=True):
            if not isinstance(later, nodes.container) or later.get("hide_mode") != "input":
                break
            cell[0].extend(later.pop(0).children)
            del later["hide_mode"]


def _fold_skippable_sections(doctree: nodes.document) -> None:
    for section in doctree.findall(nodes.section):
        if section[0].astext().endswith(_SKIPPABLE):
            opening = "<details class='aside'><summary>Show this section</summary>"
            section.insert(1, nodes.raw("", opening, format="html"))
            section.append(nodes.raw("", "</details>", format="html"))
