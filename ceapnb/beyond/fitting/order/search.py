"""The search for the order under one model of the noise.

It runs the `stepwise` selection of modes. Now and then, and at the end, it holds the
`line_contest` between clusters of poles and bent lines. If that changes the candidate, the
selection begins again from the winner. The search ends when nothing improves, or when its budget
of work is spent.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ceapnb.beyond.fitting.least_squares.modes import Modes
from ceapnb.beyond.fitting.order.candidate import Candidate
from ceapnb.beyond.fitting.order.clusters import LARGE_CLUSTER
from ceapnb.beyond.fitting.order.line_contest import PAIR, contest
from ceapnb.beyond.fitting.order.penalties import STRONG
from ceapnb.beyond.fitting.order.stepwise import Stepwise
from ceapnb.beyond.fitting.posing.problem import Problem

MOST_CHOSEN = 64
"""The highest order that the search picks by itself."""

_LONG_RECORD = 4096
"""Samples. A bent line that is tried too soon can swallow true neighbours that have yet to be
found. So in a shorter record, where poles are cheap to look for, it is tried later."""

_LATE_CLUSTER = 12  # The size that a cluster must reach there, while the selection still runs.
_EXACT_CLUSTER = 8  # Fewer poles that fit to the last digit are no imitation of a line.
_GROWTH = 1.3  # The factor by which the order grows between one contest and the next.
_DEAR = 0.1  # Of the budget. A search that has spent less is in no danger of running out.
_CHANCE_CORRELATION = 6  # Over the root of n. Fitting many poles adds to that of white noise.
_MOST_RESTARTS = 24  # A bent line takes one or two.
_ROOM_BESIDE_WANDERING = 16
"""Further poles to look for, once a wandering line has been found. A record with such a line is
not a sum of exponentials, and would take poles without end."""


class Search:
    """A search that can be paused. `found` is its best candidate, and `most` its limit in poles."""

    found: Candidate
    done: bool

    def __init__(
        self, problem: Problem, seed: Modes | None = None, most: int = MOST_CHOSEN
    ) -> None:
        self.most = most
        self._restarts = 0
        self._is_long = len(problem.y) > _LONG_RECORD
        self._early_cluster = LARGE_CLUSTER if self._is_long else _LATE_CLUSTER
        self._begin(problem, seed)

    def finish(self) -> Candidate:
        """Search until nothing improves."""
        return self.run_while(lambda found: True)

    def run_while(self, worth_going_on: Callable[[Candidate], bool]) -> Candidate:
        """Search until nothing improves, or pause once the candidate so far fails the test."""
        while not self.done:
            self._step()
            if not worth_going_on(self.found) and not self.done:
                break
            if self._contest_is_due():
                self._hold_contest()
            if self._must_stop_for_budget():
                self.found = replace(self.found, out_of_budget=True)
                self.done = True
        return self.found

    def _begin(self, problem: Problem, seed: Modes | None) -> None:
        self._selection = Stepwise(problem, seed, self.most)
        self.found = Candidate(problem, self._selection.model)
        self.done = False
        self._order_of_next_contest = float(self._early_cluster)

    def _step(self) -> None:
        self._selection.step()
        self.done = self._selection.done
        problem = self.found.problem
        model = self._selection.model
        # One place short of the limit, there is no room for a conjugate pair. Nor, in complex
        # data, is there room for two modes that gain together what neither does alone.
        at_limit = problem.order is None and model.order >= self.most - 1
        self.found = Candidate(problem, model, cut_short=at_limit)
        problem.report(model.order)
        # Only the last tests are then left, and it would be a pity to stop short of them.
        if problem.budget.spent > _DEAR * problem.budget.limit and _is_down_to_noise(self.found):
            problem.budget.extend()

    def _must_stop_for_budget(self) -> bool:
        problem = self.found.problem
        # A search for a given order has nothing to return until it has reached that order.
        has_an_answer = problem.order in (None, self.found.model.order)
        return problem.budget.exhausted and has_an_answer

    def _contest_is_due(self) -> bool:
        problem = self.found.problem
        if problem.order is not None or problem.decays_only:
            return False  # The caller has asked for poles.
        if self._restarts == _MOST_RESTARTS or problem.budget.exhausted:
            return False
        if self.done:
            return True
        # An exact fit has stopped growing, and the selection has yet to drop its idle poles.
        return self.found.model.order >= self._order_of_next_contest and not self.found.exact

    def _hold_contest(self) -> None:
        """Let bent lines compete with the clusters, and begin again if any of them wins."""
        found = self.found
        self._order_of_next_contest = _GROWTH * found.model.order
        if found.cut_short and found.problem.bent_lines:
            return  # A search that has run out of room beside a bent line would run out again.

        if not self.done:
            smallest_cluster = self._early_cluster
        elif found.exact:
            smallest_cluster = _EXACT_CLUSTER
        else:
            smallest_cluster = PAIR
        winner = contest(found, smallest_cluster, may_wander=self.done or self._is_long)
        # Every exchange of a cluster and a line makes a new problem. So if the winner still holds
        # the very same object, nothing was exchanged.
        if winner.problem is found.problem:
            self.found = replace(found, rivals=winner.rivals)
            return

        if winner.has_wandering_line and not self.done:
            self.most = min(self.most, winner.model.order + _ROOM_BESIDE_WANDERING)
        self._restarts += 1
        self._begin(winner.problem, winner.model.modes)


def _is_down_to_noise(found: Candidate) -> bool:
    """Tell whether every mode is strong, and what they leave is plain white noise."""
    if not found.problem.noise.white or np.any(found.model.losses < STRONG * found.variance):
        return False
    residual = found.residual
    with_neighbour = abs(np.vdot(residual[:-1], residual[1:]))
    by_chance = _CHANCE_CORRELATION / residual.size**0.5 * np.vdot(residual, residual).real
    return bool(with_neighbour <= by_chance)
