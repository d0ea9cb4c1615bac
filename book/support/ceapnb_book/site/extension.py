"""A Sphinx extension that gathers the notebooks' checks, and shows their verdicts.

A page marks the place of a verdict with `<span data-verdict="lemma-1.1">...</span>`. The text
within is what a reader sees in JupyterLab. It either points to the check, as "(checked below)" and
"(see Chapter 2)" do, or is the verdict itself, which must then be the right one. On the built page
it gives way to a badge, which links to the deciding check. The directives `{claims}` and
`{findings}` tabulate all the checks.

The build also stops at any mathematics, in a box with a verdict, that no check has evaluated.

If the setting `ceapnb_repository` holds an address, each page links to its source there, and each
notebook offers Binder.
"""

import json
import re
from collections import Counter
from collections.abc import Iterable
from html import escape, unescape
from typing import Any

from docutils import nodes
from sphinx.application import Sphinx
from sphinx.environment import BuildEnvironment
from sphinx.errors import ExtensionError
from sphinx.util.docutils import SphinxDirective

from ceapnb.common.version import VERSION
from ceapnb_book.chapter.claims import CLAIMS, FINDINGS, VERDICTS, badge
from ceapnb_book.chapter.formulas import is_generated
from ceapnb_book.chapter.page import CHECKED_BELOW
from ceapnb_book.site import markup
from ceapnb_book.site.address import Address
from ceapnb_book.site.markup import fail

Check = dict[str, str]

PDF_LINK = '<span class="pdf-link"></span>'
"""The place where `make pdf` puts a link to what it has printed."""

_POINTERS = ("(checked ", "(see ")


class Pending(nodes.Inline, nodes.Element):
    """Stands for a verdict or the table until every page has been read."""


class ClaimsDirective(SphinxDirective):
    def run(self) -> list[nodes.Node]:
        return [Pending(claim=None, ours=self.name == "findings")]


def _read(app: Sphinx, doctree: nodes.document) -> None:
    page = app.env.docname
    checks = _gather_checks(doctree, page)
    markup.dress(app, doctree)
    _mark_verdicts(app, doctree, checks)
    if typed := _unchecked_mathematics(doctree, checks):
        fail(app, f"{page}: no check evaluates this, under a verdict: {'; '.join(typed)}")
    # Sphinx drops a page's metadata when it reads the page again, so no check goes stale.
    app.env.metadata[page]["checks"] = checks
    app.env.metadata[page]["verdicts"] = [node["claim"] for node in doctree.findall(Pending)]


def _gather_checks(doctree: nodes.document, page: str) -> list[Check]:
    """Return the checks in a page's outputs, and give the cell of each an anchor."""
    checks: list[Check] = []
    for node in doctree.findall(nodes.raw):
        if record := re.search(r'data-check="([^"]*)"', node.astext()):
            check = json.loads(unescape(record[1]))
            number = 1 + sum(other["claim"] == check["claim"] for other in checks)
            anchor = nodes.make_id(f"check-{check['claim']}-{number}")
            cell = node
            while cell.parent is not None and cell.get("nb_element") != "cell_code":
                cell = cell.parent
            cell["ids"].append(anchor)
            checks.append({**check, "page": page, "anchor": anchor})
    return checks


def _mark_verdicts(app: Sphinx, doctree: nodes.document, checks: list[Check]) -> None:
    """Markdown makes three nodes of a marked verdict: the opening tag, the text and the end."""
    page = app.env.docname
    for opening in list(doctree.findall(nodes.raw)):
        marked = re.fullmatch(r'<span data-verdict="([^"]*)">', opening.astext())
        if not marked:
            continue
        claim = marked[1]
        place = opening.parent.index(opening)
        typed = opening.parent[place + 1].astext()
        if claim not in CLAIMS:
            fail(app, f"{page}: there is no claim {claim!r}")
            continue
        if typed == CHECKED_BELOW and all(check["claim"] != claim for check in checks):
            fail(app, f"{page}: {claim} is said to be checked below, and is not")
        opening.parent[place : place + 3] = [Pending(claim=claim, typed=typed)]


def _unchecked_mathematics(doctree: nodes.document, checks: list[Check]) -> list[str]:
    evaluated = {tex for check in checks for tex in check.get("formulas", "").splitlines()}
    boxes = (box for box in doctree.findall(nodes.admonition) if box.next_node(Pending) is not None)
    texts = (
        node.astext()
        for box in boxes
        for node in box.findall(nodes.Element)
        if isinstance(node, nodes.math | nodes.math_block)
    )
    return [tex for tex in texts if not is_generated(tex, evaluated)]


