"""Heat maps that share one colour scale, so that a spreading density is seen to fade."""

from collections.abc import Mapping, Sequence

from matplotlib.axes import Axes
from matplotlib.colors import Normalize
from numpy.typing import ArrayLike

from ceapnb.common.arrays import Real
from ceapnb.density.grid import Region
from ceapnb.plots.style import crosses, plane


def on_one_scale(
    axes: Sequence[Axes],
    panels: Mapping[str, Real],
    region: Region,
    scale: Normalize,
    poles: ArrayLike = (),
) -> None:
    """Draw a row of densities, by title, with one colour bar at its end."""
    for ax, (title, values) in zip(axes, panels.items(), strict=True):
        image = ax.imshow(values, origin="lower", extent=region, norm=scale)
        crosses(ax, poles)
        ax.set(title=title, xlim=region[:2], ylim=region[2:])
        plane(ax)
    for ax in axes[1:]:
        ax.set(ylabel="")
        ax.tick_params(labelleft=False)
    last = axes[-1]
    bar = last.figure.colorbar(image, cax=last.inset_axes((1.04, 0, 0.05, 1)), label="density")
    bar.minorticks_off()
