"""The picture of a `Zoom`, whose axes are frequency and decay rate."""

import matplotlib.pyplot as plt
from matplotlib.axes import Axes
from matplotlib.colors import PowerNorm
from matplotlib.figure import Figure
from numpy.typing import ArrayLike

from ceapnb.common.arrays import Real, Region
from ceapnb.plots.style import crosses, frequency_axis, styled


@styled()
def draw_rates(
    values: Real, region: Region, title: str, marks: ArrayLike, unit: str, ax: Axes | None
) -> Figure:
    """Draw an estimate [decay rate, frequency]. `marks` are frequency + i decay rate."""
    ax = ax or plt.subplots(figsize=(8, 3.8))[1]
    figure = ax.get_figure(root=True)
    assert figure is not None
    image = ax.imshow(values, origin="lower", extent=region, aspect="auto", norm=PowerNorm(0.5, 0))
    figure.colorbar(image, label="density")
    crosses(ax, marks)
    ax.axhline(0, color="#aaaaaa", linestyle=":", linewidth=0.8)
    ax.set(title=title, xlim=region[:2], ylim=region[2:])
    ax.set_ylabel(f"decay rate (1/{unit})", parse_math=False)
    frequency_axis(ax.xaxis, unit)
    return figure
