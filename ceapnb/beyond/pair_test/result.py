"""The result of `one_or_two`."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from ceapnb.beyond.fitting.result import Fit
from ceapnb.common.arrays import Index, Real
from ceapnb.common.messages import Message, option
from ceapnb.common.tables import Table, frequency_unit, unit_of_time, with_error
from ceapnb.common.version import made_by

if TYPE_CHECKING:
    from matplotlib.figure import Figure

LEVEL = 0.05
"""The p-value at or below which the table says that one pole is not enough."""

CAVEATS = (
    "A large p-value does not prove that there is one pole: two may be too close, or the second "
    "too faint, for this noise.",
    "A small p-value does not prove that there are two: a single line which drifts, or is not "
    "an exponential for another reason, also rejects one pole.",
)


@dataclass(frozen=True, eq=False, repr=False)
class PairTest:
    """A test of one pole against two. `print` shows its table, and `p_value` is its outcome.

    Attributes:
        near: the frequency that was asked about.
        gain: the logarithm of the factor by which two poles make the record more likely than one.
        simulated_gains: the same for each record that was simulated with one pole.
        one: the fit with one pole near that frequency, and all the other lines.
        two: the fit with two poles there. If the p-value is large, the second only follows noise.
        single: which entries of `one.poles` are that one pole, with any conjugate.
        pair: which entries of `two.poles` are those two, with any conjugates.
        seed: the seed of the simulations.
        doubts: sentences on why the result may mislead. Each was also given as a warning.
        version: the version of ceapnb that made it.
    """

    near: float
    gain: float
    simulated_gains: Real
    one: Fit
    two: Fit
    single: Index
    pair: Index
    seed: int
    doubts: tuple[str, ...] = ()
    version: str = ""

    @property
    def draws(self) -> int:
        """The number of simulated records."""
        return len(self.simulated_gains)

    @property
    def as_large(self) -> int:
        """How many of them gained at least as much as the record did."""
        return int(np.sum(self.simulated_gains >= self.gain))

    @property
    def p_value(self) -> float:
        """`(1 + as_large) / (1 + draws)`: how often one pole and noise would gain so much."""
        return (1 + self.as_large) / (1 + self.draws)

    def plot(self, *, unit: str | None = None) -> "Figure":
        """Draw the two fits' spectra and the simulated gains, and return the figure.

        `unit` names the unit of `dt` on the axes, such as `"s"`.
        """
        from ceapnb.beyond.pair_test.plot import draw_test  # Matplotlib is slow to import.

        return draw_test(self, unit_of_time(unit, self.one.dt))

    def table(self, *, unit: str | None = None) -> Table:
        """Tabulate the line as each fit has it, and say how to read the p-value."""
        unit = unit_of_time(unit, self.one.dt)
        title = f"One pole or two near {self.near:g} {frequency_unit(unit)}? p = {self.p_value:.3g}"
        header = ["fit", f"frequency ({frequency_unit(unit)})", f"decay rate (1/{unit})"]
        record = self.two.shown_record or 0
        rows = [
            *_rows("one pole", self.one, self.single, record),
            *_rows("two poles", self.two, self.pair, record),
        ]
        notes = [
            self._verdict(),
            f"The second pole gains {self.gain:.4g} in log-likelihood. Of the records that were "
            f"simulated with one pole (seed {self.seed}), {self.as_large} of {self.draws} gained "
            "as much.",
            *CAVEATS,
            *self._other_lines(),
            *self._what_was_fitted(),
            *self.two.notes,
            *(Message("Doubt: ", doubt, ".") for doubt in self.doubts),
            *made_by(self.version),
        ]
        return Table(title, [*header, "amplitude", "phase (rad)"], rows, notes)

    def __str__(self) -> str:
        return str(self.table())

    def __repr__(self) -> str:
        return f"PairTest(near={self.near:g}, p_value={self.p_value:.3g}, draws={self.draws})"

    def _repr_html_(self) -> str:
        return self.table()._repr_html_()

    def _verdict(self) -> str:
        if self.p_value <= LEVEL:
            return f"At the {LEVEL:.0%} level, one pole is not enough."
        if 1 / (1 + self.draws) > LEVEL:
            cause = f"So few simulations cannot give a p-value of {LEVEL:g}; raise "
            return Message(cause, option("draws"), ".")
        return f"At the {LEVEL:.0%} level, the record gives no evidence of a second pole here."

    def _other_lines(self) -> Iterator[str]:
        others = _shown(self.two, np.setdiff1d(np.arange(self.two.order), self.pair))
        is_constant = self.two.poles[others] == 1
        if is_constant.any():
            yield "Both fits have a constant background, which the test does not count."
        others = others[~is_constant]
        if not others.size:
            return
        frequencies = self.two.frequencies[others]
        nearest = frequencies[np.abs(frequencies - self.near).argmin()]
        if len(others) == 1:
            yield f"Both fits have one other line, at {nearest:.6g}, which the test does not count."
        else:
            yield (
                f"Both fits have {len(others)} other lines, which the test does not count. "
                f"The nearest is at {nearest:.6g}."
            )

    def _what_was_fitted(self) -> Iterator[str]:
        if self.one.band:
            low, high = self.one.band
            yield f"The fits list only frequencies from {low:g} to {high:g}."
        if self.one.shown_record is not None:
            yield (
                f"The amplitudes and phases are those of record {self.two.shown_record}, counting "
                "from 0."
            )


def _shown(fit: Fit, poles: Index) -> Index:
    """Keep one of each conjugate pair, if the data are real."""
    return poles[fit.poles[poles].imag >= 0] if np.isrealobj(fit.mean) else poles


def _rows(name: str, fit: Fit, poles: Index, record: int) -> Iterator[list[str]]:
    assert fit.record_amplitudes is not None and fit.record_amplitude_errors is not None
    amplitudes = fit.record_amplitudes[record]
    errors = fit.record_amplitude_errors[record]
    for j in _shown(fit, poles):
        is_cosine = np.isrealobj(fit.mean) and fit.poles[j].imag != 0
        weight = 2 if is_cosine else 1
        yield [
            name,
            with_error(fit.frequencies[j], fit.frequency_errors[j]),
            with_error(fit.decay_rates[j], fit.decay_rate_errors[j]),
            with_error(weight * abs(amplitudes[j]), weight * errors[j]),
            f"{np.angle(amplitudes[j]):z.3f}",
        ]
