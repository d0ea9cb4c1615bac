"""One draw of an experiment: every method looks at the same noisy records, and is scored."""

import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from ceapnb.common.arrays import Complex, Real
from ceapnb.common.checks import DataWarning
from ceapnb.density.estimator import ALL_METHODS, Estimator
from ceapnb.density.grid import inside
from ceapnb.density.result import Density, density_from
from ceapnb.experiment.paper import PANELS
from ceapnb.experiment.periodogram import Periodogram, periodogram
from ceapnb.experiment.scores import resolved, roughly_resolved
from ceapnb.experiment.setups import Setup

EXPERIMENT_METHODS = (*ALL_METHODS, "fit", "periodogram")
DEFAULT_METHODS = (*PANELS, "closed-form", "fit", "periodogram")


class Fitted(Protocol):
    """What an experiment needs of a `Fit`, which is not part of the paper."""

    @property
    def poles(self) -> Complex: ...

    @property
    def pole_errors(self) -> Real: ...


Picture = Density | Fitted | Periodogram


@dataclass(frozen=True, eq=False)
class Outcome:
    """What one method made of one draw."""

    candidates: Complex
    """The places that it offers as poles."""
    loose: bool
    """Whether each pole of the pair has a candidate of its own within one spacing."""
    strict: bool
    """Whether each has one within half a spacing."""
    picture: Picture | None = None
    failure: str = ""
    """Why the method gave no picture, if it gave none."""


def run_draw(
    setup: Setup, seed: int, methods: Sequence[str], keep_pictures: bool = True
) -> dict[str, Outcome]:
    """Draw one set of records, and return the outcome of each method on it."""
    return run_methods(setup, setup.data(seed), seed, methods, keep_pictures)


def run_methods(
    setup: Setup, records: Complex, seed: int, methods: Sequence[str], keep_pictures: bool
) -> dict[str, Outcome]:
    """Return the outcome of each method on given records."""
    # The estimator keeps its steps, so the densities share their eigenvalues and their pilot.
    steps = Estimator(records, setup.sigma, setup.grid, seed)
    outcomes = {}
    for method in methods:
        try:
            picture = _picture(steps, method)
        except ValueError as refusal:  # As when the region happens to hold no eigenvalue.
            outcomes[method] = Outcome(np.empty(0, complex), False, False, failure=str(refusal))
            continue
        kept = picture if keep_pictures else None
        outcomes[method] = scored(setup, _candidates(setup, picture), kept)
    return outcomes


def scored(setup: Setup, candidates: Complex, picture: Picture | None = None) -> Outcome:
    """Hold candidates to both standards. Without a pair in the region, they meet neither."""
    pair = setup.pair
    if not pair.size:
        return Outcome(candidates, False, False, picture)
    loose = roughly_resolved(candidates, pair)
    strict = resolved(candidates, pair)
    return Outcome(candidates, loose, strict, picture)


def leading_peaks(setup: Setup, peaks: Complex) -> Complex:
    """Return the highest peaks in the region, as many as it has poles.

    A picture has many small peaks, and some would lie near the poles by luck. So it may offer
    only its best.
    """
    return peaks[inside(peaks, setup.region)][: len(setup.poles)]


def _candidates(setup: Setup, picture: Picture) -> Complex:
    if isinstance(picture, Density | Periodogram):
        return leading_peaks(setup, picture.peaks)
    return picture.poles  # A fit has already chosen how many it believes in.


def _picture(steps: Estimator, method: str) -> Picture:
    if method == "periodogram":
        return periodogram(steps.data)
    if method == "fit":
        from ceapnb.beyond.fitting.api import fit  # Ours, so it is loaded only when asked for.

        with warnings.catch_warnings():
            warnings.simplefilter("ignore", DataWarning)  # It is scored whatever its doubts.
            return fit(steps.data)
    return density_from(steps, method)
