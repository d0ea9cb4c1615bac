"""Run each simulation once, however many chapters ask for it.

The build names an empty folder in CEAPNB_SHARED, and its notebooks leave their results there.
A notebook run by itself uses a folder of its own, and so simulates whatever it needs.
"""

import os
import tempfile
from collections.abc import Callable, Iterable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar

import joblib
from filelock import FileLock

from ceapnb.experiment.draws import run_draws

Result = TypeVar("Result")


@cache
def _own_folder() -> tempfile.TemporaryDirectory[str]:
    return tempfile.TemporaryDirectory()


def once(
    function: Callable[..., Result], tasks: Iterable[tuple[Any, ...]], workers: int = -1
) -> list[Result]:
    """Return `function(*task)` for each task, running only those that nobody has run yet."""
    folder = Path(os.environ.get("CEAPNB_SHARED") or _own_folder().name) / function.__name__
    folder.mkdir(parents=True, exist_ok=True)
    tasks = list(tasks)
    keys = ([getattr(part, "__name__", repr(part)) for part in task] for task in tasks)
    paths = [folder / joblib.hash(repr(key)) for key in keys]
    if not all(path.exists() for path in paths):
        with FileLock(folder / "lock"):
            missing = dict(zip(paths, tasks, strict=True))
            missing = {path: task for path, task in missing.items() if not path.exists()}
            workers = workers if len(missing) > 1 else 1
            results = run_draws(function, missing.values(), workers=workers)
            for path, result in zip(missing, results, strict=True):
                joblib.dump(result, folder / "draft")
                (folder / "draft").replace(path)
    return [joblib.load(path) for path in paths]
