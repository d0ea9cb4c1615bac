"""From checked data to the best account of them. Start reading here."""

from collections.abc import Callable
from dataclasses import replace

from ceapnb.arrays import Complex
from ceapnb.fitting.advice import THE_ORDER
from ceapnb.fitting.noise.choice import best_candidate
from ceapnb.fitting.posing.budget import Budget
from ceapnb.fitting.posing.request import Request, pose
from ceapnb.fitting.report.solution import Solution, read_off
from ceapnb.messages import Message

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
        budget = Budget.for_record(len(problem.y), order)
        found = best_candidate(replace(problem, order=order, budget=budget), request, data, unit)
        if order is not None and found.model.order != order:
            cause = f"the data do not hold {order} distinct modes"
            raise ValueError(Message(cause, "; lower ", THE_ORDER))
        return read_off(found, request, mean, unit)

    if request.band is not None and request.order is not None:
        return _with_order_in_band(solve_for, request.order, most=len(problem.y) // 2 - 2)
    return solve_for(request.order)


def _with_order_in_band(
    solve_for: Callable[[int | None], Solution], wanted: int, most: int
) -> Solution:
    """Adjust the total order until the band holds the wanted poles. Its margins may hold others."""
    solution = solve_for(None)
    for _ in range(_MOST_ATTEMPTS):
        missing = wanted - len(solution.poles)
        if not missing:
            return solution
        solution = solve_for(min(solution.found.model.order + missing, most))
    raise ValueError(Message(f"the band does not hold {wanted} poles; leave out ", THE_ORDER))
