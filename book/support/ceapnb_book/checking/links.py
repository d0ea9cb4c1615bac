"""Find the links of a built book that lead nowhere.

Sphinx checks the links that are written in Markdown. This check also covers those that are
written in HTML, and those that our own extension makes.
"""

import re
from functools import cache
from html import unescape
from pathlib import Path
from urllib.parse import unquote, urlsplit


def dead_links(site: Path) -> list[str]:
    """Describe each link within the book whose file or anchor does not exist."""

    @cache
    def anchors(page: Path) -> set[str]:
        return set(map(unescape, re.findall(r'\bid="([^"]*)"', page.read_text("utf-8"))))

    dead = []
    for page in sorted(site.rglob("*.html")):
        for link in _links_in_the_article(page):
            parts = urlsplit(link)
            if parts.scheme or parts.netloc:
                continue
            target = (page.parent / unquote(parts.path)).resolve() if parts.path else page
            anchor = unquote(parts.fragment)
            if not target.exists() or (anchor and anchor not in anchors(target)):
                dead.append(f"{page.relative_to(site)} links to {link}, which does not exist")
    return dead


def _links_in_the_article(page: Path) -> list[str]:
    article = re.search(r"<article\b.*</article>", page.read_text("utf-8"), re.DOTALL)
    if not article:
        return []
    links = re.findall(r"""<a\s[^>]*?\bhref=(["'])(.*?)\1""", article[0])
    return [unescape(link) for _, link in links]
