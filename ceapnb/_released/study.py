"""One draw of each study. Every function returns rows for a table."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from ceapnb._released.example import PAIRS, REGIONS, SIGNAL, Case
from ceapnb._released.truth import Truth
from ceapnb.common.arrays import Complex, Real
from ceapnb.density.estimator import ALL_METHODS, Estimator
from ceapnb.density.grid import inside
from ceapnb.experiment.random_study import Finder, Row
from ceapnb.experiment.random_study import random_density_draw as random_density_draw
from ceapnb.experiment.random_study import random_pole_draw as random_pole_draw
from ceapnb.experiment.readings import readings
from ceapnb.experiment.scores import match, near, resolved, roughly_resolved

NOTABLE = 0.25
"""A peak counts as spurious only if it reaches this share of the highest value."""


def _row(case: Case, seed: int, method: str, **scores: Any) -> Row:
    return {"region": case.region, "sigma": case.sigma, "seed": seed, "method": method, **scores}


def score_peaks(case: Case, values: Real, peaks: Complex) -> Row:
    """Score a density's peaks. Only as many as the region has poles may resolve the pair."""
    pair, leading = PAIRS[case.region], peaks[: len(case.poles)]
    notable = peaks[np.isin(peaks, case.grid.points[values >= NOTABLE * values.max()])]
    return {
        "resolved": resolved(leading, pair),
        "roughly": roughly_resolved(leading, pair),
        "at_pair": bool(near(peaks[:1], pair, case.spacing).any()),
        "spurious": int(np.sum(~near(notable, case.poles, case.spacing))),
        "all_spurious": int(np.sum(~near(peaks, case.poles, case.spacing))),
    }


def score_density(case: Case, values: Real, truth: Truth) -> Row:
    """Score a density's distinct peaks, and its squared error."""
    scores = score_peaks(case, values, case.grid.distinct_peaks(values))
    return scores | {"distinct": scores["resolved"], "error": truth.squared_error(values)}


def density_draw(case: Case, seed: int, truth: Truth) -> list[Row]:
    """Score every density on one data set. A Gaussian estimate that fails resolves nothing."""
    estimator = Estimator(case.data(seed), case.sigma, case.grid, seed)
    rows = []
    for method in ALL_METHODS:
        try:
            scores = score_density(case, estimator.estimate(method).values, truth)
        except ValueError:
            if method != "gaussian":
                raise
            scores = {"resolved": False, "at_pair": False, "spurious": np.nan, "error": np.nan}
        rows.append(_row(case, seed, method, **scores))
    return rows


def readings_draw(case: Case, seed: int, truth: Truth, times: tuple[float, ...]) -> list[Row]:
    """Score the paper's estimator under each reading of its text, and at fixed times t/σ²."""
    ours = Estimator(case.data(seed), case.sigma, case.grid, seed)
    rows = []
    for name, estimate in readings(ours).items():
        typical = float(np.median(estimate.bandwidths)) / case.sigma**2
        scores = score_density(case, estimate.values, truth)
        rows.append(_row(case, seed, name, time=typical, **scores))
    for time in times:
        scores = score_density(case, ours.at_time(time).values, truth)
        rows.append(_row(case, seed, "fixed", time=time, **scores))
    return rows


def pole_draw(
    sigma: float, seed: int, finders: Mapping[str, Finder], merged: bool = False
) -> list[Row]:
    """Score methods that return poles, on the same data as `density_draw`.

    `misses` holds the distance from each true pole to the estimate matched with it.
    """
    rows = []
    for name, finder in finders.items():
        poles = finder(Case(1, sigma, merged).data(seed))
        misses = np.abs(np.append(poles, np.nan)[match(poles, SIGNAL.poles)] - SIGNAL.poles)
        for region in REGIONS:
            case, local = Case(region, sigma), poles[inside(poles, REGIONS[region])]
            spurious = int(np.sum(~near(local, case.poles, case.spacing)))
            scores = {
                "resolved": resolved(poles, PAIRS[region]),
                "roughly": roughly_resolved(poles, PAIRS[region]),
                "spurious": spurious,
                "poles": tuple(local),
            }
            rows.append(_row(case, seed, name, order=len(poles), misses=misses, **scores))
    return rows
