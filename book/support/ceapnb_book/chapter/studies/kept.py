"""What one build may keep for the next: the draws, and the notebooks whose run still stands.

A result is kept under a fingerprint of everything that it came from. So a change to the code or
to a library can never leave an old number on a page.
"""

import hashlib
import shutil
from importlib import import_module
from importlib.metadata import distributions
from pathlib import Path


def fingerprint(root: Path) -> str:
    """Return a digest of the code that notebooks import, the pins, and what is installed."""
    files = sorted(root.glob("requirements.txt"))
    for package in ("ceapnb", "ceapnb_book.chapter", "ceapnb_book._released"):
        found = Path(import_module(package).__path__[0]).rglob("*")
        files += sorted(path for path in found if path.suffix in (".py", ".css", ".js"))
    installed = sorted({f"{each.name} {each.version}" for each in distributions()})
    return digest([installed, [(path.name, path.read_bytes()) for path in files]])


def draws_folder(build: Path, code: str) -> Path:
    """Return the folder for the draws of the code with this fingerprint. Remove any other's."""
    folder = build / "draws" / code
    for other in set(folder.parent.glob("*")) - {folder}:
        shutil.rmtree(other, ignore_errors=True)
    return folder


def digest(value: object) -> str:
    """Return a short text that changes whenever the `repr` of a value does."""
    return hashlib.sha256(repr(value).encode()).hexdigest()[:20]
