"""Draws that vary the paper's method, or its records, in ways that `run_experiment` does not."""

from dataclasses import replace
from typing import Any

import numpy as np

from ceapnb.common.arrays import Complex, Real
from ceapnb.density.closed_form import closed_form_kernel
from ceapnb.density.estimator import Estimator
from ceapnb.experiment.methods import Outcome, leading_peaks, run_methods, scored
from ceapnb.experiment.readings import readings
from ceapnb.experiment.run import Draw
from ceapnb.experiment.setups import Setup
from ceapnb.model import white_noise
from ceapnb_book.chapter.studies.peers import FINDERS, stacked_esprit

OTHER_TIMES = (0.03, 1.0)
"""Times for the closed form, in units of σ², on either side of its usual σ²/R."""


def _steps(setup: Setup, seed: int) -> Estimator:
    return Estimator(setup.data(seed), setup.sigma, setup.grid, seed)


def _outcome(setup: Setup, steps: Estimator, values: Real, diffused: bool) -> Outcome:
    return scored(setup, leading_peaks(setup, steps.peaks(values, diffused)))


def closed_form_times_draw(setup: Setup, seed: int) -> Draw:
    """Score the closed form at each of the `OTHER_TIMES`."""
    steps = _steps(setup, seed)
    nus = list(steps.nus())  # These are the dear part, and they do not depend on the time.
    outcomes = {}
    for time in OTHER_TIMES:
        values = np.sum([closed_form_kernel(nu, time, setup.grid) for nu in nus], axis=0)
        outcomes[f"closed form at t = {time:g} σ²"] = _outcome(setup, steps, values, False)
    return outcomes


def readings_draw(setup: Setup, seed: int) -> Draw:
    """Score the diffusion under each reading of the paper's text, and stopped at fixed times."""
    steps = _steps(setup, seed)
    outcomes = {}
    for name, estimate in readings(steps).items():
        lies_on_p = "h/p" not in name
        outcomes[name] = _outcome(setup, steps, estimate.values, lies_on_p)
    for time, total in zip(steps.ladder.times, steps.ladder.sums, strict=True):
        outcomes[f"diffusion at t = {time:.2g} σ²"] = _outcome(setup, steps, total, True)
    return outcomes


def fixed_time_draw(setup: Setup, seed: int, time: float) -> Draw:
    """Score the diffusion stopped at one time, which is in units of σ²."""
    steps = _steps(setup, seed)
    return {"diffusion": _outcome(setup, steps, steps.at_time(time).values, True)}


def swapped_mean_draw(setup: Setup, seed: int, other: Setup) -> Outcome:
    """Score the diffusion of one set-up's eigenvalues, at the speeds that another's mean gives.

    A seed gives the same noise to both, so only their signals differ.
    """
    own, mixed = _steps(setup, seed), _steps(other, seed)
    vars(mixed).update(spectra=own.spectra, labels=own.labels)
    return _outcome(setup, mixed, mixed.diffusion().values, True)


def bandwidths_draw(setup: Setup, seed: int) -> dict[str, Any]:
    """Return the cross-validated estimate, and the estimate at each time that it tried."""
    steps = _steps(setup, seed)
    return {
        "cross-validated": steps.cross_validated().values,
        "tried": steps.ladder.sums / steps.spectra.size,
    }


def finders_draw(setup: Setup, seed: int, names: tuple[str, ...]) -> dict[str, Complex]:
    """Return the poles that some of the `FINDERS` make of one draw."""
    records = setup.data(seed)
    return {name: FINDERS[name](records) for name in names}


def own_phases_draw(setup: Setup, seed: int) -> Draw:
    """Give every component of every record a random phase of its own, and score four methods."""
    signal = setup.signal
    rng = np.random.default_rng((seed, 4))
    turns = np.exp(2j * np.pi * rng.random((setup.replicates, len(signal.poles))))
    clean = [replace(signal, amplitudes=signal.amplitudes * turn).samples for turn in turns]
    records = clean + setup.sigma * white_noise((setup.replicates, signal.n), rng)
    outcomes = run_methods(setup, records, seed, ["diffusion", "fit", "periodogram"], False)
    outcomes["ESPRIT"] = scored(setup, stacked_esprit(records, len(signal.poles)))
    return outcomes


def well_bottoms(steps: Estimator) -> Complex:
    """Return the place where ν is least, for each eigenvalue in the region."""
    return np.array([steps.grid.points.flat[nu.argmin()] for nu in steps.nus()])


def wells_draw(setup: Setup, seed: int) -> dict[str, float]:
    """Return how far the eigenvalues and their wells typically lie from the pair, in spacings."""
    steps = _steps(setup, seed)
    places = {"eigenvalues": steps.points, "wells": well_bottoms(steps)}
    centre = setup.pair.mean()
    return {name: np.median(np.abs(z - centre)) / setup.spacing for name, z in places.items()}
