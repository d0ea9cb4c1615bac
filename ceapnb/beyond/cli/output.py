"""Write files whole or not at all, and never over an input."""

import io
import os
import shutil
import sys
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_IMAGES = (".png", ".svg", ".pdf")
_STANDARD_STREAM = Path("-")


def image_path(requested: str, inputs: Sequence[Path], purpose: str) -> Path:
    """Check where a figure is to go, before any work is done. An empty name asks for ours."""
    path = Path(requested or f"{inputs[0].absolute().stem.lstrip('-') or 'stdin'}-{purpose}.png")
    _check_place(path, inputs)
    if path.suffix.lower() not in _IMAGES:
        raise ValueError(f"the figure's name must end in {', '.join(_IMAGES)}, unlike {path}")
    return path


def check_table_path(path: Path, inputs: Sequence[Path], image: Path | None) -> None:
    """Check where a CSV file is to go, before any work is done."""
    if path == _STANDARD_STREAM:
        raise ValueError("--csv needs the name of a file; for standard output, give --json")
    _check_place(path, inputs)
    if image is not None and os.path.realpath(path) == os.path.realpath(image):
        raise ValueError(f"--csv and --plot both name {path}")


def _check_place(path: Path, inputs: Sequence[Path]) -> None:
    if path.exists() and any(_is_read(path, source) for source in inputs):
        raise ValueError(f"{path} is an input file and will not be overwritten")
    if not path.parent.is_dir():
        raise ValueError(f"cannot write {path}: there is no folder {path.parent}")


def _is_read(path: Path, source: Path) -> bool:
    """Tell whether reading a source may read this file."""
    if source == _STANDARD_STREAM:
        try:
            return os.path.samestat(path.stat(), os.fstat(sys.stdin.fileno()))
        except (OSError, AttributeError):
            return False
    if source.is_dir():  # An instrument's folder. Its own files have none of our endings.
        is_ours = path.resolve().suffix.lower() in (*_IMAGES, ".csv")
        return path.resolve().is_relative_to(source.resolve()) and not is_ours
    return source.exists() and path.samefile(source)


def share_a_screen() -> bool:
    """Tell whether results and warnings go to one place, as they do on a terminal."""
    try:
        return os.path.sameopenfile(sys.stdout.fileno(), sys.stderr.fileno())
    except (OSError, AttributeError):
        return False


def rendered(figure: "Figure", suffix: str) -> bytes:
    """Return the bytes of an image file, and close the figure."""
    import matplotlib.pyplot as plt

    buffer = io.BytesIO()
    figure.savefig(buffer, format=suffix[1:].lower(), dpi=150, bbox_inches="tight")
    plt.close(figure)
    return buffer.getvalue()


def write(files: Mapping[Path, bytes]) -> None:
    """Write every file beside its place, and only then move them all in.

    A file that is replaced keeps its permissions, and a symbolic link is written through.
    """
    files = {Path(os.path.realpath(path)): content for path, content in files.items()}
    drafts = {path: path.with_name(f".{path.name}.{os.getpid()}.part") for path in files}
    try:
        for path, draft in drafts.items():
            if path.is_dir():
                raise ValueError(f"cannot write {path}: it is a folder")
            try:
                draft.touch()
                if path.exists():
                    shutil.copymode(path, draft)
                draft.write_bytes(files[path])
            except OSError as error:
                raise ValueError(f"cannot write {path}: {error.strerror}") from None
        for path, draft in drafts.items():
            draft.replace(path)
    finally:
        for draft in drafts.values():
            draft.unlink(missing_ok=True)
