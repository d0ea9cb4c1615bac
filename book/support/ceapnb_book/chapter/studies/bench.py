"""Benchmarks. Each is a ratio of two times taken in the same run. Run by `make bench`."""

import os
import platform
import shutil
import subprocess
import sys
import time
import tracemalloc
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial
from importlib.metadata import version
from pathlib import Path

import numpy as np
from joblib.externals.loky import get_reusable_executor
from scipy import fft

import ceapnb
from ceapnb.beyond.fitting.order.search import MOST_CHOSEN
from ceapnb.beyond.fitting.posing.exponentials import synthesis
from ceapnb.common.arrays import Complex, Real
from ceapnb.common.tables import Table
from ceapnb.common.threads import is_on_one_thread, one_thread
from ceapnb.density.estimator import ALL_METHODS
from ceapnb.experiment.draws import run_draws
from ceapnb.experiment.methods import run_draw
from ceapnb.experiment.paper import FIGURES, REPLICATES, SIGNAL
from ceapnb.experiment.random_study import Finder
from ceapnb.model import Signal, white_noise
from ceapnb.pencil import hankel
from ceapnb_book.chapter.studies import peers
from ceapnb_book.chapter.studies.measurements import pendulum, power_swing, wobbling_tone

Work = Callable[[], object]
CASE = FIGURES[1]
HEADER = ("Work", "Baseline", "Measured", "Target", "Met")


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


def _median_times(finders: list[Finder], draws: int) -> Real:
    """Return each finder's median time on the paper's signal."""
    data = [CASE.data(seed) for seed in range(draws + 1)]
    times = [[seconds(partial(finder, records)) for finder in finders] for records in data]
    return np.median(times[1:], axis=0)  # The first draw pays for the imports.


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
    return Line(work, baseline, measured, f"≤ {most:.3g} ×", bool(ours <= most * theirs))


def _density(replicates: int = REPLICATES, n: int = SIGNAL.n, method: str = "diffusion") -> Work:
    data = replace(SIGNAL, n=n).replicates(CASE.sigma, replicates)
    return partial(ceapnb.estimate_density, data, CASE.grid.region, sigma=CASE.sigma, method=method)


def _fit(n: int) -> Work:
    return partial(peers.fitted_poles, replace(SIGNAL, n=n).replicates(CASE.sigma, REPLICATES))


def _literal_factors() -> None:
    z = CASE.grid.points.reshape(-1, 1, 1)
    for matrix in hankel(CASE.data()):
        np.linalg.qr(matrix[:, 1:] - z * matrix[:, :-1], mode="r")


def densities(repeats: int) -> Iterator[Line]:
    works = _density(), _literal_factors, _density(method="closed-form")
    ours, literal, closed = _best_of(repeats + 1, *works)
    yield _ratio("Diffusion estimate", "the pilot's QR factors, done literally", ours, literal, 0.2)
    yield _ratio("Closed-form estimate", "the diffusion estimate", closed, ours, 1 / 3)


def fits(repeats: int) -> Iterator[Line]:
    rivals: dict[str, Finder] = {
        "BOPDMD": peers.bop_dmd,
        "HankelDMD": peers.hankel_dmd,
        "hlsvdpropy, told the order": partial(peers.hlsvd, order=len(SIGNAL.poles)),
    }
    ours, *others = _median_times([peers.fitted_poles, *rivals.values()], 21 * repeats)
    for name, theirs in zip(rivals, others, strict=True):
        yield _ratio("`fit`, paper's signal", name, ours, theirs, 0.3 if name == "BOPDMD" else None)


def growth(repeats: int) -> Iterator[Line]:
    many, few = _best_of(repeats, _density(replicates=10 * REPLICATES), _density())
    # A kernel takes one factorisation in a small cluster and two in a large one. Linear
    # growth therefore means 10 to 15 ×, and quadratic growth 100 ×.
    yield _ratio("Diffusion estimate, R = 100", "R = 10", many, few, 15)
    slow, quick = _best_of(repeats + 1, _fit(20_480), _fit(2_048))
    yield _ratio("`fit`, n = 20,480", "n = 2,048", slow, quick, 15)


