"""Start the Chromium that is installed on this machine. The PDF and the page tests need it."""

import os
import shutil
from collections.abc import Iterator
from contextlib import contextmanager

from playwright.sync_api import Browser, sync_playwright

NO_BROWSER = "no browser was found: install chromium, or name one in CEAPNB_BROWSER"

_USUAL_NAMES = ("chromium", "chromium-browser", "google-chrome")


def program() -> str | None:
    """Return the path of the browser, if there is one."""
    named = os.environ.get("CEAPNB_BROWSER")
    for name in [named] if named else _USUAL_NAMES:
        if path := shutil.which(name):
            return path
    return None


@contextmanager
def chromium() -> Iterator[Browser]:
    """Run the browser without a window."""
    path = program()
    if path is None:
        raise FileNotFoundError(NO_BROWSER)
    with sync_playwright() as playwright:
        flags = ["--disable-gpu", "--disable-quic", "--disable-sync"]
        yield playwright.chromium.launch(executable_path=path, args=flags)
