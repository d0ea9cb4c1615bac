"""The book's experiments: those of `ceapnb.run_experiment`, with their draws shared by chapters."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from itertools import product
from typing import Any, TypeVar

import numpy as np

from ceapnb import Score, Signal
from ceapnb.common.arrays import Complex
from ceapnb.density.estimator import ALL_METHODS
from ceapnb.experiment.draws import draw_seeds
from ceapnb.experiment.methods import run_draw
from ceapnb.experiment.paper import FIGURES, PANELS, REGIONS, REPLICATES, SIGNAL
from ceapnb.experiment.run import Draw, score_of
from ceapnb.experiment.setups import Setup, default_region
from ceapnb.experiment.true_density import Truth, simulated_spectra
from ceapnb_book.chapter.studies.shared import once

Result = TypeVar("Result")

FULL_DRAWS = 100
"""In the full profile, every score on which a verdict rests has this many draws."""

CLEAR_CASE_DRAWS = 16
"""The quick profile spends its draws where a verdict is close. On the paper's close pair the
diffusion nearly always succeeds at σ = 1, and nearly always fails at σ = 3, so few will do."""

USUAL_DRAWS = 24
"""On the damped pair, and with the tones in step, the scores and their nulls are nearer."""

CLOSE_CALL_DRAWS = 64
"""For the cheaper methods on the close pair at σ = 3. The closed form shows that pair in about
three draws out of four, and it takes this many to be sure that this is more than half."""

IN_STEP = 225
"""Turned by this many degrees, the close pair's tones are in step at the middle of the record."""

PENCILS = {"quick": 3_000, "full": 24_000}
"""The number of fresh records in a histogram of the true density."""


@dataclass(frozen=True)
class Experiments:
    """Runs draws in one profile's sizes. A draw that any chapter has made is not made again."""

    profile: str
    seed: int = 0
    workers: int = -1

    def count(self, setup: Setup, method: str = "diffusion") -> int:
        """Return the number of draws on which a method is judged in a set-up."""
        if self.profile == "full":
            return FULL_DRAWS
        is_papers_close_pair = setup.signal is SIGNAL and setup.region == REGIONS[2]
        if not is_papers_close_pair:
            return USUAL_DRAWS
        if setup.sigma == 3 and method not in PANELS:
            return CLOSE_CALL_DRAWS
        return CLEAR_CASE_DRAWS

    def counts_in_words(self, methods: Sequence[str] = PANELS) -> str:
        """Say how many draws some methods have in the paper's figures, as in "16 to 28"."""
        counts = {self.count(setup, name) for setup in FIGURES.values() for name in methods}
        if len(counts) == 1:
            return str(min(counts))
        return f"{min(counts)} to {max(counts)}"

    def seeds(self, count: int) -> list[int]:
        """Return the seeds of the first draws. They are those that `run_experiment` uses."""
        return draw_seeds(self.seed, count)

    def draws(self, setup: Setup, methods: Sequence[str], count: int) -> list[Draw]:
        """Return the outcome of each method in each draw. A density's outcome has its picture."""
        # The four panels share most of their work, so they are always made together.
        groups = list(dict.fromkeys(PANELS if name in PANELS else (name,) for name in methods))
        seeds = self.seeds(count)
        tasks = [(setup, s, group, group[0] in ALL_METHODS) for s, group in product(seeds, groups)]
        parts = iter(once(run_draw, tasks, self.workers))

        draws = []
        for _ in seeds:
            outcomes: Draw = {}
            for _ in groups:
                outcomes |= next(parts)
            draws.append({name: outcomes[name] for name in methods})
        return draws

    def score(self, setup: Setup, method: str, count: int, null: str = "imitation") -> Score:
        """Return what `run_experiment(...).scores[method]` would be, against either null."""
        real = self.draws(setup, [method], count)
        false = self.draws(setup.null(null), [method], count)
        return score_of(real, false, method)

    def judged_score(self, setup: Setup, method: str, null: str = "imitation") -> Score:
        """Return the `score` on which a verdict may rest, from the usual `count` of draws."""
        return self.score(setup, method, self.count(setup, method), null)

    def repeat(
        self, function: Callable[..., Result], setup: Setup, count: int, *more: Any
    ) -> list[Result]:
        """Return `function(setup, seed, *more)` for the seed of each draw."""
        return once(function, [(setup, seed, *more) for seed in self.seeds(count)], self.workers)

    def spectra(self, signal: Signal, levels: Sequence[float]) -> dict[float, Complex]:
        """Return the eigenvalues of many fresh records at each noise level."""
        tasks = [(signal, float(level), PENCILS[self.profile], self.seed) for level in levels]
        return dict(zip(levels, once(simulated_spectra, tasks, self.workers), strict=True))

    def truth(self, setup: Setup) -> Truth:
        """Return the true density on the set-up's grid."""
        (spectra,) = self.spectra(setup.signal, [setup.sigma]).values()
        return Truth.of(spectra, setup.grid)


def close_pair_setup(
    sigma: float,
    phase: float = 0,
    gap: float = 0.01,
    n: int = SIGNAL.n,
    replicates: int = REPLICATES,
) -> Setup:
    """Return the paper's experiment with its close pair changed, in the default region.

    The fourth amplitude is turned by `phase` degrees, and the fourth pole is put `gap` cycles
    per sample above the third. The defaults are the paper's.
    """
    poles = SIGNAL.poles.copy()
    poles[3] = poles[2] * np.exp(2j * np.pi * gap)
    amplitudes = SIGNAL.amplitudes.copy()
    amplitudes[3] *= np.exp(1j * np.radians(phase))
    signal = replace(SIGNAL, poles=poles, amplitudes=amplitudes, n=n)
    region = default_region(Signal(poles[2:4], amplitudes[2:4], n))
    return Setup(signal, float(sigma), replicates, region)