def real_records(repeats: int) -> Iterator[Line]:
    for name, record in {"a wobbling tone": wobbling_tone(), "a pendulum": pendulum()}.items():
        free, told = (partial(peers.quiet_fit, record, order=order) for order in (None, 2))
        ours, theirs = _best_of(repeats, free, told)
        yield _ratio(f"`fit`, {name}, n = {len(record):,}", "with `order=2`", ours, theirs, 5)

    # The swing has almost no noise, so any number of poles would improve its fit. The baseline
    # is told to take as many as a search may choose.
    swing = power_swing()
    free = partial(peers.quiet_fit, swing)
    told = partial(peers.quiet_fit, swing, order=MOST_CHOSEN, noise="white")
    ours, theirs = _best_of(repeats, free, told)
    name = f"`fit`, a simulated power swing, n = {len(swing):,}"
    yield _ratio(name, f"with `order={MOST_CHOSEN}`, in white noise", ours, theirs, 1)

    rng = np.random.default_rng(0)
    poles = np.exp(-rng.uniform(1, 8, 50) / 4096 + 2j * np.pi * rng.random(50))
    amplitudes = rng.uniform(1, 5, 50) * np.exp(2j * np.pi * rng.random(50))
    data = Signal(poles, amplitudes, 4096).replicates(1, 1)
    ours, theirs = _best_of(1, partial(peers.quiet_fit, data), partial(peers.hlsvd, data, 50))
    yield _ratio("`fit`, 50 lines, n = 4,096", "hlsvdpropy, told the order", ours, theirs, 0.4)


def _three_lines(n: int) -> Complex:
    poles = np.exp(-3 / n + 2j * np.pi * np.array([0.1002, 0.1005, 0.1007]))
    return synthesis(np.log(poles), np.ones(3), n) + white_noise((n,), 0)


def bands(repeats: int) -> Iterator[Line]:
    name = "`fit`, a band of 0.1%, n = 2²²"
    record = _three_lines(2**22)
    work = partial(peers.quiet_fit, record, band=(0.1, 0.101))
    ours, theirs = _best_of(repeats, work, partial(fft.fft, record))
    yield _ratio(name, "one FFT of the record", ours, theirs, 20)
    peak = _peak_bytes(work)
    yield Line(name, "", f"{peak / 1e6:.0f} MB at its peak", "< 1 GB", peak < 1e9)


def beside_harminv(repeats: int) -> Iterator[Line]:
    name = "`fit`, a band of 0.1%, n = 2¹⁶"
    if not (harminv := shutil.which("harminv")):
        yield Line(name, "harminv", "not measured, since the program harminv is not installed")
        return
    record = _three_lines(2**16)
    text = "\n".join(f"{z.real:.9f}{z.imag:+.9f}i" for z in record.conj())  # It fits exp(-iωt).
    peer = partial(
        subprocess.run, [harminv, "0.1-0.101"], input=text.encode(), capture_output=True, check=True
    )
    in_band = partial(peers.quiet_fit, record, band=(0.1, 0.101))
    ours, theirs = _best_of(repeats + 1, in_band, peer)
    yield _ratio(name, "harminv, reading text", ours, theirs, None)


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
    tasks = [(FIGURES[2], seed, ALL_METHODS) for seed in range(8 * repeats)]
    study = partial(run_draws, partial(run_draw, keep_pictures=False), tasks, progress=False)
    two = _best_of(2, partial(study, workers=2))[0]  # The first run also starts the workers.
    one = _best_of(min(repeats, 2), partial(study, workers=1))[0]
    measured = f"{one / two:.3g} × as fast ({two:.3g} s against {one:.3g} s)"
    yield Line("The study, two workers", "one worker", measured, "≥ 1.7 ×", one >= 1.7 * two)


def measure(repeats: int, heavy: bool = False) -> list[list[str]]:
    """Run the benchmarks, and return the rows that go under `HEADER`."""
    with one_thread():
        lines = [*densities(repeats), *fits(repeats), *beside_harminv(repeats)]
        if heavy:
            lines += [*real_records(repeats), *bands(repeats), *growth(repeats)]
            lines += [*memory(), *workers(repeats)]
            get_reusable_executor(reuse=True).shutdown()  # Or its semaphores outlive the process.
    return [line.cells() for line in lines]


def threads() -> str:
    """Say how many threads `measure` uses, as far as that can be checked."""
    with one_thread():
        if is_on_one_thread():
            return "Both sides of every ratio used one thread for their linear algebra."
    return (
        "The number of threads could not be set or checked here, as happens with Apple's "
        "Accelerate. Either side of a ratio may have used several."
    )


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
    table = Table(machine(), HEADER, measure(3, heavy=True), [threads()])
    print(str(table).replace("*", " ").replace("`", " "))
