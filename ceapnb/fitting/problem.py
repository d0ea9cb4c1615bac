"""What is to be fitted, and a search for its modes under one model of the noise."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.linalg import norm
from scipy.linalg.lapack import ztrtrs

from ceapnb.arrays import Complex
from ceapnb.fitting.band import Band
from ceapnb.fitting.columns import anchors, synthesis
from ceapnb.fitting.criterion import Criterion, arithmetic_error, price
from ceapnb.fitting.noises import Noise
from ceapnb.fitting.projection import Model, Modes
from ceapnb.fitting.search import MOST_CHOSEN, Search, descend
from ceapnb.fitting.shapes import Bend, find_bend
from ceapnb.fitting.view import View
from ceapnb.model import white_noise

_MOST_BENDS = 12


@dataclass(frozen=True, eq=False)
class Problem:
    """A mean record, at most 1 in size, and what the caller has said about it."""

    y: Complex
    contrasts: Complex
    """R - 1 independent differences between the replicates, each with the noise of one."""
    storage: float = 0.0
    """The ν that the rounding of the stored numbers could explain."""
    order: int | None = None
    band: Band | None = None
    decays_only: bool = False
    report: Callable[[int], object] = int
    """Is told the order reached, as a search goes on."""
    bends: tuple[Bend, ...] = ()
    """Lines that are not exponentials. Their departures have been taken out of y."""

    @property
    def count(self) -> int:
        return len(self.contrasts) + 1

    def under(self, noise: Noise, level: float | None = None) -> "Setting":
        return Setting(self, noise, level)


@dataclass(frozen=True, eq=False)
class Setting:
    """A problem under one model of the noise, whose white form may have a known `level`."""

    problem: Problem
    noise: Noise
    level: float | None = None

    @cached_property
    def view(self) -> View:
        return View(self.problem.y, self.noise, self.problem.band, self.problem.decays_only)

    @cached_property
    def criterion(self) -> Criterion:
        problem, view = self.problem, self.view
        y = view.mapped(problem.y)
        n = len(y) - (0 if problem.band is None else problem.band.tails.shape[1])
        variance, freedom, lags = 0.0, 0.0, self.noise.lags
        if self.level is not None:
            variance, freedom = min(self.level, 1e100) ** 2, np.inf
        elif problem.count > 1:
            freedom = (problem.count - 1) * n - lags
            variance = float(norm(view.mapped(problem.contrasts.T))) ** 2 / freedom
        return Criterion(
            n,
            energy=float(np.vdot(y, y).real),
            arithmetic=arithmetic_error(problem.y) if self.noise.white else 0.0,
            storage=problem.storage if self.noise.white and not freedom else 0.0,
            variance=variance / problem.count,
            freedom=freedom,
            caution=1 + 2 * np.sqrt(2 * lags / (freedom or n)) + lags / 50,
        )

    def refit(self, modes: Modes, final: bool = False) -> "Candidate":
        return Candidate(self, descend(self.view, self.criterion, modes, final))


@dataclass(frozen=True, eq=False)
class Candidate:
    """A model, with the setting in which it was fitted."""

    setting: Setting
    model: Model
    contested: bool = False
    """Whether coloured noise with fewer modes explains the record almost as well."""
    sloping: "Candidate | None" = None
    """A clearly better fit, in which the background that was held constant is free to slope."""

    @cached_property
    def residual(self) -> Complex:
        return self.setting.view.residual(self.model.modes.theta, self.model.amplitudes)

    @property
    def variance(self) -> float:
        """That of the mean record's noise, in its white form."""
        return self.setting.criterion.noise(self.model.nu, self.model.order)

    @property
    def spent(self) -> int:
        """The number of unknowns that have been fitted to the record."""
        return 2 * self.model.order + sum(bend.terms for bend in self.setting.problem.bends)

    def refilled(self) -> Complex:
        """Return the residual, with fresh noise in place of what the fit took out of it.

        Otherwise a noise model would learn that the noise is weak wherever a pole was fitted.
        """
        theta, n = self.model.modes.theta, len(self.residual)
        if not len(theta) or self.setting.problem.band is not None:
            return self.residual
        draw = np.sqrt(self.variance) * white_noise((2 * len(theta),), 0)
        weights, singular = ztrtrs(self.model.triangle[:-1, :-1], draw)
        if singular:
            return self.residual
        plain, sloped = np.split(weights, 2)
        fill = synthesis(theta, plain - anchors(theta, n) * sloped, n)
        fill += np.arange(n) * synthesis(theta, sloped, n)
        return self.residual + (np.sqrt(2) * fill.real if np.isrealobj(self.residual) else fill)

    @property
    def clear(self) -> bool:
        """Whether even the faintest mode earns several times its price."""
        return bool(self.model.losses.min(initial=np.inf) > 60 * self.variance)

    @property
    def overfull(self) -> bool:
        """Whether it takes a large share of the n/2 poles that can fit anything smooth."""
        order, n = self.model.order, self.setting.criterion.n
        doubtful = not self.clear or bool(self.setting.problem.bends)
        return order >= max(8, n / 4) and (doubtful or order > 0.4 * n)

    @property
    def cost(self) -> float:
        """Minus the log-likelihood of one record, plus the price of the modes and the noise."""
        n, real = self.setting.criterion.n, np.isrealobj(self.setting.problem.y)
        fit = (n - self.model.order) * np.log(max(self.model.nu, 1e-300))
        return float(fit + price(self.model, n) + self.setting.noise.price(n, real))


class Hunt:
    """A search that can be paused, and that straightens a bent line in place of mending it."""

    def __init__(self, setting: Setting, seed: Modes | None = None) -> None:
        self._begin(setting, seed)

    def _begin(self, setting: Setting, seed: Modes | None) -> None:
        self._setting, self._inspected = setting, -1
        # Under a colour that may be wrong, many poles would only be mending the noise model.
        guessed = setting.noise.lags and setting.problem.count == 1
        most = max(6, len(setting.problem.y) // 12) if guessed else MOST_CHOSEN
        self._search = Search(setting.view, setting.criterion, setting.problem.order, seed, most)

    @property
    def done(self) -> bool:
        return self._search.done

    def run(self, rounds: int = 10**6) -> Candidate:
        """Search until nothing improves, or for so many rounds. Return the best so far."""
        for _ in range(rounds):
            if not self.done:
                self._search.step()
            found = Candidate(self._setting, self._search.model)
            found.setting.problem.report(found.model.order)
            if not self._straightened(found) and self.done:
                break
        return Candidate(self._setting, self._search.model)

    def _straightened(self, found: Candidate) -> bool:
        problem, model = found.setting.problem, found.model
        if problem.order is not None or problem.decays_only or len(problem.bends) >= _MOST_BENDS:
            return False
        if model.order <= self._inspected and not self.done:
            return False
        self._inspected = model.order
        exact = found.setting.criterion.complete(model)
        bend = find_bend(model, len(problem.y), lambda: found.residual, self.done, exact)
        # Straightening keeps a line's energy. If the record grows, the crowd was not a line, but
        # part of a larger set of poles that cancel one another.
        if bend is None or norm(problem.y - bend.departure) > 1.2 * norm(problem.y):
            return False
        # What the spline misses of a noiseless line is not worth poles of its own.
        storage = problem.storage + 1e-7 * np.vdot(bend.departure, bend.departure).real
        bends = (*problem.bends, bend)
        problem = replace(problem, y=problem.y - bend.departure, storage=storage, bends=bends)
        self._begin(replace(self._setting, problem=problem), bend.modes)
        return True
