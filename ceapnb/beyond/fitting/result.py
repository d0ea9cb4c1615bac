"""The result of `fit`."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from ceapnb.beyond.fitting.listing import plain_rows, tabulate
from ceapnb.beyond.fitting.posing.problem import as_rows
from ceapnb.beyond.fitting.posing.request import Request
from ceapnb.beyond.fitting.report.remarks import noise_curves, noise_kind, noise_note, separate_note
from ceapnb.beyond.fitting.report.solution import Solution
from ceapnb.common.arrays import Complex, Real
from ceapnb.common.messages import Message, worded
from ceapnb.common.tables import Table, unit_of_time
from ceapnb.common.version import VERSION, made_by

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True, eq=False, repr=False)
class Fit:
    """Fitted modes, sorted by frequency and then by decay rate. `print` shows their table.

    A mode is one pole with its amplitude. In real data an oscillation takes two of them, which
    are complex conjugates. The arrays hold both, and the table shows the two as one cosine.

    The errors are first-order standard errors. They assume the right order, and the noise that
    `noise` names.

    If each record has amplitudes of its own, their mean may cancel, so it is not used. One record,
    `shown_record`, then stands in its place: `amplitudes`, `mean`, `model`, `residual`, the plot,
    and the table's amplitudes and phases are all that record's. The poles, their errors and the
    shares of the energy come from all the records.

    Attributes:
        poles: ξ, one for each mode.
        amplitudes: c, each mode's complex value at sample `start`.
        sigma: the noise of one record, as given or estimated: its root mean square if it varies
            or differs between the records, and its level within the band if there is one. It is NaN
            for one record fitted with n/2 poles, which leaves no residual; the errors are then
            NaN too.
        dt: the time between samples.
        pole_errors: `sqrt(E|estimate - pole|²)`. For complex data, a disc whose radius
            is 1.73 times this holds the pole with probability 0.95.
        amplitude_errors: `sqrt(E|estimate - amplitude|²)`.
        frequency_errors: the standard errors of `frequencies`.
        decay_rate_errors: the standard errors of `decay_rates`.
        mean: the mean record from `start` to `stop`, or else `shown_record` itself.
        model: the sum of the modes at the same samples.
        start: the first sample that was used.
        band: the range of frequencies that was asked for, or None.
        noise: `"white"`, `"coloured"`, `"varying"`, `"coloured and varying"` or `"poisson"`.
        notes: sentences on what was assumed.
        doubts: sentences on why the result may mislead. Each was also given as a warning.
        departures: for each mode, how far its line departs from an exponential, as a share of
            the line. It is 0 where no departure was found.
        noise_levels: the standard deviation of the noise in `mean`, at each sample.
        noise_spectrum: two rows: frequencies, and the expected size there of the Fourier
            transform of that noise.
        prominence: for each mode, the share of its energy that the others cannot imitate. It is
            near 0 for poles that cancel one another.
        heights: each mode's greatest size in the fitted samples, in root mean square over the
            records.
        version: the version of ceapnb that made it. It is empty before 1.3.0.
        amplitude_kind: `"shared"` if the mean was fitted, or `"separate"`.
        record_amplitudes: c in each record, of shape (records, order). If the amplitudes are
            shared, every row is `amplitudes`.
        record_amplitude_errors: their errors, in the same shape.
        record_sigmas: the noise of each record. They are equal unless they clearly differ.
        shown_record: the separate record that shows all the modes most clearly, counting from 0.
            It is None if the amplitudes are shared.
    """

    poles: Complex
    amplitudes: Complex
    sigma: float
    dt: float
    pole_errors: Real
    amplitude_errors: Real
    frequency_errors: Real
    decay_rate_errors: Real
    mean: Complex
    model: Complex
    start: int = 0
    band: tuple[float, float] | None = None
    noise: str = "white"
    notes: tuple[str, ...] = ()
    doubts: tuple[str, ...] = ()
    departures: Real | None = None
    noise_levels: Real | None = None
    noise_spectrum: Real | None = None
    prominence: Real | None = None
    heights: Real | None = None
    version: str = ""
    amplitude_kind: str = "shared"
    record_amplitudes: Complex | None = None
    record_amplitude_errors: Real | None = None
    record_sigmas: Real | None = None
    shown_record: int | None = None

    @property
    def stop(self) -> int:
        """The sample after the last that was used."""
        return self.start + len(self.mean)

    @property
    def order(self) -> int:
        """The number of poles. A real oscillation has two."""
        return len(self.poles)

    @property
    def frequencies(self) -> Real:
        """`angle(pole) / (2π dt)`."""
        return np.angle(self.poles) / (2 * np.pi * self.dt)

    @property
    def decay_rates(self) -> Real:
        """`-log|pole| / dt`, which is negative for a mode that grows."""
        return -np.log(np.abs(self.poles)) / self.dt + 0.0

    @property
    def quality_factors(self) -> Real:
        """Q = `π |frequency| / decay rate`. It is 0 for a mode that does not oscillate."""
        with np.errstate(divide="ignore", invalid="ignore"):
            return np.where(
                self.frequencies, np.pi * np.abs(self.frequencies) / self.decay_rates, 0
            )

    @property
    def quality_factor_errors(self) -> Real:
        """The standard errors of `quality_factors`. They mean little once they rival Q."""
        with np.errstate(divide="ignore", invalid="ignore"):
            by_decay = self.quality_factors * self.decay_rate_errors
            return np.hypot(np.pi * self.frequency_errors, by_decay) / np.abs(self.decay_rates)

    @property
    def damping_ratios(self) -> Real:
        """`decay rate / hypot(decay rate, 2π frequency)`. It is NaN for a constant."""
        with np.errstate(invalid="ignore"):
            return self.decay_rates / np.hypot(self.decay_rates, 2 * np.pi * self.frequencies)

    @property
    def damping_ratio_errors(self) -> Real:
        """The standard errors of `damping_ratios`."""
        decay = self.decay_rates
        turn = 2 * np.pi * self.frequencies
        both = np.hypot(turn * self.decay_rate_errors, decay * 2 * np.pi * self.frequency_errors)
        with np.errstate(invalid="ignore"):
            return both * np.abs(turn) / np.hypot(decay, turn) ** 3

    @property
    def shares(self) -> Real:
        """Each mode's energy in the fitted samples, over the sum of those energies."""
        n = len(self.mean)
        heights = self.heights
        if heights is None:  # A Fit that was built by hand.
            heights = np.abs(self.amplitudes) * np.maximum(np.abs(self.poles), 1) ** (n - 1)
        heights = np.maximum(heights / (heights.max(initial=0) or 1), 1e-150)
        # From its greatest height, a mode's power is a geometric series.
        fading = np.maximum(2 * np.abs(self.decay_rates) * self.dt, 1e-200)
        energies = heights**2 * np.expm1(-n * fading) / np.expm1(-fading)
        return energies / energies.sum()

    @property
    def residual(self) -> Complex:
        """`mean - model`."""
        return self.mean - self.model

    def plot(self, *, unit: str | None = None) -> "Figure":
        """Draw data, model, residual and poles, and return the figure.

        `unit` names the unit of `dt` on the axes, such as `"s"`.
        """
        from ceapnb.beyond.fitting.plot import draw_fit  # Matplotlib is slow to import.

        return draw_fit(self, unit_of_time(unit, self.dt))

    def table(self, *, unit: str | None = None, all_rows: bool = False) -> Table:
        """Tabulate the modes, most prominent first. Long tables are cut unless `all_rows`."""
        unit = unit_of_time(unit, self.dt)
        doubts = [Message("Doubt: ", doubt, ".") for doubt in self.doubts]
        notes = [*self._notes(unit), *self.notes, *doubts, *made_by(self.version)]
        return tabulate(
            components(self), self._title(), notes, unit, len(self.mean) * self.dt, all_rows
        )

    def rows(self) -> list[dict[str, float | None]]:
        """Return a plain dict for each row of the whole table, in the table's order.

        The keys are `frequency`, `decay_rate`, `amplitude`, `quality_factor` and `lifetime`, each
        followed by its `..._error`, and `phase`, `share` (of the energy, from 0 to 1) and
        `departure`. A value that the table shows as a dash is None.
        """
        return plain_rows(components(self), len(self.mean) * self.dt)

    def __str__(self) -> str:
        return str(self.table())

    def __repr__(self) -> str:
        return f"Fit(order={self.order}, sigma={self.sigma:.3g}, n={len(self.mean)})"

    def _repr_html_(self) -> str:
        return self.table()._repr_html_()

    def _title(self) -> str:
        title = f"Order {self.order}, sigma = {self.sigma:.4g}"
        if not self.order or np.iscomplexobj(self.mean):
            return title
        pairs = int(np.sum(self.poles.imag > 0))
        counts = {"real oscillation": pairs, "real exponential": self.order - 2 * pairs}
        kinds = []
        for kind, count in counts.items():
            if count == 1:
                kinds.append(f"1 {kind}")
            elif count > 1:
                kinds.append(f"{count} {kind}s")
        return f"{title}: {' and '.join(kinds)}"

    def _notes(self, unit: str) -> Iterator[str]:
        if self.order:
            real = np.isrealobj(self.mean)
            wave = "cos(2 pi frequency t + phase)" if real else "exp(i (2 pi frequency t + phase))"
            origin = f"sample {self.start}" if self.start else "the first sample"
            yield f"Each row is amplitude exp(-decay t) {wave}, with t = 0 at {origin}."
            if self.shown_record is not None:
                every = worded(python="record_amplitudes", command="--json")
                which = f"The amplitudes and phases are those of record {self.shown_record}"
                yield Message(which, ", counting from 0; ", every, " has those of all the records.")
        else:
            yield "No component stands out from the noise."
        if np.any(self.departures):
            yield "* The shape of this line departs from an exponential."
        if self.band:
            yield f"Only frequencies from {self.band[0]:g} to {self.band[1]:g} are listed."
        if unit == "sample":
            aside = worded(python=", or dt = 1", command=" (--dt)")
            yield Message("No dt was given", aside, ", so time is counted in samples.")


