"""Run each simulation once, however many chapters ask for it.

The build names a folder in CEAPNB_SHARED, and its notebooks leave their results there.
A notebook run by itself uses a folder of its own, and so simulates whatever it needs.
"""

import dataclasses
import hashlib
import os
import pickle
import tempfile
from collections.abc import Callable, Iterable, Mapping
from functools import cache, partial
from pathlib import Path
from typing import Any, TypeVar

import numpy as np
from filelock import FileLock

from ceapnb.experiment.draws import run_draws

Result = TypeVar("Result")


@cache
def _own_folder() -> tempfile.TemporaryDirectory[str]:
    return tempfile.TemporaryDirectory()


def once(
    function: Callable[..., Result], tasks: Iterable[tuple[Any, ...]], workers: int = -1
) -> list[Result]:
    """Return `function(*task)` for each task, running only those that nobody has run yet.

    A function that is defined in a notebook can be edited at any time, and so can whatever it
    uses. Its results are therefore never kept.
    """
    tasks = list(tasks)
    if function.__module__ == "__main__":
        return run_draws(function, tasks, workers=workers)

    folder = Path(os.environ.get("CEAPNB_SHARED") or _own_folder().name) / _spelt(function)
    folder.mkdir(parents=True, exist_ok=True)
    paths = [folder / hashlib.sha256(_spelt(task).encode()).hexdigest() for task in tasks]
    if not all(path.exists() for path in paths):
        with FileLock(folder / "lock"):
            # Another notebook may have run some of them while we waited for the lock.
            missing = dict(zip(paths, tasks, strict=True))
            missing = {path: task for path, task in missing.items() if not path.exists()}
            workers = workers if len(missing) > 1 else 1
            results = run_draws(function, missing.values(), workers=workers)
            for path, result in zip(missing, results, strict=True):
                (folder / "draft").write_bytes(pickle.dumps(result))
                (folder / "draft").replace(path)
    return [pickle.loads(path.read_bytes()) for path in paths]


def _spelt(value: Any) -> str:
    """Spell a task out in full, so that two tasks are spelt alike only if they are the same.

    `repr` will not do for arrays: it rounds their numbers, and leaves out the middle of long ones.
    """
    if isinstance(value, np.ndarray | np.generic):
        return repr(value.tolist())
    if dataclasses.is_dataclass(value) and not isinstance(value, type):
        fields = [getattr(value, field.name) for field in dataclasses.fields(value)]
        return _spelt(type(value)) + _spelt(fields)
    if isinstance(value, partial):
        return _spelt([value.func, value.args, value.keywords])
    if isinstance(value, Mapping):
        return _spelt(list(value.items()))
    if isinstance(value, list | tuple):
        return f"({', '.join(map(_spelt, value))})"
    if hasattr(value, "__qualname__"):
        return f"{value.__module__}.{value.__qualname__}"
    return repr(value)
