"""The result of `read_samples`."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from ceapnb.common.arrays import Complex
from ceapnb.common.tables import Table
from ceapnb.common.version import made_by

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True, eq=False, repr=False)
class Samples:
    """Records read from files. `print` says how each file was understood.

    Attributes:
        data: the samples, of shape (replicates, n), as float64 or complex128.
        dt: the time between samples, or None where the file gives none. It is in `time_unit`.
        description: one line for each file, saying how it was read.
        time_unit: `"s"`, or the file's own word for a unit that is not a known one of time.
            It is None where there is no `dt`.
        start: the first sample to fit. It is the `start` that was given, counted from the first
            sample, or else the delay of the instrument's filter. Pass it to `fit`.
        doubts: sentences on why `dt` or the samples may be wrong. The commands give them as
            warnings.
        version: the version of ceapnb that made it. It is empty before 1.3.0.
        stop: the `stop` that was given, counted from the first sample, or None. Pass it to `fit`.
    """

    data: Complex
    dt: float | None
    description: str
    time_unit: str | None = None
    start: int = 0
    doubts: tuple[str, ...] = ()
    version: str = ""
    stop: int | None = None

    def plot(self) -> "Figure":
        """Draw the records against time, and return the figure."""
        from ceapnb.beyond.reading.plot import draw_records  # Matplotlib is slow to import.

        return draw_records(self.data, self.dt, self.time_unit or "s")

    def __str__(self) -> str:
        return str(self.description)

    def __repr__(self) -> str:
        return f"Samples(replicates={len(self.data)}, n={self.data.shape[1]}, dt={self.dt})"

    def _repr_html_(self) -> str:
        kind = "real" if np.isrealobj(self.data) else "complex"
        step = "not given" if self.dt is None else f"{self.dt:g}"
        row = [*map(str, self.data.shape), kind, step]
        header = ["replicates", "samples", "kind", "dt"]
        notes = [*self.description.splitlines(), *(f"Doubt: {doubt}." for doubt in self.doubts)]
        return Table("Samples", header, [row], notes + made_by(self.version))._repr_html_()
