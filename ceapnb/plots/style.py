"""The figure style of the package and the book."""

from typing import Any

import matplotlib.pyplot as plt
import numpy as np
from cycler import cycler
from matplotlib.axes import Axes
from matplotlib.path import Path
from matplotlib.patheffects import withStroke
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

_ARMS = [(r * a, r * b) for a in (1, -1) for b in (1, -1) for r in (0.5, 1)]
_CROSS = Path(_ARMS, [Path.MOVETO, Path.LINETO] * 4)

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
    """Mark poles with crosses that show on any background, and are open to show what is under."""
    z = np.asarray(poles, complex)
    outline = [withStroke(linewidth=2.2, foreground="white")]
    ax.plot(z.real, z.imag, ls="", marker=_CROSS, c=RED, ms=12, mew=1.2, path_effects=outline)
