"""Draw what each method made of one draw, side by side."""

from collections.abc import Mapping

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Circle
from matplotlib.patheffects import withStroke

from ceapnb.common.arrays import Complex
from ceapnb.density.grid import Grid, Region, inside
from ceapnb.density.result import Density
from ceapnb.experiment.methods import Fitted, Picture, Poles
from ceapnb.experiment.periodogram import Periodogram
from ceapnb.model import DISC_95
from ceapnb.plots.density import TITLES, draw_field
from ceapnb.plots.style import BLUE, POLE_COLOUR, crosses, plane, styled

_TALLEST_PANEL = 1.5
"""The greatest height of a panel, over its width. A taller region is drawn narrower."""


@styled()
def draw_pictures(
    pictures: Mapping[str, Picture], view: Region, poles: Complex, title: str, rings: int = 0
) -> Figure:
    """Draw a panel for each picture. Four stand two by two, as in the paper's figures.

    A ring is put round each of the highest peaks of a density, up to `rings` of them.
    """
    across = 2 if len(pictures) in (2, 4) else min(len(pictures), 3)
    down = -(-len(pictures) // across)
    shape = np.clip((view[3] - view[2]) / (view[1] - view[0]), 1 / _TALLEST_PANEL, _TALLEST_PANEL)
    width = 9 if across > 1 else 5.4
    height = 0.4 + down * (0.7 + 0.7 * shape * width / across)
    figure, axes = plt.subplots(down, across, figsize=(width, height), squeeze=False)

    for ax, picture in zip(axes.flat, pictures.values(), strict=False):
        draw_picture(ax, picture, view, poles)
        if isinstance(picture, Density):
            _draw_rings(ax, picture.peaks[:rings])
    # Beside a colour bar, the next panel's "Im z" would be taken for the bar's label.
    for ax in axes[:, 1:].flat:
        if ax.get_ylabel() == "Im z":
            ax.set_ylabel("")
    for ax in axes.flat[len(pictures) :]:
        ax.remove()
    figure.suptitle(title)
    return figure


def draw_picture(ax: Axes, picture: Picture, view: Region, poles: Complex) -> None:
    """Draw the part of one picture that lies in `view`, and mark the true poles."""
    if isinstance(picture, Density):
        draw_field(ax, picture.values, picture.region, TITLES[picture.method], poles, label="")
        ax.set(xlim=view[:2], ylim=view[2:])
    elif isinstance(picture, Periodogram):
        _draw_periodogram(ax, picture, view, poles)
    elif isinstance(picture, Poles):
        _draw_poles(ax, picture.poles, picture.name, view, poles)
    else:
        _draw_fit(ax, picture, view, poles)
    ax.locator_params(nbins=4)


def _draw_rings(ax: Axes, peaks: Complex) -> None:
    """Put a white ring round each peak. A dark outline makes it show on the brightest of them."""
    outline = withStroke(linewidth=2, foreground="black")
    ax.plot(peaks.real, peaks.imag, "wo", fillstyle="none", markersize=9, path_effects=[outline])


def _draw_fit(ax: Axes, fit: Fitted, view: Region, poles: Complex) -> None:
    for pole, error in zip(fit.poles, fit.pole_errors, strict=True):
        ax.add_patch(Circle((pole.real, pole.imag), DISC_95 * error, color=BLUE, alpha=0.25))
    _draw_poles(ax, fit.poles, "Fit, with 95% discs", view, poles)


def _draw_poles(ax: Axes, found: Complex, title: str, view: Region, poles: Complex) -> None:
    ax.plot(found.real, found.imag, "o", color=BLUE, markersize=4)
    crosses(ax, poles)
    ax.set_title(title, parse_math=False)
    ax.set(xlim=view[:2], ylim=view[2:])
    plane(ax)


def _draw_periodogram(ax: Axes, spectrum: Periodogram, view: Region, poles: Complex) -> None:
    """Draw the power at the frequencies under which the view is seen from the origin."""
    centre = complex(np.mean(view[:2]), np.mean(view[2:]))
    middle = np.angle(centre) / (2 * np.pi)

    def unwrapped(frequencies: Complex) -> Complex:
        """Add whole cycles, so that a view across the frequency 1/2 is not cut in two."""
        return middle + (frequencies - middle + 0.5) % 1 - 0.5

    seen = unwrapped(np.angle(Grid(view, 32).points) / (2 * np.pi))
    frequencies = unwrapped(spectrum.frequencies)
    order = np.argsort(frequencies)
    shown = order[(seen.min() <= frequencies[order]) & (frequencies[order] <= seen.max())]
    ax.plot(frequencies[shown], spectrum.power[shown], color=BLUE)
    for frequency in unwrapped(np.angle(poles[inside(poles, view)]) / (2 * np.pi)):
        ax.axvline(frequency, color=POLE_COLOUR, linestyle="--", linewidth=1)
    ax.set(title="Periodogram", xlabel="frequency (cycles/sample)", ylabel="power", ylim=(0, None))
    ax.set_box_aspect(np.clip((view[3] - view[2]) / (view[1] - view[0]), 0.5, _TALLEST_PANEL))
