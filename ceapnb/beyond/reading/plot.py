"""Pictures of records against time."""

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.figure import Figure

from ceapnb.common.arrays import Complex
from ceapnb.plots.style import BLUE, RED, styled, time_axis


@styled()
def draw_records(data: Complex, dt: float | None, unit: str = "s") -> Figure:
    """Draw the mean of records, shape (R, n), over the first few of them."""
    figure, ax = plt.subplots()
    time = np.arange(data.shape[1]) * (dt or 1)
    parts = [(data.real, BLUE, "real part"), (data.imag, RED, "imaginary part")]
    for values, colour, name in parts[: 1 + np.iscomplexobj(data)]:
        ax.plot(time, values[:20].T, color=colour, alpha=0.15, linewidth=0.5)
        ax.plot(time, values.mean(axis=0), color=colour, linewidth=1, label=f"mean, {name}")
    ax.set_ylabel("signal")
    time_axis(ax.xaxis, unit if dt else "sample")
    ax.legend(loc="upper right")
    return figure
