"""Draws that ask what the results on the close pair depend on."""

from dataclasses import replace

import numpy as np

from ceapnb._released.example import MERGED, PAIRS, REPLICATES, SIGNAL, Case
from ceapnb.common.arrays import Complex
from ceapnb.density.estimator import DIFFUSED, Estimator
from ceapnb.experiment.scores import roughly_resolved
from ceapnb.model import Signal, white_noise
from ceapnb_book._released.first_edition import quiet_fit
from ceapnb_book.chapter.studies.peers import stacked_esprit

PAIR = PAIRS[2]


def _shown(steps: Estimator, method: str) -> bool:
    peaks = steps.peaks(steps.estimate(method).values, method in DIFFUSED)
    return roughly_resolved(peaks[: len(PAIR)], PAIR)


def own_phases_draw(seed: int) -> dict[str, bool]:
    """Give every component of every record its own phase, at σ = 1. Score the loose standard."""
    rng, case = np.random.default_rng((seed, 4)), Case(2, 1.0)
    turns = np.exp(2j * np.pi * rng.random((REPLICATES, len(SIGNAL.poles))))
    clean = [replace(SIGNAL, amplitudes=SIGNAL.amplitudes * turn).samples for turn in turns]
    data = clean + case.sigma * white_noise((REPLICATES, SIGNAL.n), rng)
    return {
        "diffusion": _shown(Estimator(data, case.sigma, case.grid, seed), "diffusion"),
        "fit": roughly_resolved(quiet_fit(data).poles, PAIR),
        "stacked": roughly_resolved(stacked_esprit(data, len(SIGNAL.poles)), PAIR),
    }


def null_energy() -> float:
    """Return the energy of the null control's single pole, over that of the close pair."""
    single = Signal(MERGED.poles[1:2], MERGED.amplitudes[1:2], SIGNAL.n).samples
    pair = Signal(PAIR, SIGNAL.amplitudes[2:4], SIGNAL.n).samples
    return float(np.linalg.norm(single) / np.linalg.norm(pair)) ** 2


def bottoms(steps: Estimator) -> Complex:
    """Return the place where ν is least, for each eigenvalue in the region."""
    return np.array([steps.grid.points.flat[nu.argmin()] for nu in steps.nus()])


def wells_draw(merged: bool, seed: int) -> dict[str, float]:
    """At σ = 3, measure how the eigenvalues and their wells lie round the pair, in spacings."""
    case = Case(2, 3.0, merged)
    steps = Estimator(case.data(seed), case.sigma, case.grid, seed)
    places = {"eigenvalues": steps.points, "wells": bottoms(steps)}
    return {name: np.median(np.abs(z - PAIR.mean())) / case.spacing for name, z in places.items()}


def equal_energy_draw(seed: int) -> bool:
    """Tell whether the closed form shows a pair at σ = 3 for one pole with the pair's energy."""
    case = Case(2, 3.0)
    weaker = replace(MERGED, amplitudes=MERGED.amplitudes * [1, null_energy() ** -0.5, 1])
    data = weaker.replicates(case.sigma, REPLICATES, seed)
    return _shown(Estimator(data, case.sigma, case.grid, seed), "closed-form")
