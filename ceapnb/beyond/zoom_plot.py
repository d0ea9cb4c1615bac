"""The picture of a `Zoom`, whose axes are frequency and decay rate."""

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.colors import PowerNorm
from matplotlib.figure import Figure
from numpy.typing import ArrayLike

from ceapnb.common.arrays import Real, Region
from ceapnb.plots.density import TITLES
from ceapnb.plots.style import crosses, frequency_axis, styled


@styled()
def draw_rates(values: Real, region: Region, method: str, marks: ArrayLike, unit: str) -> Figure:
    """Draw an estimate [decay rate, frequency]. `marks` are frequency + i decay rate."""
    figure, ax = plt.subplots(figsize=(8, 3.8))
    image = ax.imshow(values, origin="lower", extent=region, aspect="auto", norm=PowerNorm(0.5, 0))
    figure.colorbar(image, label="density")
    crosses(ax, marks)
    ax.axhline(0, color="#aaaaaa", linestyle=":", linewidth=0.8)
    title = TITLES[method]
    if np.size(marks):
        title += ", with a cross at each fitted pole"
    ax.set(title=title, xlim=region[:2], ylim=region[2:])
    ax.set_ylabel(f"decay rate (1/{unit})", parse_math=False)
    frequency_axis(ax.xaxis, unit)
    return figure
