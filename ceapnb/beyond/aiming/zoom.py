"""The paper's picture for one band of a long record, in frequency and decay rate."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
from scipy.interpolate import RegularGridInterpolator

from ceapnb.beyond.fitting.api import NARROW_THE_BAND
from ceapnb.beyond.fitting.posing.band import Band, Frame
from ceapnb.beyond.fitting.result import Fit
from ceapnb.common import checks
from ceapnb.common.arrays import Complex, Index
from ceapnb.common.messages import Message, option
from ceapnb.common.tables import Table, frequency_unit, to_resolution
from ceapnb.density.api import MOST_DENSITY_SAMPLES, estimate_density
from ceapnb.density.grid import around
from ceapnb.density.result import LISTED_PEAKS, READABLE_CELLS, Density
from ceapnb.pencil import USE_FIT

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


@dataclass(frozen=True, eq=False)
class Zoom:
    """The density of a band's short record, and the way back to the record's own terms."""

    density: Density
    fit: Fit
    band: tuple[float, float]
    frame: Frame

    def rates(self, z: Complex) -> Complex:
        """Return -decay rate + 2πi frequency for points of the density's plane."""
        return self.frame.restore(np.log(z)) / self.fit.dt

    def places(self, rates: Complex) -> Complex:
        """Undo `rates`."""
        return np.exp(self.frame.shrink(rates * self.fit.dt))

    @property
    def peaks(self) -> Complex:
        """The `rates` of the peaks in the band, highest first, each located within its cell."""
        rates = self.rates(self.density.located_peaks)
        low, high = self.band
        frequencies = rates.imag / (2 * np.pi)
        return rates[(low <= frequencies) & (frequencies <= high)]

    @property
    def decay_rate_resolution(self) -> float:
        """The change of decay rate across one cell, at the unit circle."""
        return max(self.density.resolution) / (self.frame.stride * self.fit.dt)

    @property
    def frequency_resolution(self) -> float:
        """The change of frequency across one cell, at the unit circle."""
        return self.decay_rate_resolution / (2 * np.pi)

    @property
    def decay_is_readable(self) -> Index:
        """For each of the `peaks`, whether the picture is fine enough to show its decay rate."""
        return np.abs(self.peaks.real) >= READABLE_CELLS * self.decay_rate_resolution

    def table(self, unit: str) -> Table:
        """Tabulate the highest peaks, with no digit that is finer than a cell."""
        peaks = self.peaks[:LISTED_PEAKS]
        readable = self.decay_is_readable[:LISTED_PEAKS]
        rows = []
        for rate, has_decay in zip(peaks, readable, strict=True):
            frequency = to_resolution(rate.imag / (2 * np.pi), self.frequency_resolution)
            decay = to_resolution(-rate.real, self.decay_rate_resolution)
            rows.append([frequency, decay if has_decay else "not resolved"])

        notes = [
            f"The {len(rows)} highest of {len(self.peaks)} peaks in the band.",
            f"The resolution is one cell: {self.frequency_resolution:.2g} {frequency_unit(unit)} "
            f"in frequency, and {self.decay_rate_resolution:.2g}/{unit} in decay rate. "
            "Noise can move a peak by more.",
        ]
        if not readable.all():
            notes.append(self._unreadable_note(unit))
        title = f"{self.density.method.capitalize()} density, sigma = {self.fit.sigma:.4g}"
        header = [f"frequency ({frequency_unit(unit)})", f"decay rate (1/{unit})"]
        return Table(title, header, rows, notes + self.density.last_notes())

    def _unreadable_note(self, unit: str) -> Message:
        least = READABLE_CELLS * self.decay_rate_resolution
        return Message(
            f"A decay rate under {least:.2g}/{unit} cannot be read from this picture. "
            "To measure it, ",
            USE_FIT,
            "; to see it, give a narrower ",
            option("band"),
            " or a larger ",
            option("grid"),
            ".",
        )

    def plot(self, unit: str, ax: "Axes | None" = None, marks: Complex | None = None) -> "Figure":
        """Draw the band. Crosses mark the poles in `marks`, and by default the fitted ones."""
        from ceapnb.beyond.aiming.plot import draw_rates  # Matplotlib is slow to import.
        from ceapnb.plots.density import TITLES

        # Show the fastest decay with room to spare, and at least a few Fourier bins.
        duration = len(self.fit.mean) * self.fit.dt
        fastest = np.abs(self.fit.decay_rates).max(initial=0)
        reach = max(3 * fastest, 8 / duration)
        region = (*self.band, -reach / 2, reach)

        frequencies = np.linspace(*self.band, 400)
        decay_rates = np.linspace(-reach / 2, reach, 200)
        z = self.places(2j * np.pi * frequencies - decay_rates[:, None])
        known = RegularGridInterpolator(
            (self.density.y, self.density.x), self.density.values, bounds_error=False
        )
        title = TITLES[self.density.method]
        if marks is None:
            marks = self.fit.poles
            if marks.size:
                title += ", with a cross at each fitted pole"
        rates = np.log(marks) / self.fit.dt
        places = rates.imag / (2 * np.pi) - 1j * rates.real
        return draw_rates(known((z.imag, z.real)), region, title, places, unit, ax)


def fitted_records(data: Complex, fit: Fit) -> Complex:
    """Return the samples that a fit used, each record scaled to have the noise `fit.sigma`.

    A density assumes one level of noise, and scaling a record does not move its eigenvalues.
    """
    records = np.atleast_2d(data)[:, fit.start : fit.stop]
    levels = fit.record_sigmas
    if fit.amplitude_kind == "shared" or levels is None or not np.all(levels > 0):
        return records
    return records * (fit.sigma / levels[:, None])


def zoom(data: Complex, fit: Fit, **options: Any) -> Zoom:
    """Estimate the density in the window and band of a fit. `options` go to `estimate_density`."""
    if fit.band is None:
        raise ValueError("the fit must have a band")
    records = fitted_records(data, fit)
    low, high = np.multiply(fit.band, fit.dt)

    frame = Frame()
    band = Band.around(low, high, records.shape[1], np.isrealobj(records))
    if band is not None:
        frame = band.frame
        records = np.array([band.shorten(record) for record in records])
    remedy = Message("that is the band with its margins, so ", NARROW_THE_BAND)
    checks.length(records, MOST_DENSITY_SAMPLES, "a density", remedy)

    arc = np.exp(frame.shrink(2j * np.pi * np.linspace(low, high, 50)))
    sigma = fit.sigma / frame.stride**0.5  # A band holds only its share of the noise.
    kind = fit.amplitude_kind
    density = estimate_density(records, around(arc), sigma=sigma, amplitudes=kind, **options)
    return Zoom(density, fit, fit.band, frame)
