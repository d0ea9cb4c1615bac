"""Search over the number of modes and their places."""

from collections.abc import Iterable, Iterator

import numpy as np
from tqdm import tqdm

from ceapnb.arrays import Complex
from ceapnb.fitting.criterion import Criterion
from ceapnb.fitting.moves import additions, removals, splits
from ceapnb.fitting.projection import Model, Modes, project, refine
from ceapnb.fitting.subspace import Subspace

MOST_CHOSEN = 64
"""The highest order that the search picks by itself."""

_ROUGH, _FINE = 0.05, 1e-14
"""Where a descent stops, in noise variances of ν: while searching, and at the end."""


class Search:
    """The best model so far of each order, improved from its neighbours until none changes."""

    def __init__(self, y: Complex, criterion: Criterion, order: int | None = None) -> None:
        self.y, self.criterion, self.order = y, criterion, order
        self._stride = 2 if np.isrealobj(y) else 1  # Orders that one oscillation takes.
        n = len(y)
        own_limit = min(MOST_CHOSEN, n // 2 if criterion.freedom else (n - 1) // 2)
        self._most = own_limit if order is None else min(order + self._stride, n // 2)
        nothing = Modes(np.empty(0, complex), np.empty(0, int) if np.isrealobj(y) else None)
        self.best = {0: project(y, nothing)}
        self._grown: set[int] = set()
        self._shrunk: set[int] = set()

    def run(self, progress: bool = False) -> Model:
        """Return the chosen model, converged to working precision."""
        if self.order == 0 or not self.y.any():
            return self.best[0]
        subspace = Subspace(self.y)
        ranks = subspace.likely_orders(self._most) | {self.order or 0}
        self._try(subspace.modes(rank) for rank in sorted(ranks) if rank)
        with tqdm(desc="searching", unit=" rounds", leave=False, disable=not progress) as bar:
            while (starts := self._next_starts(subspace, ranks)) is not None:
                self._try(starts)
                bar.update()
        if self.order is not None and self.order not in self.best:
            raise ValueError(f"the data do not hold {self.order} distinct modes; lower the order")
        return self._descend(self.best[self._chosen()].modes, _FINE, 100)

    def _chosen(self) -> int:
        if self.order is not None:
            return max(order for order in self.best if order <= self.order)
        chosen = 0
        for order in sorted(self.best)[1:]:
            if self.criterion.prefers(self.best[chosen], self.best[order]):
                chosen = order
        return chosen

    def _next_starts(self, subspace: Subspace, ranks: set[int]) -> Iterable[Modes] | None:
        """Return untried starts from the chosen order or, failing that, from those near it."""
        chosen = self._chosen()
        settled = self.criterion.exact(self.best[chosen]) and self.order in (None, chosen)
        top = chosen if settled else min(chosen + 2 * self._stride, self._most)
        for order in [*range(chosen, top + 1), *range(max(chosen - self._stride, 0), chosen)]:
            if order and order not in ranks:
                ranks.add(order)
                return [subspace.modes(order)]
            if order not in self.best:
                continue
            if order < top and order not in self._grown:
                self._grown.add(order)
                return self._larger(self.best[order])
            if order >= chosen and order not in self._shrunk:
                self._shrunk.add(order)
                return removals(self.best[order])
        return None

    def _larger(self, model: Model) -> Iterator[Modes]:
        yield from additions(self.y, model)
        yield from splits(self.y, model)

    def _descend(self, modes: Modes, share: float, most_steps: int) -> Model:
        def enough(nu: float) -> float:
            return share * min(self.criterion.noise(nu, len(modes)), nu / len(self.y) * 4)

        return refine(self.y, modes, enough, most_steps)

    def _try(self, starts: Iterable[Modes]) -> None:
        for modes in starts:
            order = len(modes)
            if not 0 < order <= self._most:
                continue
            model = self._descend(modes, _ROUGH, 25)
            held = self.best.get(order)
            before = np.inf if held is None else held.nu
            if model.nu < before:
                self.best[order] = model
                notable = before - model.nu > max(model.nu / len(self.y), self.criterion.arithmetic)
                if notable:
                    self._grown.discard(order)
                    self._shrunk.discard(order)
