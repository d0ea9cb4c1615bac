"""BLAS is kept on one thread where that can be done, and nobody says so where it cannot."""

import numpy as np
import pytest
import threadpoolctl
from numpy.testing import assert_allclose

import ceapnb
from ceapnb.common import threads
from ceapnb.common.threads import is_on_one_thread, one_thread
from ceapnb_book.chapter.studies import bench


class Pool:
    """A library's pool of threads, as threadpoolctl sees it."""

    user_api, internal_api = "blas", "openblas"
    prefix = filepath = "libopenblas"

    def __init__(self, count):
        self.num_threads = count

    def set_num_threads(self, count):
        self.num_threads = count

    def info(self, **options):
        return {"user_api": "blas", "prefix": self.prefix, "num_threads": self.num_threads}


@pytest.fixture
def machine(monkeypatch):
    """Simulate a machine on which threadpoolctl sees the given pools."""

    def simulate(pools, blas):
        controller = threadpoolctl.ThreadpoolController().select(user_api="none")
        controller.lib_controllers = pools
        monkeypatch.setattr(threads, "_controller", lambda: controller)
        build = {"Build Dependencies": {"blas": {"name": blas}}}
        for library in ("numpy", "scipy"):
            monkeypatch.setattr(f"{library}.show_config", lambda mode: build)

    return simulate


def counts():
    pools = threadpoolctl.threadpool_info()
    return [pool["num_threads"] for pool in pools if pool["user_api"] == "blas"]


def test_overlapping_calls_leave_blas_as_they_found_it():
    with threadpoolctl.threadpool_limits(2):
        before = counts()  # It is empty under Accelerate.
        first, second = one_thread(), one_thread()
        first.__exit__(None, None, None)  # As when the thread that began first also ends first.
        assert counts() == [1] * len(before)
        second.__exit__(None, None, None)
        assert counts() == before


def test_one_thread_is_claimed_only_while_it_holds(machine):
    pools = [Pool(4), Pool(2)]
    machine(pools, "openblas")
    assert not is_on_one_thread()
    with one_thread():
        assert is_on_one_thread()
    assert "used one thread" in bench.threads()
    assert [pool.num_threads for pool in pools] == [4, 2]


@pytest.mark.parametrize(
    ("pools", "blas"), [([], "Accelerate"), ([], "blas"), ([Pool(4)], "accelerate")]
)
def test_with_a_library_that_has_no_pool_the_work_is_done_and_no_limit_claimed(
    machine, pools, blas
):
    machine(pools, blas)
    records = ceapnb.Signal.of([0.9j], [5], 20).replicates(0.1, 4)
    density = ceapnb.estimate_density(records, (-0.5, 0.5, 0.5, 1.3), grid=16)
    assert_allclose(density.peaks[0], 0.9j, atol=np.hypot(*density.resolution))
    assert "could not be set or checked" in bench.threads()
