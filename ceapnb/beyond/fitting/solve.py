"""From checked data to the best account of them. Start reading here."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ceapnb.beyond.fitting.advice import THE_ORDER
from ceapnb.beyond.fitting.noise.choice import best_candidate
from ceapnb.beyond.fitting.posing.budget import Budget
from ceapnb.beyond.fitting.posing.request import Request, pose
from ceapnb.beyond.fitting.report.solution import Solution, read_off
from ceapnb.common.arrays import Complex
from ceapnb.common.messages import Message, option

NOISES = ("auto", "white", "coloured", "colored", "poisson")

_MOST_ATTEMPTS = 4  # At the total order that puts a given number of poles within a band.


def solve(data: Complex, request: Request) -> Solution:
    """Fit the mean of replicates, shape (R, n)."""
    # Copies of one record say nothing about its noise. Counts add up, even if they are the same.
    if request.noise != "poisson" and (data[1:] == data[0]).all():
        data = data[:1]
    mean = data.mean(axis=0) if len(data) > 1 else data[0]
    problem, unit = pose(data, request)

    def solve_for(order: int | None) -> Solution:
        # Each attempt has a whole budget of its own.
        budget = Budget.for_record(len(problem.y), order)
        found = best_candidate(replace(problem, order=order, budget=budget), request, data, unit)
        if order is not None and found.model.order != order:
            cause = f"the data do not hold {order} distinct modes"
            raise ValueError(Message(cause, "; lower ", THE_ORDER))
        return read_off(found, request, mean, unit)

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
    while len(solution.poles) != wanted:
        missing_modes = (wanted - len(solution.poles)) // poles_per_mode
        total = min(solution.found.model.order + missing_modes, most)
        if total in tried or len(tried) == _MOST_ATTEMPTS:
            cause = f"the band does not hold {wanted} poles"
            raise ValueError(Message(cause, "; leave out ", THE_ORDER))
        tried.add(total)
        solution = solve_for(total)
    return solution
