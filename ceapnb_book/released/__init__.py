"""What only the notebooks of earlier releases import. Nothing of today's may use it.

Each module here is imported as `ceapnb_book.NAME`. `make released` runs those notebooks.
"""

from collections.abc import Callable
from importlib import import_module
from typing import Any


def offer(module: str, *names: str) -> Callable[[str], Any]:
    """Return a `__getattr__` by which a module of today's still offers names of `first_edition`."""

    def find(name: str) -> Any:
        if name not in names:
            raise AttributeError(f"module {module!r} has no attribute {name!r}")
        return getattr(import_module(f"{__name__}.first_edition"), name)

    return find
