"""One draw of each study on random signals. Every function returns rows for a table."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from ceapnb.common.arrays import Complex
from ceapnb.density.estimator import ALL_METHODS, Estimator
from ceapnb.density.grid import Grid, inside
from ceapnb.experiment.periodogram import periodogram
from ceapnb.experiment.scores import match, recovered
from ceapnb.experiment.signals import random_trial

Row = dict[str, Any]
Finder = Callable[[Complex], Complex]
"""Takes replicates, shape (R, n), and returns poles."""
ToldFinder = Callable[[Complex, int], Complex]
"""Takes the order as well."""


def random_pole_draw(
    hardness: float, seed: int, finders: Mapping[str, Finder], told: Mapping[str, ToldFinder]
) -> list[Row]:
    """Score methods on one random signal. Those in `told` are given its order."""
    trial = random_trial(seed, hardness)
    truth = trial.signal.poles
    bounds = trial.signal.cramer_rao(trial.sigma / len(trial.data) ** 0.5)
    found = {name: finder(trial.data) for name, finder in finders.items()}
    found |= {name: finder(trial.data, len(truth)) for name, finder in told.items()}
    rows = []
    for name, poles in found.items():
        right = recovered(poles, truth)
        misses = np.abs(poles[match(poles, truth)] - truth) / bounds if right else np.empty(0)
        rows.append({"hardness": hardness, "method": name, "right": right, "misses": misses})
    return rows


def random_density_draw(hardness: float, seed: int) -> list[Row]:
    """Measure how far each picture's highest peak lies from a pole of one random signal.

    The region is a square of side 0.6 that holds the first pole somewhere in its middle half.
    `miss` is the distance in the plane, and `angle_miss` the error of the angle alone.
    """
    trial = random_trial(seed, hardness)
    offset = complex(*np.random.default_rng((seed, 3)).uniform(-0.15, 0.15, 2))
    centre = trial.signal.poles[0] + offset
    grid = Grid((centre.real - 0.3, centre.real + 0.3, centre.imag - 0.3, centre.imag + 0.3), 64)
    estimator = Estimator(trial.data, trial.sigma, grid, seed)

    peaks = {}
    for method in ALL_METHODS[1:]:
        try:
            peaks[method] = grid.peaks(estimator.estimate(method).values)
        except ValueError:  # Too few eigenvalues for this method: it finds nothing.
            peaks[method] = np.empty(0, complex)
    on_circle = periodogram(trial.data).peaks
    peaks["periodogram"] = on_circle[inside(on_circle, grid.region)]

    rows = []
    for method, places in peaks.items():
        highest = places[:1, None]
        miss = np.abs(highest - trial.signal.poles).min(initial=np.inf)
        angle_miss = np.abs(np.angle(highest / trial.signal.poles)).min(initial=np.inf)
        rows.append({"method": method, "miss": float(miss), "angle_miss": float(angle_miss)})
    return rows
