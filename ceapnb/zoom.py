"""The paper's picture for one band of a long record, in frequency and decay rate."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
from scipy.interpolate import RegularGridInterpolator

from ceapnb import api, checks
from ceapnb.arrays import Complex
from ceapnb.density.grid import around
from ceapnb.fitting.posing.band import Band, Frame
from ceapnb.messages import Message
from ceapnb.results import Density, Fit
from ceapnb.tables import Table

if TYPE_CHECKING:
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
        """The `rates` of the peaks in the band, highest first."""
        rates = self.rates(self.density.peaks)
        return rates[np.abs(rates.imag / (2 * np.pi) - np.mean(self.band)) <= np.ptp(self.band) / 2]

    def table(self, unit: str) -> Table:
        rows = [[f"{s.imag / (2 * np.pi):.6g}", f"{-s.real:.3g}"] for s in self.peaks[:10]]
        header = [
            f"frequency ({'Hz' if unit == 's' else f'cycles/{unit}'})",
            f"decay rate (1/{unit})",
        ]
        title = f"{self.density.method.capitalize()} density, sigma = {self.fit.sigma:.4g}"
        return Table(
            title,
            header,
            rows,
            [f"The {len(rows)} highest of {len(self.peaks)} peaks in the band."],
        )

    def plot(self, unit: str) -> "Figure":
        from ceapnb.plots.density import draw_rates  # Matplotlib is slow to import.

        lines = np.log(self.fit.poles) / self.fit.dt
        widest = np.abs(lines.real).max(initial=0)
        reach = max(3 * widest, 8 / (len(self.fit.mean) * self.fit.dt))
        region = (*self.band, -reach / 2, reach)
        frequency, decay = np.linspace(*region[:2], 400), np.linspace(*region[2:], 200)
        z = self.places(2j * np.pi * frequency - decay[:, None])
        known = RegularGridInterpolator(
            (self.density.y, self.density.x), self.density.values, bounds_error=False
        )
        marks = self.fit.frequencies + 1j * self.fit.decay_rates
        return draw_rates(known((z.imag, z.real)), region, self.density.method, marks, unit)


def zoom(data: Complex, fit: Fit, **options: Any) -> Zoom:
    """Estimate the density in the window and band of a fit. `options` go to `estimate_density`."""
    records, low_high = np.atleast_2d(data)[:, fit.start : fit.stop], fit.band
    if low_high is None:
        raise ValueError("the fit must have a band")
    low, high = np.multiply(low_high, fit.dt)
    band = Band.around(low, high, records.shape[1], np.isrealobj(records))
    frame = band.frame if band else Frame()
    records = np.array([band.shorten(record) for record in records]) if band else records
    remedy = Message("that is the band with its margins, so ", api.NARROW_THE_BAND)
    checks.length(records, api.MOST_DENSITY_SAMPLES, "a density", remedy)
    arc = np.exp(frame.shrink(2j * np.pi * np.linspace(low, high, 50)))
    density = api.estimate_density(
        records, around(arc), sigma=fit.sigma / frame.stride**0.5, **options
    )
    return Zoom(density, fit, low_high, frame)
