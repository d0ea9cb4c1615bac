"""Run a notebook with papermill, in a fresh kernel."""

import os
import tempfile
from pathlib import Path
from typing import Any

import jupytext
import nbformat
import papermill
from traitlets.config import Config

from ceapnb_book.site import parameter_cell


def run(
    notebook: nbformat.NotebookNode, parameters: dict[str, Any], draft: Path
) -> nbformat.NotebookNode:
    """Return the notebook as it ran with these parameters. If it fails, `draft` shows where."""
    # papermill would add a second cell of parameters, and cannot pass a complex number.
    parameter_cell.write(notebook, parameters)
    jupytext.write(notebook, draft)
    with tempfile.TemporaryDirectory(dir=_socket_home()) as folder:
        # Sockets in a private folder: no port is opened, so kernels cannot race for one.
        private = Config({"KernelManager": {"transport": "ipc", "ip": f"{folder}/kernel"}})
        result = papermill.execute_notebook(
            draft,
            draft,
            progress_bar=False,
            request_save_on_cell_execute=False,  # It is saved at the end, or at a failure.
            config=private,
            shutdown_kernel="immediate",
        )
    tidy(result)
    nbformat.write(result, draft)
    return result


def _is_progress_bar(output: nbformat.NotebookNode) -> bool:
    """A bar goes back to the start of its line and never ends it, while a warning always does."""
    if output.get("name") != "stderr":
        return False
    return output.text.startswith("\r") and "\n" not in output.text


def tidy(notebook: nbformat.NotebookNode) -> None:
    """Drop progress bars and local paths, and leave the notebook free to be changed."""
    for cell in notebook.cells:
        cell.metadata.pop("papermill", None)
        cell.metadata.pop("execution", None)
        if cell.cell_type != "code":
            continue
        # Whether a bar shows depends on the machine's speed, so any cell may have one.
        cell.outputs = [out for out in cell.outputs if not _is_progress_bar(out)]
        if "remove-stderr" in cell.metadata.tags:
            cell.outputs = [out for out in cell.outputs if out.get("name") != "stderr"]
    parameter_cell.write(notebook, {"strict": False})
    for key in ("papermill", "jupytext"):
        notebook.metadata.pop(key, None)


def _socket_home() -> str | None:
    """A socket's path may hold only about a hundred bytes, so a long TMPDIR will not do."""
    return "/tmp" if len(os.fsencode(tempfile.gettempdir())) > 60 else None
