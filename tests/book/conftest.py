"""A browser, and a small book that is built by the real build in a few seconds."""

import os
import re
import shutil
import subprocess
import sys

import pytest
import yaml
from filelock import FileLock

from ceapnb_book.checking import browser as installed

TOC = "format: jb-book\nroot: book/index\nchapters:\n  - file: book/more/next\n"

FEWER_CLAIMS = """
from ceapnb_book.claims import CLAIMS, FINDINGS

def setup(app):
    FINDINGS.clear()
    for claim in set(CLAIMS) - {"pencil", "jacobian"}:
        del CLAIMS[claim]
"""


@pytest.fixture(scope="session")
def need():
    """Skip a test that lacks something from outside. In CI, fail it."""

    def need(found, reason):
        if not found:
            (pytest.fail if os.environ.get("CEAPNB_REQUIRE_BROWSER") else pytest.skip)(reason)

    return need


@pytest.fixture(scope="session")
def only_for_sphinx():
    """Find MyST's roles, directives, targets, comments and equation labels in Markdown."""
    return re.compile(
        r"\{[a-z:]+\}`|^(?:```|:::)+\{|^:::|^\([\w-]+\)=$|^% |\$\$ \([\w-]+\)$", re.MULTILINE
    ).findall


@pytest.fixture(scope="module")
def browser(need):
    need(installed.program(), installed.NO_BROWSER)
    with installed.chromium() as browser:
        yield browser


@pytest.fixture(scope="session")
def build(root):
    """Build the small book in a folder, with one piece of its notebook's text replaced."""

    def build(folder, *arguments, old="", new=""):
        shutil.copytree(root / "tests/book/small_book", folder / "book")
        shutil.copytree(root / "book/_static", folder / "book/_static")
        shutil.copy(root / "book/build.py", folder / "book")
        config = yaml.safe_load((root / "_config.yml").read_text())
        config["sphinx"]["local_extensions"] = {"fewer_claims": str(folder)}
        (folder / "_config.yml").write_text(yaml.safe_dump(config))
        (folder / "fewer_claims.py").write_text(FEWER_CLAIMS)
        (folder / "_toc.yml").write_text(TOC)

        notebook = folder / "book/index.py"
        assert not old or notebook.read_text().count(old) == 1
        notebook.write_text(notebook.read_text().replace(old, new))
        command = [sys.executable, folder / "book/build.py", *arguments]
        return subprocess.run(command, capture_output=True, text=True, cwd=folder)

    return build


@pytest.fixture(scope="session")
def small_book(build, for_all_workers):
    """The folder of its built pages. The workers of a parallel run share one build."""
    folder = for_all_workers / "small_book"
    with FileLock(f"{folder}.lock"):
        if not folder.exists():
            run = build(
                folder,
                "--profile=full",
                "--set=poles=[0.5j, 0.1+0.9j]",
                "--repository=https://example.org/us/book.git",
                "--site=https://example.org/pages/",
            )
            assert run.returncode == 0, run.stderr
    return folder / "_build/html"
