"""One complete account of a record: its modes, any bent lines, and a model of the noise."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ceapnb.beyond.fitting.least_squares.modes import Model, Modes
from ceapnb.beyond.fitting.order.criterion import LINE_PRECISION, Criterion
from ceapnb.beyond.fitting.order.penalties import modes_penalty, noise_penalty
from ceapnb.beyond.fitting.posing.problem import Problem
from ceapnb.common.arrays import Complex

_SAMPLES_PER_POLE = 5  # With two samples to a pole, any record at all can be fitted.
_WANDERING_TERMS = 20  # A bent line that needs more terms is wandering at random.


@dataclass(frozen=True, eq=False)
class Candidate:
    """A model, with the problem as it was posed for it, which holds the noise and bent lines."""

    problem: Problem
    model: Model
    rivals: tuple["Candidate", ...] = ()
    """Other candidates that the record does not rule out."""
    cut_short: bool = False
    """Whether the search stopped at its limit in poles, with more still to find."""
    out_of_budget: bool = False
    """Whether the search stopped because the work that it was allowed had been spent."""
    noise_is_misfit: bool = False
    """Whether the record has almost no noise, so that the model of the noise describes only what
    the poles cannot follow."""
    unaligned: bool = False
    """Whether the replicates differ by more than noise."""
    deviance: float | None = None
    """That of the Poisson likelihood, if the record was fitted as counts."""

    @classmethod
    def fitted(cls, problem: Problem, start: Modes) -> "Candidate":
        """Return the candidate at the minimum of ν that is nearest to the start."""
        return cls(problem, Criterion(problem).descend(start))

    def refitted(self, problem: Problem, final: bool = False) -> "Candidate":
        """Return this candidate, with its modes refitted to another statement of the problem."""
        model = Criterion(problem).descend(self.model.modes, final)
        return replace(self, problem=problem, model=model)

    def polished(self) -> "Candidate":
        """Return this candidate, with its minimum found to working precision."""
        return self.refitted(self.problem, final=True)

    @cached_property
    def criterion(self) -> Criterion:
        return Criterion(self.problem)

    @cached_property
    def residual(self) -> Complex:
        return self.problem.residual(self.model.modes.theta, self.model.amplitudes)

    @property
    def variance(self) -> float:
        """That of the mean record's whitened noise."""
        return self.criterion.variance(self.model.nu, self.model.modes.unknowns)

    @property
    def spare(self) -> float:
        """The degrees of freedom that are left to measure the noise by."""
        return self.criterion.spare(self.model.modes.unknowns)

    @property
    def is_poisson(self) -> bool:
        """Whether it was taken to a maximum of the Poisson likelihood, and so has a deviance."""
        return self.deviance is not None

    @property
    def exact(self) -> bool:
        return self.criterion.exact(self.model)

    @property
    def within_rounding(self) -> bool:
        return self.criterion.within_rounding(self.model)

    @property
    def parsimonious(self) -> bool:
        """Whether it has so few poles that a good fit means something."""
        return _SAMPLES_PER_POLE * self.model.order <= len(self.problem.y)

    @property
    def has_wandering_line(self) -> bool:
        return any(line.terms > _WANDERING_TERMS for line in self.problem.bent_lines)

    @property
    def penalty(self) -> float:
        """The evidence asked of the modes, the bent lines and the noise together."""
        problem = self.problem
        n = len(problem.y)
        for_modes = modes_penalty(self.model, n)
        for_lines = problem.poles_per_line * sum(line.penalty for line in problem.bent_lines)
        return for_modes + for_lines + noise_penalty(problem.noise, n, problem.real)

    def lead_over(self, other: "Candidate") -> float:
        """Return by how much this beats another candidate: its better fit, less its added penalty.

        The two may differ in their modes, their bent lines and their noise. The penalties are the
        plain ones. `Criterion.prefers` raises them under a learnt noise, but that factor belongs to
        one model of the noise, and here there may be two.
        """
        if self.deviance is not None and other.deviance is not None:
            return other.deviance - self.deviance + other.penalty - self.penalty

        # The one with more unknowns sets the degrees of freedom, as in an F test.
        larger = other if other.spare < self.spare else self
        # A bent line is not fitted to the last digit, so those digits must not decide.
        least = LINE_PRECISION * larger.problem.energy + 1e-150
        ours, theirs = np.clip([self.model.nu, other.model.nu], least, 1e150)
        evidence = larger.criterion.evidence(theirs, ours, larger.model.modes.unknowns)
        return float(evidence) + other.penalty - self.penalty