def _checks(env: BuildEnvironment, claim: str) -> list[Check]:
    found = (
        check for page in sorted(env.metadata) for check in env.metadata[page].get("checks", [])
    )
    return [check for check in found if check["claim"] == claim]


def _verdict(env: BuildEnvironment, claim: str) -> str:
    return max((check["verdict"] for check in _checks(env, claim)), key=VERDICTS.index)


def _audit(app: Sphinx, env: BuildEnvironment) -> list[str]:
    """Fail on a claim with no check or no stated verdict. Return the pages to write again."""
    shown = {page: data["verdicts"] for page, data in env.metadata.items() if data.get("verdicts")}
    if unchecked := [claim for claim in CLAIMS | FINDINGS if not _checks(env, claim)]:
        # The table of claims cannot even be written without them.
        raise ExtensionError(f"no check ran for: {', '.join(unchecked)}")
    if unshown := set(CLAIMS).difference(*shown.values()):
        fail(app, f"no page shows the verdict on: {', '.join(sorted(unshown))}")
    return list(shown)


def _resolve(app: Sphinx, doctree: nodes.document, page: str) -> None:
    def link(check: Check, text: str) -> str:
        target = app.builder.get_relative_uri(page, check["page"])
        return f'<a href="{target}#{check["anchor"]}">{text}</a>'

    def row(claim: str) -> str:
        name, statement = (CLAIMS | FINDINGS)[claim]
        checks = _checks(app.env, claim)
        evidence = ", ".join(link(check, check["evidence"]) for check in checks)
        worst = max(reversed(checks), key=lambda check: VERDICTS.index(check["verdict"]))
        what = f"<b>{name}</b><br>{escape(statement)}"
        if claim in CLAIMS:
            what += f"<br>{badge(_verdict(app.env, claim))}"
        return f"<tr><td>{what}</td><td>{evidence}<br>{escape(worst['finding'])}</td></tr>"

    def listing(kind: str, heading: str, keys: Iterable[str]) -> str:
        return (
            f'<table class="table {kind}"><thead><tr><th>{heading}</th><th>Checks, and the '
            f"deciding finding</th></tr></thead><tbody>{''.join(map(row, keys))}</tbody></table>"
        )

    for node in list(doctree.findall(Pending)):
        if claim := node["claim"]:
            verdict = _verdict(app.env, claim)
            if node["typed"] != verdict and not node["typed"].startswith(_POINTERS):
                fail(app, f"{page}: {claim} is given as {node['typed']!r}, not {verdict!r}")
            decisive = next(c for c in _checks(app.env, claim) if c["verdict"] == verdict)
            html = link(decisive, badge(verdict))
        elif node["ours"]:
            html = listing("findings", "Finding", FINDINGS)
        else:
            tally = Counter(_verdict(app.env, claim) for claim in CLAIMS)
            totals = ", ".join(f"{tally[verdict]} × {badge(verdict)}" for verdict in VERDICTS)
            html = f"<p>Of {len(CLAIMS)} claims: {totals}.</p>"
            html += listing("claims", "Claim and verdict", CLAIMS)
        node.replace_self(nodes.raw("", html, format="html"))


def _add_buttons(
    app: Sphinx, page: str, template: str, context: dict[str, Any], doctree: nodes.document | None
) -> None:
    """The theme has such buttons, but they would name the executed copy and not the source."""
    address = Address(app.config.ceapnb_repository)
    if not address.repository or doctree is None:
        return

    def add(label: str, tooltip: str, icon: str, url: str) -> None:
        button = {"type": "link", "label": label, "tooltip": tooltip, "icon": icon, "url": url}
        context["header_buttons"].append(button)

    is_notebook = context["page_source_suffix"] != ".md"
    file = f"{page}.py" if is_notebook else f"{page}.md"
    add("source", "Show the source of this page", "fas fa-code", address.source(file))
    if is_notebook:
        add("binder", "Run this page on Binder", "fas fa-rocket", address.binder(file))


def _add_footer(
    app: Sphinx, page: str, template: str, context: dict[str, Any], doctree: nodes.document | None
) -> None:
    context["theme_extra_footer"] = f"<p>This is ceapnb {VERSION}. {PDF_LINK}</p>"


def setup(app: Sphinx) -> dict[str, Any]:
    app.add_directive("claims", ClaimsDirective)
    app.add_directive("findings", ClaimsDirective)
    app.add_config_value("ceapnb_repository", "", "html")
    app.connect("html-page-context", _add_buttons, priority=900)
    app.connect("html-page-context", _add_footer, priority=900)
    app.connect("doctree-read", _read, priority=900)
    app.connect("env-updated", _audit)
    app.connect("doctree-resolved", _resolve)
    app.connect("doctree-resolved", markup.link_equations)
    return {"parallel_read_safe": True}
