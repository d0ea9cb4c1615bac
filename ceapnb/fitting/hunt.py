"""A search under one model of the noise, in which crowds of poles compete with smooth lines."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ceapnb.fitting.criterion import EVIDENCE, STRONG
from ceapnb.fitting.envelope import THRONG
from ceapnb.fitting.lines import review
from ceapnb.fitting.problem import Candidate, Problem
from ceapnb.fitting.projection import Modes
from ceapnb.fitting.search import MOST_CHOSEN, Search

_LONG, _PATIENT_THRONG = 4096, 12
"""A line that is tried too soon can swallow true neighbours that have yet to be found. So in a
shorter record, where poles are cheap to look for, a growing crowd gets this large first, and a
line of very many terms must wait until the search has ended."""
_EXACT_THRONG = 8  # Fewer poles that fit to the last digit are no imitation of a line.
_MOST_REVISIONS = 24  # Bounds the work. A bent line takes one or two.
_ROOM_BESIDE_WANDERING = 8
"""Further modes to look for, once a line has kept a crowd growing. A record with such a line is
not a sum of exponentials, and would take poles without end."""


class Hunt:
    """A search that can be paused. `found` is its best account, and `most` its limit in poles."""

    def __init__(
        self, problem: Problem, seed: Modes | None = None, most: int = MOST_CHOSEN
    ) -> None:
        self.most, self._revisions = most, 0
        self._throng = THRONG if len(problem.y) > _LONG else _PATIENT_THRONG
        self._begin(problem, seed)

    def _begin(self, problem: Problem, seed: Modes | None) -> None:
        self._search = Search(problem, problem.criterion, problem.order, seed, self.most)
        self.found = Candidate(problem, self._search.model)
        self.done, self._next_review = False, float(self._throng)

    def run(self, go_on: Callable[[Candidate], bool] = bool) -> Candidate:
        """Search until nothing improves, or until the account so far fails `go_on`."""
        while not self.done:
            self._search.step()
            problem, model = self.found.problem, self._search.model
            cut_short = problem.order is None and model.order >= self.most - 1
            self.found, self.done = Candidate(problem, model, (), cut_short), self._search.done
            problem.report(model.order)
            if not go_on(self.found) and not self.done:
                break
            # An exact fit has stopped growing, and the search has yet to drop its idle poles.
            if self.done or model.order >= self._next_review and not problem.criterion.exact(model):
                self._review()
        return self.found

    def _review(self) -> None:
        """Let lines compete with the crowds, and begin again if that changes the account."""
        problem, self._next_review = self.found.problem, 1.3 * self.found.model.order
        # A search that has run out of room beside a bent line would only run out again.
        spent = self._revisions == _MOST_REVISIONS or self.found.cut_short and problem.bends
        if problem.order is not None or problem.decays_only or spent:
            return
        fewest = _EXACT_THRONG if problem.criterion.exact(self.found.model) else 2
        wander = self.done or len(problem.y) > _LONG
        best = review(self.found, fewest if self.done else self._throng, wander)
        if best.problem is problem:
            self.found = replace(self.found, rivals=best.rivals)
            return
        if not self.done and any(bend.terms > 4 * THRONG for bend in best.problem.bends):
            self.most = min(self.most, best.model.order + 2 * _ROOM_BESIDE_WANDERING)
        self._revisions += 1
        self._begin(best.problem, best.model.modes)


def thinned(found: Candidate, relearnt: Callable[[Candidate], Candidate]) -> Candidate:
    """Learn the noise anew, and drop the faintest mode while a noise learnt without it does better.

    A false pole hides the noise that made it, and so looks real under its own model of the noise.
    """
    found = relearnt(found)
    while found.problem.order is None:
        losses = np.where(found.model.modes.theta == 0, np.inf, found.model.losses)
        if losses.min(initial=np.inf) > STRONG * found.variance:
            break
        less = found.problem.refit(found.model.modes.without(int(losses.argmin())))
        less = relearnt(replace(found, model=less.model, cut_short=False))
        doubt = (found.problem.criterion.caution - 1) * (found.model.order - less.model.order)
        if found.lead(less) > EVIDENCE * doubt:
            break
        found = less
    return found
