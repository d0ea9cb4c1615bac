"""A Sphinx extension that reads the notebooks' outputs.

It gathers the checks that ran, fills in each `{verdict}` role and the `{claims}` table from
them, gives each figure its alt text, and labels the folded solutions. It stops the build at any
mathematics in a box with a verdict that no check has evaluated.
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
from sphinx.util.docutils import SphinxDirective, SphinxRole

from ceapnb_book.claims import CLAIMS, FINDINGS, VERDICTS, badge
from ceapnb_book.formulas import is_generated

Check = dict[str, str]


class Pending(nodes.Inline, nodes.Element):
    """Stands for a verdict or the table until every page has been read."""


class VerdictRole(SphinxRole):
    def run(self) -> tuple[list[nodes.Node], list[nodes.system_message]]:
        if self.text not in CLAIMS:
            raise ExtensionError(f"{self.env.docname}: there is no claim {self.text!r}")
        return [Pending(claim=self.text)], []


class ClaimsDirective(SphinxDirective):
    def run(self) -> list[nodes.Node]:
        return [Pending(claim=None, ours=self.name == "findings")]


def _read(app: Sphinx, doctree: nodes.document) -> None:
    page = app.env.docname
    checks: list[Check] = []
    image = None
    for node in doctree.findall(nodes.Element):
        if isinstance(node, nodes.image):
            image = node
        if node.get("hide_mode") == "all":  # Only solutions are folded whole.
            node["prompt_show"], node["prompt_hide"] = "Show the solution", "Hide the solution"
        if not isinstance(node, nodes.raw):
            continue
        if image is not None and (alt := re.search(r'data-alt="([^"]*)"', node.astext())):
            image["alt"] = unescape(alt[1])
        if record := re.search(r'data-check="([^"]*)"', node.astext()):
            check = json.loads(unescape(record[1]))
            number = 1 + sum(other["claim"] == check["claim"] for other in checks)
            anchor = nodes.make_id(f"check-{check['claim']}-{number}")
            cell = node
            while cell.parent is not None and cell.get("nb_element") != "cell_code":
                cell = cell.parent
            cell["ids"].append(anchor)
            checks.append({**check, "page": page, "anchor": anchor})
    _fold_asides(doctree)
    _join_folded_code(doctree)
    if typed := _unchecked_mathematics(doctree, checks):
        raise ExtensionError(
            f"{page}: no check evaluates this, under a verdict: {'; '.join(typed)}"
        )
    # Sphinx drops a page's metadata when it reads the page again, so no check goes stale.
    app.env.metadata[page]["checks"] = checks
    app.env.metadata[page]["verdicts"] = [node["claim"] for node in doctree.findall(Pending)]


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


def _fold_asides(doctree: nodes.document) -> None:
    """Fold what lies between the comments `% fold: Title` and `% end`."""
    for comment in list(doctree.findall(nodes.comment)):
        word, _, title = comment.astext().strip().partition(": ")
        opening = (
            f"<details class='aside'><summary>{escape(title)} <i>(may be skipped)</i></summary>"
        )
        if html := {"fold": opening, "end": "</details>"}.get(word):
            comment.replace_self(nodes.raw("", html, format="html"))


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
        raise ExtensionError(f"no check ran for: {', '.join(unchecked)}")
    if unshown := set(CLAIMS).difference(*shown.values()):
        raise ExtensionError(f"no page shows the verdict on: {', '.join(sorted(unshown))}")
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


def setup(app: Sphinx) -> dict[str, Any]:
    app.add_role("verdict", VerdictRole())
    app.add_directive("claims", ClaimsDirective)
    app.add_directive("findings", ClaimsDirective)
    app.connect("doctree-read", _read, priority=900)
    app.connect("env-updated", _audit)
    app.connect("doctree-resolved", _resolve)
    return {"parallel_read_safe": True}