def components(result: Fit) -> dict[str, Real]:
    """Return the modes by frequency, with a real signal's conjugate pair as one cosine."""
    shown = np.ones(result.order, bool)
    weight = np.ones(result.order)
    if np.isrealobj(result.mean):
        shown = result.poles.imag >= 0
        weight[result.poles.imag != 0] = 2
    with np.errstate(divide="ignore", invalid="ignore"):
        lifetimes = 1 / result.decay_rates
        lifetime_errors = result.decay_rate_errors * lifetimes**2
    columns = {
        "frequency": result.frequencies,
        "frequency_error": result.frequency_errors,
        "decay_rate": result.decay_rates,
        "decay_rate_error": result.decay_rate_errors,
        "amplitude": weight * np.abs(result.amplitudes),
        "amplitude_error": weight * result.amplitude_errors,
        "phase": np.angle(result.amplitudes),
        "lifetime": lifetimes,
        "lifetime_error": lifetime_errors,
        "quality_factor": result.quality_factors,
        "quality_factor_error": result.quality_factor_errors,
        "damping_ratio": result.damping_ratios,
        "damping_ratio_error": result.damping_ratio_errors,
        "share": weight * result.shares,
        "departure": np.zeros(result.order) if result.departures is None else result.departures,
        "prominence": np.ones(result.order) if result.prominence is None else result.prominence,
    }
    return {name: column[shown] for name, column in columns.items()}


