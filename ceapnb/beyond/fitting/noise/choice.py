"""Send a problem to the fit that suits its noise."""

from ceapnb.beyond.fitting.noise.counts import Counts, look_like_counts
from ceapnb.beyond.fitting.noise.one_record import fit_one_record
from ceapnb.beyond.fitting.noise.replicates import fit_replicates
from ceapnb.beyond.fitting.order.background import with_background
from ceapnb.beyond.fitting.order.candidate import Candidate
from ceapnb.beyond.fitting.order.polishing import polish
from ceapnb.beyond.fitting.order.search import Search
from ceapnb.beyond.fitting.posing.problem import Problem
from ceapnb.beyond.fitting.posing.request import Request
from ceapnb.common.arrays import Complex, Real


def best_candidate(
    problem: Problem, request: Request, data: Complex, unit: float | Real
) -> Candidate:
    """Fit under the noise that was asked for, or else under the noise that is found.

    The problem is that of the records `data`, divided by `unit`.
    """
    if not problem.separate and are_counts(data, request):
        return Counts(per_unit=float(unit) * problem.replicates).fit(problem)

    if request.weighted or request.noise == "white":
        found = Search(problem).finish()
    elif problem.replicates > 1:
        found = fit_replicates(problem, request.colour_was_asked)
    else:
        found = fit_one_record(problem, request.colour_was_asked)

    # The last digits of an unfinished search are dear, and mean nothing.
    if not found.out_of_budget:
        found = polish(found)
    if problem.decays_only:
        return with_background(found, Candidate.polished)
    return found


def are_counts(data: Complex, request: Request) -> bool:
    """Tell whether the sum of the records is to be fitted as Poisson counts."""
    if request.noise == "poisson":
        return True
    # A σ states the noise, and the short record of a band no longer holds counts.
    if request.noise != "auto" or request.sigma is not None or request.band is not None:
        return False
    return look_like_counts(data)
