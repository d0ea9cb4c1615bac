"""The result of `fit`."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from ceapnb.arrays import Complex, Real
from ceapnb.tables import Table, with_error

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True, eq=False, repr=False)
class Fit:
    """Fitted modes, sorted by frequency and then by decay rate. `print` shows their table.

    The errors are first-order standard errors. They assume white noise and the right order.

    Attributes:
        poles: ξ, one for each mode.
        amplitudes: c, each mode's complex value at the first sample.
        sigma: the noise of one replicate, as given or estimated. It is NaN for one record
            fitted with n/2 poles, which leaves no residual; the errors are then NaN too.
        dt: the time between samples.
        pole_errors: `sqrt(E|estimate - pole|²)`. For complex data, a disc 1.73 times as
            wide holds the pole with probability 0.95.
        amplitude_errors: `sqrt(E|estimate - amplitude|²)`.
        frequency_errors: the standard errors of `frequencies`.
        decay_rate_errors: the standard errors of `decay_rates`.
        mean: the mean record, which is what was fitted.
        model: the fitted signal at the same samples.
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
        return -np.log(np.abs(self.poles)) / self.dt

    @property
    def residual(self) -> Complex:
        """`mean - model`."""
        return self.mean - self.model

    def plot(self, *, unit: str | None = None) -> "Figure":
        """Draw data, model, residual and poles, and return the figure.

        `unit` names the unit of `dt` on the axes, such as `"s"`.
        """
        from ceapnb.plots.fit import draw_fit  # Matplotlib is slow to import.

        unit = self._unit(unit)
        return draw_fit(self.mean, self.model, self.poles, self.pole_errors, self.dt, unit)

    def __str__(self) -> str:
        return str(tabulate(self))

    def __repr__(self) -> str:
        return f"Fit(order={self.order}, sigma={self.sigma:.3g}, n={len(self.mean)})"

    def _repr_html_(self) -> str:
        return tabulate(self)._repr_html_()

    def _unit(self, unit: str | None) -> str:
        return unit or ("sample" if self.dt == 1 else "unit of dt")


def components(result: Fit) -> dict[str, Real]:
    """Return the modes as people quote them: a real signal's conjugate pair is one cosine."""
    real = np.isrealobj(result.mean)
    shown = (result.poles.imag >= 0) | (not real)
    weight = 1 + (real & (result.poles.imag != 0))
    columns = {
        "frequency": result.frequencies,
        "frequency_error": result.frequency_errors,
        "decay_rate": result.decay_rates,
        "decay_rate_error": result.decay_rate_errors,
        "amplitude": weight * np.abs(result.amplitudes),
        "amplitude_error": weight * result.amplitude_errors,
        "phase": np.angle(result.amplitudes),
    }
    return {name: column[shown] for name, column in columns.items()}


def tabulate(result: Fit, unit: str | None = None) -> Table:
    """Tabulate the components. `unit` is that of dt."""
    unit, parts = result._unit(unit), components(result)
    columns = [
        list(map(with_error, parts[name], parts[f"{name}_error"]))
        for name in ("frequency", "decay_rate", "amplitude")
    ]
    phases = [f"{phase:z.3f}" for phase in parts["phase"]]
    rows = list(zip(*columns, phases, strict=True))
    cycles = "Hz" if unit == "s" else f"cycles/{unit}"
    header = [f"frequency ({cycles})", f"decay rate (1/{unit})", "amplitude", "phase (rad)"]
    title = f"Order {result.order}, sigma = {result.sigma:.4g}"
    if not rows:
        return Table(title, header, rows, ["No component stands out from the noise."])
    if np.isrealobj(result.mean):
        pairs = result.order - len(rows)
        counts = {"real oscillation": pairs, "real exponential": len(rows) - pairs}
        title += ": " + " and ".join(
            f"{k} {kind}{'s' * (k > 1)}" for kind, k in counts.items() if k
        )
        wave = "cos(2 pi frequency t + phase)"
    else:
        wave = "exp(i (2 pi frequency t + phase))"
    notes = [f"Each row is amplitude exp(-decay t) {wave}, with t = 0 at the first sample."]
    if unit == "sample":
        notes.append("No dt was given, or dt = 1, so time is counted in samples.")
    return Table(title, header, rows, notes)
