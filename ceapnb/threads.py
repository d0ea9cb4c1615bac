"""Keep BLAS on one thread.

NumPy and SciPy each bring a thread pool. On matrices of our size the pools cost more than
they save, and inside parallel workers they fight for cores. One thread also fixes the order
of every sum, so that results do not depend on the number of workers.
"""

from contextlib import AbstractContextManager
from functools import cache

import scipy.linalg  # noqa: F401  (loads SciPy's BLAS, so that the controller finds it)
from threadpoolctl import ThreadpoolController


@cache
def _controller() -> ThreadpoolController:
    return ThreadpoolController()


def one_thread() -> AbstractContextManager[object]:
    """Return a context in which BLAS uses a single thread."""
    return _controller().limit(limits=1, user_api="blas")
