"""The simulations that several chapters draw on: true densities, and scored draws."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from itertools import chain, product
from typing import TYPE_CHECKING, Any

import numpy as np

import ceapnb.experiment.study as study
from ceapnb._released.example import FIGURES, MERGED, PANELS, REPLICATES, SIGNAL, Case
from ceapnb._released.truth import Truth, simulated_spectra
from ceapnb.common.arrays import Complex, Real
from ceapnb.density.closed_form import closed_form_kernel
from ceapnb.density.estimator import DIFFUSED, Estimator
from ceapnb.experiment.readings import readings
from ceapnb_book.chapter.studies.peers import FINDERS
from ceapnb_book.chapter.studies.shared import once

if TYPE_CHECKING:
    from pandas import DataFrame

LEVELS = (0.2, 0.4, 0.7, 0.85, 1.0, 1.4, 2.0, 3.0)
"""The noise levels at which the true density is drawn."""

PENCILS = {"quick": 3_000, "full": 24_000}
VERDICT_DRAWS = {"quick": 32, "full": 100}
DENSITY_DRAWS = {"quick": 8, "full": 60}
"""For the densities on which no verdict rests."""
POLE_DRAWS = {"quick": 40, "full": 400}

ESTIMATES = (*PANELS, "closed-form")
"""The paper's four panels, and the kernel of its Section 4."""
OTHER_TIMES = {"closed-form, t = σ²": 1.0, "closed-form, t = 0.03 σ²": 0.03}


def _scored(steps: Estimator, case: Case, method: str, values: Real, diffused: bool) -> study.Row:
    peaks = steps.peaks(values, diffused)
    about = {"case": case, "seed": steps.seed, "method": method, "peaks": peaks}
    return about | {"density": values.astype(np.float32)} | study.score_peaks(case, values, peaks)


def estimates_draw(case: Case, seed: int) -> list[study.Row]:
    """Score the `ESTIMATES` on one data set, and the closed form at `OTHER_TIMES`."""
    steps, rows = Estimator(case.data(seed), case.sigma, case.grid, seed), []
    for method in PANELS:
        try:
            values = steps.estimate(method).values
        except ValueError:
            if method != "gaussian":
                raise
            continue  # Its bandwidth did not converge. The pages count such draws.
        rows.append(_scored(steps, case, method, values, method in DIFFUSED))
    nus = list(steps.nus())  # The dear part of the closed form, so all its times share it.
    for method, time in {"closed-form": 1 / REPLICATES, **OTHER_TIMES}.items():
        values = np.sum([closed_form_kernel(nu, time, case.grid) for nu in nus], axis=0)
        rows.append(_scored(steps, case, method, values / steps.spectra.size, False))
    return rows


def additions_draw(case: Case, seed: int) -> list[study.Row]:
    """Score our two densities, and the diffusion at each time that cross-validation tries."""
    steps = Estimator(case.data(seed), case.sigma, case.grid, seed)
    rows = [_scored(steps, case, "resampled", steps.resampled().values, True)]
    chosen = _scored(steps, case, "cross-validated", steps.cross_validated().values, True)
    rows.append(chosen | {"time": steps.ladder.best_time()})
    for time, total in zip(steps.ladder.times, steps.ladder.sums, strict=True):
        row = _scored(steps, case, f"t = {time:.2g} σ²", total / steps.spectra.size, True)
        rows.append(row | {"time": time, "fixed": True})
    return rows


def readings_draw(case: Case, seed: int) -> list[study.Row]:
    """Score the paper's estimate under each reading of its text."""
    steps = Estimator(case.data(seed), case.sigma, case.grid, seed)
    return [
        _scored(steps, case, name, estimate.values, "h/p" not in name)
        | {"time": float(np.median(estimate.bandwidths)) / case.sigma**2}
        for name, estimate in readings(steps).items()
    ]


def finders_draw(
    sigma: float, merged: bool, seed: int, names: tuple[str, ...] = tuple(FINDERS)
) -> list[study.Row]:
    """Score `fit` and its peers on the same data."""
    rows = study.pole_draw(sigma, seed, {name: FINDERS[name] for name in names}, merged)
    return [row | {"case": Case(row["region"], sigma, merged)} for row in rows]


def pencils_draw(sigma: float, merged: bool, count: int, seed: int) -> Complex:
    return simulated_spectra(MERGED if merged else SIGNAL, sigma, count, seed)


@dataclass(frozen=True)
class Simulations:
    """The simulations in one profile's sizes. Tables have a row for each draw and method."""

    profile: str
    seed: int = 0
    workers: int = -1

    @property
    def draws(self) -> int:
        return DENSITY_DRAWS[self.profile]

    @property
    def verdict_draws(self) -> int:
        return VERDICT_DRAWS[self.profile]

    @property
    def pole_draws(self) -> int:
        return POLE_DRAWS[self.profile]

    def spectra(
        self, levels: Iterable[float] = LEVELS, merged: bool = False
    ) -> dict[float, Complex]:
        """Return the eigenvalues of many fresh pencils at each noise level."""
        levels = [float(level) for level in levels]
        tasks = product(levels, [merged], [PENCILS[self.profile]], [self.seed])
        return dict(zip(levels, once(pencils_draw, tasks, self.workers), strict=True))

    def truths(self, cases: Iterable[Case]) -> dict[Case, Truth]:
        spectra = self.spectra({case.sigma for case in cases})
        pools = {case: spectra[case.sigma] for case in cases}
        return {c: Truth(c.grid, c.grid.histogram(z), z.size) for c, z in pools.items()}

    def estimates(self, cases: Iterable[Case], draws: int | None = None) -> "DataFrame":
        """Score the paper's own densities, by default on enough draws for a verdict."""
        return self._table(estimates_draw, product(cases, self.seeds(draws or self.verdict_draws)))

    def densities(self, cases: Iterable[Case], draws: int | None = None) -> "DataFrame":
        """Score the paper's densities and, at its own noise levels, ours too."""
        from pandas import concat

        cases, draws = list(cases), draws or self.draws
        own = [case for case in cases if case.sigma in {f.sigma for f in FIGURES.values()}]
        ours = self._table(additions_draw, product(own, self.seeds(draws)))
        return concat([self.estimates(cases, draws), ours], ignore_index=True)

    def readings(self, cases: Iterable[Case]) -> "DataFrame":
        return self._table(readings_draw, product(cases, self.seeds(self.draws)))

    def poles(
        self,
        levels: Iterable[float],
        merged: bool = False,
        draws: int | None = None,
        names: Iterable[str] = FINDERS,
    ) -> "DataFrame":
        seeds = self.seeds(draws or self.pole_draws)
        tasks = product(map(float, levels), [merged], seeds, [tuple(names)])
        return self._table(finders_draw, tasks)

    def with_errors(self, table: "DataFrame") -> "DataFrame":
        """Add each density's integrated squared error, as the column `error`."""
        truths = self.truths(set(table.case))
        return table.assign(
            error=[truths[row.case].squared_error(row.density) for row in table.itertuples()]
        )

    def seeds(self, count: int) -> range:
        return range(self.seed, self.seed + count)

    def _table(self, function: Callable[..., Any], tasks: Iterable[Any]) -> "DataFrame":
        from pandas import DataFrame  # The workers do without it.

        return DataFrame(chain(*once(function, tasks, self.workers)))


def pick(table: "DataFrame", case: Case, method: str) -> "DataFrame":
    """Return one method's rows for one case."""
    return table[(table.case == case) & (table.method == method)]
