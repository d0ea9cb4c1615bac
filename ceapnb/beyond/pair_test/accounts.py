"""Finish the record's own two fits, and give them in the caller's units."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ceapnb.beyond.fitting.noise.counts import Counts
from ceapnb.beyond.fitting.order.candidate import Candidate
from ceapnb.beyond.fitting.posing.request import Request
from ceapnb.beyond.fitting.report.noise_doubts import noise_mismatches
from ceapnb.beyond.fitting.report.solution import read_off
from ceapnb.beyond.fitting.result import Fit, fit_from
from ceapnb.beyond.pair_test.comparison import Comparison, Fits
from ceapnb.beyond.pair_test.survey import Survey
from ceapnb.common.arrays import Index

_ROUNDING = 1e-12  # In cycles per sample. It keeps a pole at the very edge of a band within it.


def finished(fits: Fits, comparison: Comparison) -> Fits:
    """Take both fits to the maximum of their likelihood, as long as the pair stays a pair."""
    polish = Candidate.polished
    if comparison.counts_per_unit is not None:
        polish = Counts(comparison.counts_per_unit).most_likely  # type: ignore[assignment]
    one = polish(fits.one)
    two = polish(fits.two)
    if not comparison.is_a_pair(two.model):
        two = replace(fits.two, deviance=two.deviance)
    return Fits(one, two)


def public_fits(
    fits: Sequence[Candidate], survey: Survey, request: Request, start: int, records: int
) -> tuple[list[Fit], list[Index]]:
    """Return each fit as a `Fit`, and which of its poles make up the line in question."""
    others = survey.comparison.others
    results = []
    line_poles = []
    for found in fits:
        # With an order, even a faint pole that only mends a sample or two is listed.
        listing = replace(request, order=found.model.order)
        if request.band is not None:
            reached = survey.frequencies(found.model.modes.theta[others:]) * survey.dt
            low = min(request.band[0], float(reached.min()) - _ROUNDING)
            high = max(request.band[1], float(reached.max()) + _ROUNDING)
            listing = replace(listing, band=(low, high))
        solution = read_off(found, listing, survey.solution.mean, survey.solution.unit)
        doubts = list(noise_mismatches(found))
        results.append(fit_from(solution, listing, survey.dt, start, doubts, records))
        line_poles.append(np.flatnonzero(solution.listed >= others))
    return results, line_poles
