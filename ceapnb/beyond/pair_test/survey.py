"""What an ordinary fit of the record says about the line in question, and about the rest."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ceapnb.beyond.fitting.least_squares.modes import Modes
from ceapnb.beyond.fitting.order.candidate import Candidate
from ceapnb.beyond.fitting.posing.budget import Budget
from ceapnb.beyond.fitting.posing.problem import Problem
from ceapnb.beyond.fitting.report.solution import Solution
from ceapnb.beyond.pair_test.comparison import Comparison, Fits
from ceapnb.beyond.pair_test.neighbourhood import Neighbourhood, Spectrum
from ceapnb.common.arrays import Complex, Index, Real
from ceapnb.common.messages import Message, edited, option

_FEWEST_SPARE = 4  # Samples beyond the unknowns of two poles. Fewer cannot measure the noise.
_OFFSET_FADING = 0.5  # E-folds over the record. A pole that fades by less may be an offset.
_OUR_OPTIONS = {"amplitudes", "band", "channel", "constant", "noise", "sigma", "start", "stop"}


@dataclass(frozen=True, eq=False)
class Survey:
    """A fit whose order the data chose, with its modes parted into the line and the others."""

    solution: Solution
    dt: float
    neighbourhood: Neighbourhood

    @classmethod
    def of(cls, solution: Solution, near: float, dt: float) -> "Survey":
        """Find the line at a frequency, or refuse if the record does not allow a test there."""
        found = solution.found
        theta = found.model.modes.theta[solution.listed]
        neighbourhood = Neighbourhood.around(
            _angle(near, solution, dt), theta[theta != 0], Spectrum.of(found.problem)
        )
        if neighbourhood is None:
            raise ValueError(_no_line(solution, near, dt))
        survey = cls(solution, dt, neighbourhood)
        survey._check_that_noise_can_be_measured()
        return survey

    @cached_property
    def members(self) -> Index:
        """Which of the fit's modes make up the line."""
        return self.neighbourhood.members(self._modes) & ~self.solution.glitches

    @property
    def poles_found(self) -> int:
        """How many poles the fit gave the line. A real oscillation counts once."""
        return int(self.members.sum()) // self.neighbourhood.poles_per_line

    @cached_property
    def others(self) -> Modes:
        return self._modes.without(self.members)

    @cached_property
    def comparison(self) -> Comparison:
        found = self.solution.found
        per_unit = None
        if found.is_poisson:
            per_unit = float(self.solution.unit) * found.problem.replicates
        return Comparison(self.neighbourhood, len(self.others), per_unit)

    def compare(self) -> Fits:
        """Fit the record itself with one pole and with two."""
        problem = self._problem()
        theta = self._modes.theta[self.members]
        if self.neighbourhood.poles_per_line == 2:
            theta = theta[np.sin(theta.imag) >= 0]
        middle = theta[0] + np.log(np.exp(theta - theta[0])).mean()
        singles = [self.others + self.neighbourhood.lines(z) for z in (*theta, middle)]
        fits = [Candidate.fitted(problem, start) for start in singles]
        start = min(fits, key=self._rank_as_one_pole).model.modes

        known_pairs = []
        if self.poles_found == 2:
            known_pairs.append(self.others + self._modes.without(~self.members))
        return self.comparison.run(problem, start, known_pairs)

    def frequencies(self, theta: Complex) -> Real:
        """Return the frequencies of the problem's log-poles, in the caller's units."""
        angles = np.angle(np.exp(self.solution.found.problem.frame.restore(theta)))
        if np.isrealobj(self.solution.mean):
            angles = np.abs(angles)
        return angles / (2 * np.pi * self.dt)

    def doubts(self, of_fit: tuple[str, ...]) -> Iterator[Message]:
        """Yield the fit's doubts that bear on the test, and the test's own."""
        for doubt in map(Message, of_fit):
            angles = np.array([_angle(f, self.solution, self.dt) for f in doubt.frequencies])
            as_broad = self.neighbourhood.line.real + 1j * angles
            if angles.size and not self.neighbourhood.covers(as_broad).any():
                continue  # It concerns other lines alone.
            if set(doubt.options) <= _OUR_OPTIONS:
                yield doubt
            else:  # Its advice is for a fit.
                yield edited(doubt, lambda text: text.partition("; ")[0])
        if self.poles_found > 1 and self._may_hold_an_offset():
            cause = "one of the poles here hardly decays, and may be an offset; if so, give "
            yield Message(cause, option("constant", True))
        if self.poles_found > 2:
            yield Message(
                f"a fit that may choose its order puts {self.poles_found} poles here, so two may "
                "not be enough either"
            )

    @property
    def _modes(self) -> Modes:
        return self.solution.found.model.modes

    def _problem(self) -> Problem:
        """Return the fit's problem, with the line as it was recorded even if it seemed bent."""
        problem = self.solution.found.problem
        theta = self._modes.theta
        elsewhere = [line for line in problem.bent_lines if not self.members[line.own_mode(theta)]]
        return replace(problem.with_bent_lines(tuple(elsewhere)), budget=Budget())

    def _may_hold_an_offset(self) -> bool:
        theta = self.solution.found.problem.frame.restore(self._modes.theta[self.members])
        is_level = np.abs(theta) * len(self.solution.mean) < _OFFSET_FADING
        return bool(is_level.any() and self._modes.theta.all())

    def _rank_as_one_pole(self, fitted: Candidate) -> tuple[bool, float]:
        """Put last any fit in which the line has strayed, or another has come to join it."""
        here = self.neighbourhood.members(fitted.model.modes)
        return here.sum() != self.neighbourhood.poles_per_line, fitted.model.nu

    def _check_that_noise_can_be_measured(self) -> None:
        found = self.solution.found
        unknowns = self.others.unknowns + 4 * self.neighbourhood.poles_per_line
        if found.problem.dimension < unknowns + _FEWEST_SPARE:
            raise ValueError(
                f"too few samples: two poles and the other lines have {unknowns} unknowns, so the "
                f"test needs {unknowns + _FEWEST_SPARE} samples, and has {found.problem.dimension}"
            )
        if found.problem.level is None and found.criterion.negligible(found.model):
            cause = "the record has no noise to test against"
            if not found.problem.bent_lines:
                poles = "1 pole" if self.poles_found == 1 else f"{self.poles_found} poles"
                cause += f": with {poles} at this frequency it is fitted to its last digit"
            cause += "; give "
            raise ValueError(Message(cause, option("sigma"), " to test it at a level of noise"))


def _angle(frequency: float, solution: Solution, dt: float) -> float:
    """Return a frequency as an angle of the fitted problem."""
    if np.isrealobj(solution.mean):
        frequency = abs(frequency)
    return float(solution.found.problem.frame.shrink(np.array(2j * np.pi * frequency * dt)).imag)


def _no_line(solution: Solution, near: float, dt: float) -> Message:
    cause = f"the fit finds no line near frequency {near:g}"
    poles = solution.poles[solution.poles != 1]
    if not poles.size:
        return Message(cause, ", nor any other, so there is nothing to test")
    whole = Spectrum(len(solution.mean), np.isrealobj(solution.mean), 2 * np.pi)
    angle = np.angle(poles[whole.distance(np.angle(poles), 2 * np.pi * near * dt).argmin()])
    nearest = (abs(angle) if whole.real else angle) / (2 * np.pi * dt)
    return Message(cause, "; to test the nearest, give ", option("near", float(f"{nearest:.8g}")))
