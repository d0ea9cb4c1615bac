"""Stepwise selection of the modes: keep the best model of each order, and choose among them.

ν has many minima, so each order is started in several ways: from the pencil, from the order
below with a mode added or split, and from the order above with a mode removed. Whenever a model
improves, its neighbours are started from it again. The selection ends when nothing changes.
"""

from collections.abc import Iterable
from itertools import chain

import numpy as np

from ceapnb.beyond.fitting.least_squares.modes import Model, Modes
from ceapnb.beyond.fitting.least_squares.projection import project
from ceapnb.beyond.fitting.order.criterion import Criterion
from ceapnb.beyond.fitting.order.starts import additions, from_pencil, removals, splits
from ceapnb.beyond.fitting.order.subspace import DENSE_UP_TO, Subspace
from ceapnb.beyond.fitting.posing.problem import Problem

_LOOK_AHEAD = 2  # Lines beyond the chosen order, as two together may gain what neither does alone.


class Stepwise:
    """A selection in progress. Call `step` until it is `done`, and then read `model`.

    A `seed` is a good set of modes from an earlier search. `most` limits an order that is chosen.
    """

    def __init__(self, problem: Problem, seed: Modes | None, most: int) -> None:
        self._problem = problem
        self._criterion = Criterion(problem)
        self._highest = self._highest_order(most)

        held = np.zeros(1 if problem.constant else 0, complex)
        self._held = Modes.real_poles(held) if problem.real else Modes(held)
        self._best = {len(held): project(problem, self._held)}
        self._chosen = len(held)

        # The orders whose starts have been tried, of each kind.
        self._tried_pencil: set[int] = set()
        self._tried_growing: set[int] = set()
        self._tried_shrinking: set[int] = set()
        self._subspace: Subspace | None = None

        self.done = problem.order == len(held) or not problem.y.any()
        if not self.done:
            self._try_first_starts(seed)

    @property
    def model(self) -> Model:
        """The model that would be chosen now."""
        return self._best[self._chosen]

    def step(self) -> None:
        """Try the next few starts, or find that there are none and be `done`."""
        starts = self._next_starts()
        if starts is None:
            self.done = True
        else:
            self._try(starts)

    def _highest_order(self, most: int) -> int:
        n = self._criterion.n
        if self._problem.order is not None:
            # One line too many, with the weakest then removed, is a start for the given order.
            return min(self._problem.order + self._problem.poles_per_line, n // 2)
        if self._criterion.freedom:
            return min(most, n // 2)
        return min(most, (n - 1) // 2)  # One sample must be left to measure the noise by.

    def _try_first_starts(self, seed: Modes | None) -> None:
        problem = self._problem
        if problem.constant:
            self._try(additions(problem, self.model))
        if seed is not None:
            self._try([seed])
            # A long record's singular vectors are dear, so after an earlier search it does without
            # the pencil. That holds for an empty seed too: no mode was strong, and faint ones are
            # left to `additions` and `splits`.
            if self._criterion.n > DENSE_UP_TO:
                return

        self._subspace = Subspace(problem.filtered)
        if problem.order is not None:
            self._tried_pencil.add(problem.order)
        # Singular values cannot count the modes if the noise varies, and a seed has done so.
        if seed is None and problem.noise.scale is None:
            self._tried_pencil.add(min(self._subspace.likely_order(), self._highest))
        for rank in sorted(self._tried_pencil - {0}):
            self._try([from_pencil(problem, self._subspace, rank)])

    def _next_starts(self) -> Iterable[Modes] | None:
        """Return untried starts from the chosen order or, failing that, from those near it."""
        problem = self._problem
        chosen = self._chosen
        top = min(chosen + _LOOK_AHEAD * problem.poles_per_line, self._highest)
        if self._criterion.exact(self.model) and problem.order in (None, chosen):
            top = chosen  # No larger model can do better.
        bottom = max(chosen - problem.poles_per_line, 0)

        for order in chain(range(chosen, top + 1), range(bottom, chosen)):
            if order > 0 and self._subspace is not None and order not in self._tried_pencil:
                self._tried_pencil.add(order)
                return [from_pencil(problem, self._subspace, order)]
            if order not in self._best:
                continue
            model = self._best[order]
            if order < top and order not in self._tried_growing:
                self._tried_growing.add(order)
                return chain(additions(problem, model), splits(problem, model))
            if order >= chosen and order not in self._tried_shrinking:
                self._tried_shrinking.add(order)
                return removals(model)
        return None

    def _try(self, starts: Iterable[Modes]) -> None:
        """Descend from each start, and keep the result if it is the best of its order."""
        for start in starts:
            if 0 not in start.theta:
                start = start + self._held
            order = len(start)
            if not len(self._held) < order <= self._highest:
                continue

            to_beat = self._best[order].nu if order in self._best else np.inf
            model = self._criterion.descend(start, to_beat=to_beat)
            if model.nu < to_beat:
                self._best[order] = model
                self._chosen = self._choose()

            # A gain of less than one variance is the same minimum, found a little more exactly.
            least_gain = max(model.nu / self._criterion.samples, self._problem.arithmetic)
            if model.nu + least_gain < to_beat:
                self._tried_growing.discard(order)
                self._tried_shrinking.discard(order)

    def _choose(self) -> int:
        """Go up through the orders, moving to each one that is preferred to the choice so far."""
        if self._problem.order is not None:
            return max(order for order in self._best if order <= self._problem.order)
        chosen, *larger = sorted(self._best)
        for order in larger:
            if self._criterion.prefers(self._best[chosen], self._best[order]):
                chosen = order
        return chosen
