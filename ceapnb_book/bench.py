"""Benchmarks. Each is a ratio of two times taken in the same run. Run by `make bench`."""

import multiprocessing
import os
import platform
import sys
import time
import tracemalloc
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial
from importlib.metadata import version
from pathlib import Path

import numpy as np

import ceapnb
from ceapnb.arrays import Real
from ceapnb.experiment.draws import run_draws
from ceapnb.experiment.example import FIGURES, REPLICATES, SIGNAL
from ceapnb.experiment.study import Finder, density_draw
from ceapnb.experiment.truth import simulated_truth
from ceapnb.pencil import hankel
from ceapnb.tables import Table
from ceapnb.threads import one_thread
from ceapnb_book import peers

Work = Callable[[], object]
CASE = FIGURES[1]
HEADER = ("Work", "Baseline", "Measured", "Target", "Met")
TIME_LIMIT = 2.0
"""Seconds allowed for one draw of `fit` and its peers."""


@dataclass(frozen=True)
class Line:
    work: str
    baseline: str
    measured: str
    target: str = ""
    met: bool | None = None

    def cells(self) -> list[str]:
        verdict = {None: "", True: "yes", False: "**no**"}[self.met]
        return [self.work, self.baseline, self.measured, self.target, verdict]


def seconds(work: Work) -> float:
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def _best_of(repeats: int, *works: Work) -> list[float]:
    """Time the works in turn, so that a busy moment hits all alike, and keep each one's best."""
    return list(np.min([[seconds(work) for work in works] for _ in range(repeats)], axis=0))


def _prepare_worker() -> None:
    one_thread()
    os.dup2(os.open(os.devnull, os.O_WRONLY), 1)  # LAPACK prints a complaint before it hangs.


def _time_finders(finders: list[Finder], seed: int) -> list[float]:
    return [seconds(partial(finder, CASE.data(seed))) for finder in finders]


def _median_times(finders: list[Finder], draws: int) -> tuple[Real, int]:
    """Return each finder's median time, and the number of draws given up at the time limit.

    BOPDMD can hang inside LAPACK, where no signal reaches it, so the calls run in a process
    that can be killed. Leaving those draws out favours BOPDMD.
    """
    times: list[list[float]] = []
    seeds = iter(range(draws))
    while True:
        with multiprocessing.get_context("spawn").Pool(1, _prepare_worker) as pool:
            pool.apply(int)  # Wait for its imports.
            try:
                for seed in seeds:
                    times.append(pool.apply_async(_time_finders, (finders, seed)).get(TIME_LIMIT))
            except multiprocessing.TimeoutError:
                continue
        return np.median(times, axis=0), draws - len(times)


def _peak_bytes(work: Work) -> int:
    tracemalloc.start()
    try:
        work()
        return tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()


def _ratio(work: str, baseline: str, ours: float, theirs: float, most: float | None) -> Line:
    measured = f"{ours / theirs:.3g} × ({ours:.3g} s against {theirs:.3g} s)"
    if most is None:
        return Line(work, baseline, measured)
    return Line(work, baseline, measured, f"≤ {most:g} ×", bool(ours <= most * theirs))


def _density(replicates: int = REPLICATES, n: int = SIGNAL.n) -> Work:
    data = replace(SIGNAL, n=n).replicates(CASE.sigma, replicates)
    return partial(ceapnb.estimate_density, data, CASE.grid.region, sigma=CASE.sigma)


def _fit(n: int) -> Work:
    return partial(peers.our_fit, replace(SIGNAL, n=n).replicates(CASE.sigma, REPLICATES))


def _literal_factors() -> None:
    z = CASE.grid.points.reshape(-1, 1, 1)
    for matrix in hankel(CASE.data()):
        np.linalg.qr(matrix[:, 1:] - z * matrix[:, :-1], mode="r")


def densities(repeats: int) -> Iterator[Line]:
    ours, literal = _best_of(repeats + 1, _density(), _literal_factors)
    yield _ratio("Diffusion estimate", "the pilot's QR factors, done literally", ours, literal, 0.4)
    many = _density(replicates=10 * REPLICATES)
    # A kernel takes one factorisation in a small cluster and two in a large one. Linear
    # growth therefore means 10 to 15 ×, and quadratic growth 100 ×.
    yield _ratio("The same, R = 100", "R = 10", _best_of(repeats, many)[0], ours, 15)


def fits(repeats: int) -> Iterator[Line]:
    rivals: dict[str, Finder] = {
        "BOPDMD": peers.bop_dmd,
        "HankelDMD": peers.hankel_dmd,
        "hlsvdpropy, told the order": partial(peers.hlsvd, order=len(SIGNAL.poles)),
    }
    (ours, *others), lost = _median_times([peers.our_fit, *rivals.values()], 21 * repeats)
    for name, theirs in zip(rivals, others, strict=True):
        most = 1 if name == "BOPDMD" else None
        label = f"{name} ({lost} of {21 * repeats} draws timed out)" if most else name
        yield _ratio("`fit`, paper's signal", label, ours, theirs, most)

    slow, quick = _best_of(repeats + 1, _fit(20_480), _fit(2_048))
    yield _ratio("`fit`, n = 20,480", "n = 2,048", slow, quick, 15)


def memory() -> Iterator[Line]:
    """Peak memory does not depend on the clock, so these run once, side by side."""
    works = {
        "Diffusion estimate, n = 740": (_density(n=740), 2),
        "Diffusion estimate, R = 100": (_density(replicates=10 * REPLICATES), 2),
        "`fit`, n = 20,480": (_fit(20_480), 1),
    }
    tasks = [(work,) for work, _ in works.values()]
    peaks = run_draws(_peak_bytes, tasks, workers=2, progress=False)
    for (name, (_, limit)), peak in zip(works.items(), peaks, strict=True):
        yield Line(
            name, "", f"{peak / 1e6:.0f} MB at its peak", f"< {limit} GB", peak < limit * 1e9
        )


def workers(repeats: int) -> Iterator[Line]:
    case = FIGURES[2]
    truth = simulated_truth(case.sigma, 100)[case]
    tasks = [(case, seed, truth) for seed in range(8 * repeats)]
    study = partial(run_draws, density_draw, tasks, progress=False)
    two = _best_of(2, partial(study, workers=2))[0]  # The first run also starts the workers.
    one = _best_of(min(repeats, 2), partial(study, workers=1))[0]
    measured = f"{one / two:.3g} × as fast ({two:.3g} s against {one:.3g} s)"
    yield Line("The study, two workers", "one worker", measured, "≥ 1.7 ×", one >= 1.7 * two)


def measure(repeats: int) -> list[list[str]]:
    """Run every benchmark, and return the rows that go under `HEADER`."""
    with one_thread():
        lines = [*densities(repeats), *fits(repeats), *memory(), *workers(repeats)]
    return [line.cells() for line in lines]


def machine() -> str:
    """Describe the hardware and the libraries."""
    info = Path("/proc/cpuinfo")
    lines = info.read_text().splitlines() if info.exists() else []
    names = [line.split(":")[1].strip() for line in lines if line.startswith("model name")]
    processor = names[0] if names else platform.processor() or platform.machine()
    libraries = ", ".join(f"{name} {version(name)}" for name in ("NumPy", "SciPy", "PyDMD"))
    system = f"{platform.system()} {platform.machine()}, Python {platform.python_version()}"
    return f"{os.cpu_count()} cores of {processor}, {system}, {libraries}"


if __name__ == "__main__":
    print("Measuring, which takes a few minutes ...", file=sys.stderr)
    print(str(Table(machine(), HEADER, measure(3))).replace("*", " ").replace("`", " "))
