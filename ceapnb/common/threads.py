"""Keep BLAS on one thread.

NumPy and SciPy each bring a thread pool. On matrices of our size the pools cost more than
they save, and inside parallel workers they fight for cores. One thread also fixes the order
of every sum, so that results do not depend on the number of workers.

Some libraries, such as Apple's Accelerate, have no pool that `threadpoolctl` can see. Nothing is
limited then, and `is_on_one_thread` says so.
"""

import threading
from contextlib import AbstractContextManager, ExitStack
from functools import cache
from typing import Any

import numpy
import scipy.linalg  # This loads SciPy's BLAS, so that the controller finds it.
from threadpoolctl import ThreadpoolController

_LOCK = threading.Lock()
_LIMITS: list[Any] = []  # The limit is the whole process's, so the last to leave lifts the first.


@cache
def _controller() -> ThreadpoolController:
    return ThreadpoolController()


def one_thread() -> AbstractContextManager[object]:
    """Put BLAS on a single thread at once, and return a context whose end undoes that."""
    with _LOCK:
        _LIMITS.append(_controller().limit(limits=1, user_api="blas"))
    context = ExitStack()
    context.callback(_lift_one)
    return context


def is_on_one_thread() -> bool:
    """Tell whether the BLAS of both NumPy and SciPy is known to be on a single thread."""
    pools = _controller().select(user_api="blas").info()
    # One of the two may use Accelerate while the other has a pool, so we also ask them.
    builds = [library.show_config(mode="dicts") for library in (numpy, scipy)]
    names = [build["Build Dependencies"]["blas"]["name"].lower() for build in builds]
    if not pools or "accelerate" in names:
        return False
    return all(pool["num_threads"] == 1 for pool in pools)


def _lift_one() -> None:
    with _LOCK:
        _LIMITS.pop().restore_original_limits()
