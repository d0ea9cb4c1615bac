"""The result of `estimate_density` when it is given a band."""

from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Self

import numpy as np
from numpy.typing import ArrayLike

from ceapnb.beyond.aiming.zoom import Zoom
from ceapnb.common.arrays import Complex
from ceapnb.common.tables import Table, unit_of_time
from ceapnb.density.result import Density

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


@dataclass(frozen=True, eq=False, repr=False)
class BandDensity(Density):
    """A `Density` that tabulates and draws itself against frequency and decay rate.

    The band is first made into a short record of its own, and `x`, `y`, `values` and `region`
    belong to that record's plane. The `peaks` are poles of the record that was given.
    """

    zoom: Zoom = field(kw_only=True)

    @classmethod
    def of(cls, zoom: Zoom) -> Self:
        fit = zoom.fit
        restored = replace(
            zoom.density, peaks=np.exp(zoom.peaks * fit.dt), sigma=fit.sigma, dt=fit.dt
        )
        return cls(**vars(restored), zoom=zoom)

    @property
    def band(self) -> tuple[float, float]:
        return self.zoom.band

    @property
    def located_peaks(self) -> Complex:
        return self.peaks

    def plot(self, ax: "Axes | None" = None, *, poles: ArrayLike = ()) -> "Figure":
        """Draw the band, with a cross at each of `poles`, and return the figure."""
        return self.zoom.plot(unit_of_time(None, self.dt), ax, np.ravel(poles).astype(complex))

    def table(self, *, unit: str | None = None) -> Table:
        return self.zoom.table(unit_of_time(unit, self.dt))
