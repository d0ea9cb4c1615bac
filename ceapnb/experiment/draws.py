"""Run many seeded draws side by side."""

from collections.abc import Callable, Iterable
from typing import Any, TypeVar

import numpy as np
from joblib import Parallel, delayed
from tqdm import tqdm

from ceapnb.common.threads import one_thread

Result = TypeVar("Result")


def draw_seeds(seed: int, count: int) -> list[int]:
    """Return a seed for each of `count` draws. The first is `seed` itself.

    Simply counting on from `seed` would give the seeds 0 and 1 all but one draw in common.
    """
    later = np.random.SeedSequence(seed).generate_state(count - 1)
    return [seed, *later.tolist()]


def _alone(function: Callable[..., Result], arguments: tuple[Any, ...]) -> Result:
    with one_thread():
        return function(*arguments)


def run_draws(
    function: Callable[..., Result],
    tasks: Iterable[tuple[Any, ...]],
    *,
    workers: int = -1,
    progress: bool = True,
) -> list[Result]:
    """Return `function(*task)` for each task, in order, through joblib's current back end.

    Every task carries its own seed and runs on one BLAS thread, so the results do not
    depend on the number of workers. -1 asks for one worker on each core.
    """
    jobs = [delayed(_alone)(function, task) for task in tasks]
    results = Parallel(workers, return_as="generator")(jobs)
    # The bar appears only after a second, so that quick runs leave no flicker.
    bar = tqdm(results, "draws", len(jobs), leave=False, disable=not progress, delay=1)
    return list(bar)
