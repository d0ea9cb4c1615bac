"""The refusals that every adapter shares: too large, damaged, or in need of a library."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from importlib import import_module
from types import ModuleType

from ceapnb.common.messages import Message, option

MEBIBYTE = 2**20
MOST_BYTES = 256 * MEBIBYTE
"""The largest file, and the most memory that its samples may take: 8 bytes each, or 16."""
MOST_TEXT_BYTES = 64 * MEBIBYTE


class Refusal(ValueError):
    """Our own word on a file, which passes through `damage_reported`."""


def check_size(size: int, what: str, limit: int = MOST_BYTES) -> None:
    """Refuse something whose size in bytes is over the limit."""
    if size <= limit:
        return
    mebibytes = round(size / MEBIBYTE)
    allowed = limit // MEBIBYTE
    if mebibytes > allowed:
        excess = f"{mebibytes:,} MiB, over the limit of {allowed} MiB"
    else:  # Rounded, the two sizes would look the same.
        excess = f"{size - allowed * MEBIBYTE:,} bytes over the limit of {allowed} MiB"
    raise Refusal(
        Message(
            f"{what} would take {excess}; save fewer samples, as .npy: ",
            option("band"),
            " can then fit 16,777,216 of them, and ",
            option("stop"),
            " keeps a part",
        )
    )


def library(name: str, extra: str) -> ModuleType:
    """Import what an adapter needs, or say how to install it."""
    try:
        return import_module(name)
    except ImportError:
        package = name.replace("_", "-")
        raise ValueError(
            f'this kind of file needs the {extra} extra: run pip install ".[{extra}]" in '
            f"ceapnb's folder, or pip install {package}"
        ) from None


@contextmanager
def damage_reported(kind: str) -> Iterator[None]:
    """Put one plain sentence in place of a library's own errors, panics and warnings."""
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    except (Refusal, MemoryError, KeyboardInterrupt):
        raise
    except BaseException:
        raise Refusal(
            f"cannot read this {kind}: it is damaged, cut short, or of a variant that is not known"
        ) from None
