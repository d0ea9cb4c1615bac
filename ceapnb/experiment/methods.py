"""One draw of an experiment: every method looks at the same noisy records, and is scored."""

import warnings
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from ceapnb.common.arrays import Complex, Real
from ceapnb.common.checks import DataWarning
from ceapnb.density.estimator import ALL_METHODS, Estimator
from ceapnb.density.grid import inside
from ceapnb.density.result import Density, density_from
from ceapnb.experiment.esprit import stacked_esprit
from ceapnb.experiment.own import OwnMethod, counted, poles_from
from ceapnb.experiment.paper import PANELS
from ceapnb.experiment.periodogram import Periodogram, mean_periodogram
from ceapnb.experiment.scores import resolved, roughly_resolved
from ceapnb.experiment.setups import Setup

EXPERIMENT_METHODS = (*ALL_METHODS, "fit", "periodogram", "esprit")
DEFAULT_METHODS = (*PANELS, "closed-form", "fit", "periodogram")

Method = str | OwnMethod
Methods = Sequence[str] | Mapping[str, Method]
"""Some of the `EXPERIMENT_METHODS`, or any methods by the names to report them under."""


class Fitted(Protocol):
    """What an experiment needs of a `Fit`, which is not part of the paper."""

    @property
    def poles(self) -> Complex: ...

    @property
    def pole_errors(self) -> Real: ...


@dataclass(frozen=True, eq=False)
class Poles:
    """The picture of a method that gives only poles: its name, and those of them that count."""

    name: str
    poles: Complex


Picture = Density | Fitted | Periodogram | Poles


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


Draw = dict[str, Outcome]


def has_density(methods: Mapping[str, Method]) -> bool:
    return any(method in ALL_METHODS for method in methods.values())


def run_draw(setup: Setup, seed: int, methods: Methods, keep_pictures: bool = True) -> Draw:
    """Draw one set of records, and return the outcome of each method on it."""
    return run_methods(setup, setup.data(seed), seed, methods, keep_pictures)


def run_methods(
    setup: Setup, records: Complex, seed: int, methods: Methods, keep_pictures: bool
) -> Draw:
    """Return the outcome of each method on given records."""
    if not isinstance(methods, Mapping):
        methods = {name: name for name in methods}
    amplitudes = "shared" if setup.phases == "same" else "separate"
    # The estimator keeps its steps, so the densities share their eigenvalues and their pilot.
    steps = Estimator(records, setup.sigma, setup.grid, seed, amplitudes=amplitudes)
    outcomes = {}
    for name, method in methods.items():
        try:
            picture = _picture(setup, steps, name, method)
        except ValueError as refusal:  # As when the region happens to hold no eigenvalue.
            outcomes[name] = Outcome(np.empty(0, complex), False, False, failure=str(refusal))
            continue
        kept = picture if keep_pictures else None
        outcomes[name] = scored(setup, _candidates(setup, picture), kept)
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
    return picture.poles  # Their number has been settled already.


def _picture(setup: Setup, steps: Estimator, name: str, method: Method) -> Picture:
    if callable(method):
        return Poles(name, counted(setup, poles_from(method, steps.data, setup.sigma)))
    if method == "esprit":
        return Poles(name, stacked_esprit(steps.references, len(setup.signal.poles)))
    if method == "periodogram":
        return mean_periodogram(steps.references)
    if method == "fit":
        from ceapnb.beyond.fitting.api import fit  # Ours, so it is loaded only when asked for.

        with warnings.catch_warnings():
            warnings.simplefilter("ignore", DataWarning)  # It is scored whatever its doubts.
            return fit(steps.data)
    return density_from(steps, method)
