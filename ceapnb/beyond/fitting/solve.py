"""From checked data to the best account of them. Start reading here."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ceapnb.beyond.fitting.advice import THE_ORDER
from ceapnb.beyond.fitting.noise.choice import best_candidate
from ceapnb.beyond.fitting.noise.levels import first_levels, levels_in_residual
from ceapnb.beyond.fitting.noise.symptoms import noise_in_residual
from ceapnb.beyond.fitting.posing.budget import Budget
from ceapnb.beyond.fitting.posing.problem import Problem
from ceapnb.beyond.fitting.posing.request import Request, pose, pose_separately
from ceapnb.beyond.fitting.report.solution import Solution, read_off
from ceapnb.common.arrays import Complex, Real
from ceapnb.common.messages import Message, option

NOISES = ("auto", "white", "coloured", "colored", "poisson")

_MOST_ATTEMPTS = 4  # At the total order that puts a given number of poles within a band.
_MOST_WEIGHINGS = 3  # Of separate records. The second is nearly always right.
_SAME_LEVEL = 0.07  # In the log. A weight that is out by less costs no accuracy to speak of.


def solve(data: Complex, request: Request) -> Solution:
    """Fit records of shape (R, n): their mean, or all of them if the request is for `separate`."""
    # Copies of one record say nothing about its noise. Counts add up, even if they are the same.
    if request.noise != "poisson" and (data[1:] == data[0]).all():
        data = data[:1]
    if request.separate and len(data) > 1:
        return _solve_separately(data, request)
    return _solve_posed(*pose(data, request), data, request)


def separately_if_plainer(data: Complex, request: Request, shared: Solution) -> Solution:
    """Fit records separately, since the fit of their mean found lines in their differences.

    A sharply coloured noise can pass for such lines. So the new fit is taken only if it has few
    poles, and leaves no colour at all.
    """
    separate = solve(data, replace(request, separate=True))
    found = separate.found
    is_plain = found.parsimonious and noise_in_residual(found).white
    return separate if is_plain else shared


def _solve_separately(data: Complex, request: Request) -> Solution:
    """Weigh each record by its noise, and fit again if the residuals show other levels."""
    if request.sigma is not None:
        return _solve_posed(*pose_separately(data, request, np.ones(len(data))), data, request)

    levels = first_levels(request.shortened(data)[0])
    for _ in range(_MOST_WEIGHINGS):
        problem, units = pose_separately(data, request, levels)
        solution = _solve_posed(problem, units, data, request)
        found = solution.found
        if found.criterion.negligible(found.model) or found.out_of_budget:
            break
        measured = levels_in_residual(found, units)
        if np.abs(np.log(measured / levels)).max() < _SAME_LEVEL:
            break
        levels = measured
    return solution


def _solve_posed(problem: Problem, unit: float | Real, data: Complex, request: Request) -> Solution:
    if problem.separate:
        fitted = data.T
    else:
        fitted = data.mean(axis=0) if len(data) > 1 else data[0]

    def solve_for(order: int | None) -> Solution:
        # Each attempt has a whole budget of its own.
        budget = Budget.for_record(len(problem.y), order)
        found = best_candidate(replace(problem, order=order, budget=budget), request, data, unit)
        if order is not None and found.model.order != order:
            cause = f"the data do not hold {order} distinct modes"
            raise ValueError(Message(cause, "; lower ", THE_ORDER))
        return read_off(found, request, fitted, unit)

    if request.band is None or request.order is None:
        return solve_for(request.order)

    # A band of real data may hold only the positive frequencies. Each of its modes is then
    # reported as two poles, itself and its conjugate.
    poles_per_mode = 2 if np.isrealobj(data) and not problem.real else 1
    most = len(problem.y) // 2 - 2
    return _with_order_in_band(solve_for, request.order, poles_per_mode, most)


def _with_order_in_band(
    solve_for: Callable[[int | None], Solution], wanted: int, poles_per_mode: int, most: int
) -> Solution:
    """Adjust the total order until the band holds the wanted poles. Its margins may hold others.

    The total order counts the modes of the short record, and may not exceed `most`.
    """
    if wanted % poles_per_mode:
        cause = f"the band does not hold {wanted} poles, as each line of real data there takes two"
        raise ValueError(Message(cause, "; give an even ", option("order")))

    solution = solve_for(None)
    tried: set[int] = set()
    # A caller who gives the order wants plain poles, and the free search may have bent a line.
    while len(solution.poles) != wanted or solution.departures.any():
        missing_modes = (wanted - len(solution.poles)) // poles_per_mode
        total = min(solution.found.model.order + missing_modes, most)
        if total in tried or len(tried) == _MOST_ATTEMPTS:
            cause = f"the band does not hold {wanted} poles"
            raise ValueError(Message(cause, "; leave out ", THE_ORDER))
        tried.add(total)
        solution = solve_for(total)
    return solution
