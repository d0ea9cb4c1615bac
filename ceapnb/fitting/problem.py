"""What is to be fitted, and one account of it: a model of the noise, modes, and any bent lines."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ceapnb.arrays import Complex
from ceapnb.fitting.criterion import LINE_PRECISION, Criterion, arithmetic_error, price
from ceapnb.fitting.noises import Noise
from ceapnb.fitting.projection import Model, Modes
from ceapnb.fitting.search import descend
from ceapnb.fitting.view import View


@dataclass(frozen=True, eq=False)
class Bend:
    """How a smooth line departs from the exponential that has its mean frequency and decay."""

    theta: complex
    departure: Complex
    seen: Complex  # The departure as the record holds it: real, or cut down to a band.
    size: float  # Its root mean square, over the line's.
    wander: complex  # The doubt that it puts on the decay (real part) and the frequency.
    terms: int
    price: float
    crowd: Complex  # The log-poles that the line replaced, so that they can be put back.

    def owner(self, theta: Complex) -> int:
        """Return which of these log-poles stands for the line."""
        return int(np.abs(np.exp(theta) - np.exp(self.theta)).argmin())


@dataclass(frozen=True, eq=False, kw_only=True)
class Problem(View):
    """A view of a mean record, and what else is known. Any bends have been taken out of y."""

    contrasts: Complex  # R - 1 independent differences of replicates, each with the noise of one.
    storage: float = 0.0  # The ν that the rounding of the stored numbers could explain.
    order: int | None = None
    report: Callable[[int], object] = int  # Is told the order reached, as a search goes on.
    level: float | None = None  # That of the noise's white form, if it is known.
    bends: tuple[Bend, ...] = ()

    @property
    def count(self) -> int:
        return len(self.contrasts) + 1

    def under(self, noise: Noise, level: float | None = None) -> "Problem":
        return replace(self, noise=noise, level=level)

    def with_bends(self, *bends: Bend) -> "Problem":
        change = sum(bend.seen for bend in self.bends) - sum(bend.seen for bend in bends)
        return replace(self, y=self.y + change, bends=bends)

    @cached_property
    def criterion(self) -> Criterion:
        y, learnt = self.mapped(self.y), self.noise.lags + self.noise.knots
        n = len(y) - (0 if self.band is None else self.band.tails.shape[1])
        variance, freedom = 0.0, 0.0
        if self.level is not None:
            variance, freedom = min(self.level, 1e100) ** 2, np.inf
        elif self.count > 1:
            freedom = (self.count - 1) * n - learnt
            variance = float(np.linalg.norm(self.mapped(self.contrasts.T))) ** 2 / freedom
        energy = float(np.vdot(y, y).real)
        storage = self.storage if self.noise.white and not freedom else 0.0
        return Criterion(
            n - sum(bend.terms for bend in self.bends),
            energy=energy,
            arithmetic=arithmetic_error(self.y) if self.noise.white else 0.0,
            storage=max(storage, LINE_PRECISION * energy * bool(self.bends)),
            variance=variance / self.count,
            freedom=freedom,
            caution=1 + 2 * np.sqrt(2 * learnt / (freedom or n)) + learnt / 50,
        )

    def refit(self, modes: Modes, final: bool = False) -> "Candidate":
        return Candidate(self, descend(self, self.criterion, modes, final))


@dataclass(frozen=True, eq=False)
class Candidate:
    """A model, with the problem as it was posed for it."""

    problem: Problem
    model: Model
    rivals: tuple["Candidate", ...] = ()  # Other accounts that the record does not rule out.
    cut_short: bool = False  # Whether the search reached its limit on the order.
    unaligned: bool = False  # Whether the replicates differ by more than noise.
    deviance: float | None = None  # Of Poisson counts.

    @cached_property
    def residual(self) -> Complex:
        return self.problem.residual(self.model.modes.theta, self.model.amplitudes)

    @property
    def variance(self) -> float:
        """That of the mean record's noise, in its white form."""
        return self.problem.criterion.noise(self.model.nu, self.model.modes.unknowns)

    @property
    def sparing(self) -> bool:
        """Whether it has far fewer than the n/2 poles that can fit any smooth record."""
        return 5 * self.model.order <= len(self.problem.y)

    @property
    def price(self) -> float:
        """The evidence asked of the modes, the bent lines and the noise model together."""
        n, real = len(self.problem.y), np.isrealobj(self.problem.y)
        bends = sum(bend.price for bend in self.problem.bends)
        return price(self.model, n) + (1 + real) * bends + self.problem.noise.price(n, real)

    def again(self, problem: Problem, final: bool = False) -> "Candidate":
        """Return this account, refitted to another statement of the problem."""
        return replace(self, problem=problem, model=problem.refit(self.model.modes, final).model)

    def lead(self, other: "Candidate") -> float:
        """Return by how much this account beats another: its better fit, less its higher price."""
        if self.deviance is not None and other.deviance is not None:
            return other.deviance - self.deviance + other.price - self.price
        fewest = min(self, other, key=lambda c: c.problem.criterion.spare(c.model.modes.unknowns))
        criterion = fewest.problem.criterion
        # A smooth line is not fitted to the last digit, so those digits must not decide.
        least = LINE_PRECISION * criterion.energy + 1e-150
        ours, theirs = np.clip([self.model.nu, other.model.nu], least, 1e150)
        fit = criterion.evidence(theirs, ours, fewest.model.modes.unknowns)
        return float(fit) + other.price - self.price
