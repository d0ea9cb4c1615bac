"""Keep BLAS on one thread.

NumPy and SciPy each bring a thread pool. On matrices of our size the pools cost more than
they save, and inside parallel workers they fight for cores. One thread also fixes the order
of every sum, so that results do not depend on the number of workers.
"""

import threading
from contextlib import AbstractContextManager, ExitStack
from functools import cache

import scipy.linalg  # noqa: F401  (loads SciPy's BLAS, so that the controller finds it)
from threadpoolctl import ThreadpoolController


@cache
def _controller() -> ThreadpoolController:
    return ThreadpoolController()


class _Limit(AbstractContextManager["_Limit"]):
    """The limit belongs to the whole process, so only the last caller to leave may lift it."""

    def __init__(self) -> None:
        self._lock, self._holders, self._restore = threading.Lock(), 0, ExitStack()

    def hold(self) -> "_Limit":
        with self._lock:
            if not self._holders:
                self._restore.enter_context(_controller().limit(limits=1, user_api="blas"))
            self._holders += 1
        return self

    def __exit__(self, *_: object) -> None:
        with self._lock:
            self._holders -= 1
            if not self._holders:
                self._restore.close()


_LIMIT = _Limit()


def one_thread() -> AbstractContextManager[object]:
    """Put BLAS on a single thread at once, and return a context whose end undoes that."""
    return _LIMIT.hold()
