"""Pictures of functions on the complex plane."""

from collections.abc import Mapping
from typing import Any

import matplotlib.pyplot as plt
from matplotlib.axes import Axes
from matplotlib.colors import PowerNorm
from matplotlib.figure import Figure
from numpy.typing import ArrayLike

from ceapnb.common.arrays import Real, Region
from ceapnb.plots.style import crosses, plane, styled

TITLES = {
    "empirical": "Empirical density",
    "pilot": "Pilot density",
    "gaussian": "Gaussian kernel estimate",
    "diffusion": "Diffusion estimate",
    "closed-form": "Closed-form estimate",
    "resampled": "Resampled estimate",
}


def draw_field(
    ax: Axes,
    values: Real,
    region: Region,
    title: str,
    poles: ArrayLike = (),
    label: str = "density",
    **colouring: Any,
) -> None:
    """Draw values [y, x] with a colour bar.

    Unless told otherwise, colour follows the square root, so that a tall peak does not hide
    the low ones.
    """
    image = ax.imshow(
        values, origin="lower", extent=region, **(colouring or {"norm": PowerNorm(0.5, vmin=0)})
    )
    ax.figure.colorbar(image, cax=ax.inset_axes((1.03, 0, 0.04, 1)), label=label)
    crosses(ax, poles)
    ax.set(title=title, xlim=region[:2], ylim=region[2:])
    plane(ax)


@styled()
def draw_estimate(
    values: Real, region: Region, method: str, poles: ArrayLike, ax: Axes | None
) -> Figure:
    """Draw one estimate, on a new figure unless axes are given."""
    ax = ax or plt.subplots(figsize=(5.4, 4.4))[1]
    draw_field(ax, values, region, TITLES[method], poles)
    figure = ax.get_figure(root=True)
    assert figure is not None
    return figure


@styled()
def draw_panels(panels: Mapping[str, Real], region: Region, poles: ArrayLike, title: str) -> Figure:
    """Draw four estimates, named by method, in the paper's arrangement."""
    shape = (region[3] - region[2]) / (region[1] - region[0])
    figure, axes = plt.subplots(2, 2, figsize=(9, 1.2 + 7.2 * shape), sharex=True, sharey=True)
    for ax, (method, values) in zip(axes.flat, panels.items(), strict=True):
        draw_field(ax, values, region, TITLES[method], poles, label="")
        ax.label_outer()
    figure.suptitle(title)
    return figure
