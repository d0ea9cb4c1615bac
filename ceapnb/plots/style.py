"""The figure style of the package and the book."""

from typing import Any

import matplotlib.pyplot as plt
import numpy as np
from cycler import cycler
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.patheffects import withStroke
from matplotlib.ticker import FuncFormatter
from numpy.typing import ArrayLike

# The palette of Okabe and Ito, which colour-blind readers can tell apart.
BLUE, RED, GREEN, PINK, ORANGE, SKY = (
    "#0072B2",
    "#D55E00",
    "#009E73",
    "#CC79A7",
    "#E69F00",
    "#56B4E9",
)
GREY = "#777777"
POLE_COLOUR = "#c00000"

STYLE: dict[Any, Any] = {
    "axes.prop_cycle": cycler(color=[BLUE, RED, GREEN, PINK, ORANGE, SKY, "black", GREY]),
    "axes.spines.right": False,
    "axes.spines.top": False,
    "axes.titlesize": "medium",
    "figure.constrained_layout.use": True,
    "figure.figsize": (7.5, 3.2),
    "font.size": 10,
    "image.cmap": "viridis",
    "legend.frameon": False,
    "lines.markersize": 4,
}


def styled() -> Any:
    """Return a context, or decorator, that applies the style."""
    return plt.rc_context(STYLE)


def plane(ax: Axes) -> None:
    """Make the axes a view of the complex plane, with the unit circle, at their present limits."""
    limits = {"xlim": ax.get_xlim(), "ylim": ax.get_ylim()}
    circle = np.exp(2j * np.pi * np.linspace(0, 1, 721))
    ax.plot(circle.real, circle.imag, ":", color="#aaaaaa", linewidth=0.8, zorder=1)
    ax.set(xlabel="Re z", ylabel="Im z", aspect="equal", **limits)


def crosses(ax: Axes, poles: ArrayLike) -> None:
    """Mark poles with crosses, so small that close ones stay apart and a peak shows round them.

    A white outline makes them show on any background.
    """
    z = np.asarray(poles, complex)
    ax.plot(
        z.real,
        z.imag,
        linestyle="none",
        marker="x",
        color=POLE_COLOUR,
        markersize=5,
        markeredgewidth=1.2,
        path_effects=[withStroke(linewidth=2.2, foreground="white")],
        zorder=5,
    )


def _prefixed(axis: Axis, name: str, unit: str) -> None:
    """Label an axis with the SI prefix that suits its range, and scale its ticks to match."""
    power = int(np.clip(np.log10(np.abs(axis.get_view_interval()).max() or 1) // 3, -5, 4))
    axis.set_major_formatter(FuncFormatter(lambda value, _: f"{value / 1000.0**power:z.10g}"))
    axis.set_label_text(f"{name} ({'fpnµm kMGT'[power + 5].strip()}{unit})")


def time_axis(axis: Axis, unit: str) -> None:
    if unit == "s":
        _prefixed(axis, "time", "s")
    else:
        axis.set_label_text(f"time ({'samples' if unit == 'sample' else unit})", parse_math=False)


def frequency_axis(axis: Axis, unit: str) -> None:
    if unit == "s":
        _prefixed(axis, "frequency", "Hz")
    else:
        axis.set_label_text(f"frequency (cycles/{unit})", parse_math=False)
