"""Start the Chromium that is installed on this machine. The PDF and the page tests need it."""

import os
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import product

from playwright.sync_api import Browser, sync_playwright

NO_BROWSER = "no browser was found: install chromium, or name one in CEAPNB_BROWSER"

_USUAL_NAMES = ("chromium", "chromium-browser", "google-chrome")

# macOS keeps a browser inside an application's folder, which is not on the path.
_MAC_FOLDERS = ("/Applications", "~/Applications")
_MAC_NAMES = ("Chromium", "Google Chrome")


def _usual_places() -> Iterator[str]:
    yield from _USUAL_NAMES
    for folder, name in product(_MAC_FOLDERS, _MAC_NAMES):
        yield os.path.expanduser(f"{folder}/{name}.app/Contents/MacOS/{name}")


def program() -> str | None:
    """Return the path of the browser, if there is one."""
    named = os.environ.get("CEAPNB_BROWSER")
    for name in [named] if named else _usual_places():
        if path := shutil.which(name):
            return path
    return None


@contextmanager
def chromium(*more_flags: str) -> Iterator[Browser]:
    """Run the browser without a window."""
    path = program()
    if path is None:
        raise FileNotFoundError(NO_BROWSER)
    with sync_playwright() as playwright:
        flags = ["--disable-gpu", "--disable-quic", "--disable-sync", *more_flags]
        yield playwright.chromium.launch(executable_path=path, args=flags)
