"""Search over the number of modes and their places."""

from collections.abc import Iterable
from itertools import chain

import numpy as np

from ceapnb.fitting.criterion import Criterion
from ceapnb.fitting.moves import additions, removals, splits
from ceapnb.fitting.projection import Model, Modes, project, refine
from ceapnb.fitting.subspace import DENSE_UP_TO, Subspace
from ceapnb.fitting.view import View

MOST_CHOSEN = 64
"""The highest order that the search picks by itself."""

_ROUGH, _FINE = 0.05, 1e-14
"""Where a descent stops, in noise variances of ν: while searching, and at the end."""


def descend(
    view: View, criterion: Criterion, modes: Modes, final: bool = False, goal: float = np.inf
) -> Model:
    """Go to the nearest minimum of ν: near enough to compare models, or to working precision."""

    def enough(nu: float) -> float:
        share = _FINE if final else _ROUGH
        return share * min(criterion.noise(nu, 2 * len(modes)), nu / criterion.n * 4)

    return refine(view, modes, enough, 100 if final else 25, not final, goal)


class Search:
    """The best model so far of each order, improved from its neighbours until none changes.

    A `seed` is a good model from a search under other noise. A long record then needs no
    singular vectors, which are the dearest part of a start.
    """

    def __init__(
        self,
        view: View,
        criterion: Criterion,
        order: int | None = None,
        seed: Modes | None = None,
        most: int = MOST_CHOSEN,
    ) -> None:
        self.view, self.criterion, self.order = view, criterion, order
        n, real = criterion.n, np.isrealobj(view.y)
        self._stride = 2 if real else 1  # Orders that one oscillation takes.
        own_limit = min(most, n // 2 if criterion.freedom else (n - 1) // 2)
        self._most = own_limit if order is None else min(order + self._stride, n // 2)
        held = int(view.constant)
        self._base = Modes(np.zeros(held, complex), np.arange(held) if real else None)
        self.best = {held: project(view, self._base)}
        self._grown: set[int] = set()
        self._shrunk: set[int] = set()
        self._ranks: set[int] = set()
        self._subspace: Subspace | None = None
        self._chosen = held
        self.done = order == held or not view.y.any()
        if self.done:
            return
        self._try(additions(view, self.model) if held else ())
        self._try([seed] if seed else ())
        if seed is None or n <= DENSE_UP_TO:
            self._subspace = Subspace(view.filtered)
            # Singular values cannot count the modes if the noise varies, and a seed has done so.
            blind = seed is None and view.noise.scale is None
            self._ranks = {order or 0, min(self._subspace.likely_order(), self._most) * blind}
            self._try(self._from_pencil(rank) for rank in sorted(self._ranks) if rank)

    @property
    def model(self) -> Model:
        """The model that would be chosen now."""
        return self.best[self._chosen]

    def step(self) -> None:
        """Try the next few starts, or find that there are none and be `done`."""
        starts = self._next_starts()
        self.done = starts is None
        self._try(starts or ())

    def _from_pencil(self, rank: int) -> Modes:
        assert self._subspace is not None
        modes = self._subspace.modes(rank)
        if self.view.decays_only:  # A pair that oscillates gives two rates, one each side of it.
            rates = modes.theta.real + np.tanh(modes.theta.imag) * np.abs(modes.theta.real) / 2
            return Modes(rates + 0j, None if modes.mirror is None else np.arange(len(rates)))
        if self.view.band is not None and modes.mirror is not None:  # A band has no Nyquist mode.
            return Modes(np.where(modes.paired, modes.theta, modes.theta.real), modes.mirror)
        return modes

    def _choose(self) -> int:
        if self.order is not None:
            return max(order for order in self.best if order <= self.order)
        chosen, *larger = sorted(self.best)
        for order in larger:
            if self.criterion.prefers(self.best[chosen], self.best[order]):
                chosen = order
        return chosen

    def _next_starts(self) -> Iterable[Modes] | None:
        """Return untried starts from the chosen order or, failing that, from those near it."""
        chosen = self._chosen
        settled = self.criterion.exact(self.best[chosen]) and self.order in (None, chosen)
        top = chosen if settled else min(chosen + 2 * self._stride, self._most)
        for order in [*range(chosen, top + 1), *range(max(chosen - self._stride, 0), chosen)]:
            if order and self._subspace and order not in self._ranks:
                self._ranks.add(order)
                return [self._from_pencil(order)]
            if not (model := self.best.get(order)):
                continue
            if order < top and order not in self._grown:
                self._grown.add(order)
                return chain(additions(self.view, model), splits(self.view, model))
            if order >= chosen and order not in self._shrunk:
                self._shrunk.add(order)
                return removals(model)
        return None

    def _try(self, starts: Iterable[Modes]) -> None:
        for modes in starts:
            modes = modes if 0 in modes.theta else modes + self._base
            if not len(self._base) < (order := len(modes)) <= self._most:
                continue
            before = self.best[order].nu if order in self.best else np.inf
            model = descend(self.view, self.criterion, modes, goal=before)
            if model.nu < before:
                self.best[order] = model
                self._chosen = self._choose()
            if model.nu + max(model.nu / self.criterion.n, self.criterion.arithmetic) < before:
                self._grown.discard(order)
                self._shrunk.discard(order)
