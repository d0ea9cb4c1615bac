"""Run the notebooks of every release on today's package. Run by `make released`.

Readers keep the notebooks that they download, so those must go on working. The notebooks come
from the git history, at each commit that has a record in tests/released. They run as they were
released, which is with their smallest settings. The word "latest" picks the newest release.
"""

import os
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from ceapnb_book.chapter.studies import kept

PASSED = "passed"

_NOTEBOOK_HEADER = "# ---\n# jupyter:"

_RUN_CELLS = """
import sys
import jupytext
from IPython.core.interactiveshell import InteractiveShell

shell = InteractiveShell.instance()
for cell in jupytext.read(sys.argv[1]).cells:
    if cell.cell_type == "code":
        outcome = shell.run_cell(cell.source)
        if not outcome.success:
            error = outcome.error_before_exec or outcome.error_in_exec
            sys.exit(f"{type(error).__name__}: {' '.join(str(error).split())}")
"""
"""Runs a notebook cell by cell in IPython, as Jupyter does, and stops at the first error."""


def _git(root: Path, *arguments: str) -> str:
    run = subprocess.run(["git", *arguments], cwd=root, capture_output=True, encoding="utf-8")
    if run.returncode:
        raise LookupError(f"this needs a clone with the whole history: {run.stderr.strip()}")
    return run.stdout


def notebooks(root: Path, release: str) -> dict[str, str]:
    """Return the text of each notebook of a release, by its path."""
    paths = _git(root, "ls-tree", "-r", "--name-only", release, "book").splitlines()
    scripts = [path for path in paths if path.endswith(".py")]
    texts = {path: _git(root, "show", f"{release}:{path}") for path in scripts}
    return {path: text for path, text in texts.items() if text.startswith(_NOTEBOOK_HEADER)}


def releases(root: Path) -> list[str]:
    """Return the recorded releases, the oldest first."""
    names = [record.stem for record in (root / "tests/released").glob("*.json")]
    return sorted(names, key=lambda name: int(_git(root, "rev-list", "--count", name)))


def outcome(notebook: str, shared: str) -> str:
    """Run a notebook's text in an empty folder. `shared` holds the simulations made so far."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "notebook.py")
        path.write_text(notebook, encoding="utf-8")
        settings = {"MPLBACKEND": "agg", "CEAPNB_SHARED": shared, "IPYTHONDIR": folder}
        run = subprocess.run(
            [sys.executable, "-c", _RUN_CELLS, path],
            cwd=folder,
            env=os.environ | settings,
            capture_output=True,
            encoding="utf-8",
        )
    if not run.returncode:
        return PASSED
    last_words = run.stderr.strip().rpartition("\n")[2]
    return f"FAILED ({last_words})"


def main() -> int:
    """Run them all, or those whose release and name match the command line's words."""
    root, wanted = Path.cwd(), set(sys.argv[1:])
    chosen = {}
    try:
        recorded = releases(root)
        for release in recorded:
            names = {release, "latest"} if release == recorded[-1] else {release}
            for path, text in notebooks(root, release).items():
                if wanted <= {*names, Path(path).stem}:
                    chosen[f"{release} {path}"] = text
    except LookupError as error:
        print(f"error: {error}", file=sys.stderr)
        return 1
    if not chosen:
        print(f"error: no released notebook matches {' '.join(sys.argv[1:])}", file=sys.stderr)
        return 1

    passed = 0
    # Old notebooks ask for many of the draws that today's build has made.
    shared = str(kept.draws_folder(root / "_build", kept.fingerprint(root)))
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        outcomes = pool.map(lambda text: outcome(text, shared), chosen.values())
        for name, seen in zip(chosen, outcomes, strict=True):
            passed += seen == PASSED
            print(f"{name}: {seen}", flush=True)
    print(f"{passed} of {len(chosen)} released notebooks ran to the end")
    return int(passed < len(chosen))


if __name__ == "__main__":
    sys.exit(main())