def fit_from(
    solution: Solution,
    request: Request,
    dt: float,
    start: int,
    doubts: list[Message],
    records: int = 1,
    found_to_differ: bool = False,
) -> Fit:
    """Give a solution of so many records the caller's unit of time."""
    errors = solution.errors
    band = request.band
    sigmas = np.ravel(solution.sigma if request.sigma is None else request.sigma)
    sigma = float(np.hypot.reduce(sigmas) / len(sigmas) ** 0.5)
    record_sigmas = solution.sigmas if request.sigma is None else sigma

    # Shared amplitudes make one row here, which stands for every record.
    amplitudes = as_rows(solution.amplitudes)
    amplitude_errors = as_rows(errors.amplitude)
    shown = _clearest(amplitudes, amplitude_errors)
    units = np.atleast_1d(solution.unit)
    levels, spectrum = noise_curves(solution, units[shown])
    peaks = np.abs(as_rows(solution.found.model.amplitudes[solution.listed])) * units[:, None]

    separate = solution.found.problem.separate
    notes = [noise_note(solution)]
    if separate:
        notes.append(separate_note(solution, found_to_differ))
    return Fit(
        poles=solution.poles,
        amplitudes=amplitudes[shown],
        sigma=sigma,
        dt=dt,
        pole_errors=np.abs(solution.poles) * np.hypot(errors.decay, errors.angle),
        amplitude_errors=amplitude_errors[shown],
        frequency_errors=errors.angle / (2 * np.pi * dt),
        decay_rate_errors=errors.decay / dt,
        mean=as_rows(solution.mean)[shown].copy(),
        model=as_rows(solution.model)[shown].copy(),
        start=start,
        band=None if band is None else (band[0] / dt, band[1] / dt),
        noise=noise_kind(solution),
        notes=tuple(notes),
        doubts=tuple(doubts),
        departures=solution.departures,
        noise_levels=levels,
        noise_spectrum=spectrum / [[dt], [1]],
        prominence=solution.found.model.prominence[solution.listed],
        heights=np.hypot.reduce(peaks, axis=0) / len(peaks) ** 0.5,
        version=VERSION,
        amplitude_kind="separate" if separate else "shared",
        record_amplitudes=np.full((records, len(solution.poles)), amplitudes),
        record_amplitude_errors=np.full((records, len(solution.poles)), amplitude_errors),
        record_sigmas=np.full(records, record_sigmas),
        shown_record=shown if separate else None,
    )


def _clearest(amplitudes: Complex, errors: Real) -> int:
    """Return the row in which the modes stand out most. By the logs, a missing one costs dear."""
    with np.errstate(all="ignore"):
        clarity = np.nan_to_num(np.log1p(np.abs(amplitudes) / errors), posinf=0)
    return int(clarity.sum(axis=1).argmax())
