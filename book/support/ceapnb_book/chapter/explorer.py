"""Figures that the reader moves, with no server. `explorer.js` draws them in the browser.

Each also carries a still picture of a few settings. That is what shows where no script runs: on
paper, and in a downloaded notebook that has not been run yet.
"""

import base64
import io
import json
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from html import escape
from importlib.resources import files
from itertools import product
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
from IPython.display import HTML, display
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.patches import Circle
from numpy.typing import ArrayLike
from PIL import Image

from ceapnb.common.arrays import Real
from ceapnb.density.grid import Grid, Region, inside
from ceapnb.plots.style import BLUE, crosses, plane
from ceapnb_book.chapter.page import as_png

Panel = dict[str, Any]
Frame = tuple[list[Panel], str]
"""The panels for one setting of the sliders, and a sentence to go below them."""

_COLOURS = colormaps["viridis"](np.arange(256), bytes=True)

_ONLY_A_STILL = "This is a still. The figure moves on its web page, and when you run its cell."


@dataclass(frozen=True)
class Slider:
    """A label, the values on offer, and the one shown first. Words get a menu instead."""

    label: str
    values: Sequence[Any]
    first: Any

    def spec(self) -> dict[str, Any]:
        values = np.asarray(self.values).tolist()
        return {"label": self.label, "values": values, "start": values.index(self.first)}


def _rows(z: ArrayLike, *more: ArrayLike) -> list[list[float]]:
    return np.column_stack([np.real(z), np.imag(z), *more]).round(4).tolist()


def panel(
    title: str,
    region: Region,
    poles: ArrayLike,
    *,
    values: Real | None = None,
    dots: ArrayLike = (),
    radii: ArrayLike | None = None,
    top: float | None = None,
    rings: Sequence[tuple[complex, float]] = (),
) -> Panel:
    """Describe a view of the plane: a density [y, x], or dots with optional discs round them.

    `top` is the density that gets the brightest colour. By default it is the panel's greatest.
    `rings` holds the centres and radii of dashed circles, to be drawn over a density.
    """
    z = np.ravel(dots)
    spec = {"title": title, "region": region, "poles": _rows(poles)}
    spec["dots"] = _rows(z[inside(z, region)])
    if radii is not None:
        spec["discs"] = _rows(z, radii)
    if rings:
        spec["rings"] = _rows(*zip(*rings, strict=True))
    if values is not None:
        shades = np.sqrt(np.clip(values[::-1] / (top or values.max() or 1), 0, 1))
        image, buffer = Image.fromarray(np.uint8(255 * shades)), io.BytesIO()
        image.putpalette(_COLOURS[:, :3].tobytes())
        image.save(buffer, "png", optimize=True)
        spec["image"] = f"data:image/png;base64,{base64.b64encode(buffer.getvalue()).decode()}"
    return spec


def explore(
    sliders: Sequence[Slider],
    frame: Callable[..., Frame],
    caption: str,
    stills: Sequence[Sequence[Any]] = (),
) -> None:
    """Show `frame(*values)` for whatever values the reader sets. All are computed now.

    `stills` lists the settings for the still picture. By default it has the first setting.
    """
    frames, by_values = {}, {}
    for setting in product(*(enumerate(slider.values) for slider in sliders)):
        places, values = zip(*setting, strict=True)
        panels, note = frame(*values)
        frames[",".join(map(str, places))] = {"panels": panels, "note": note}
        by_values[values] = panels
    rows = {
        _described(sliders, values): by_values[tuple(values)]
        for values in stills or [[slider.first for slider in sliders]]
    }
    _show(sliders, {"frames": frames}, caption, _still(rows))


def explore_live(
    sliders: Sequence[Slider],
    expression: Any,
    symbols: Sequence[Any],
    title: str,
    region: Region,
    caption: str,
    stills: Sequence[Sequence[Any]] = (),
) -> None:
    """Show a SymPy expression as a density that the browser computes.

    `symbols` are x, y and then one for each slider. The first two sliders hold a point of the
    plane, which the reader can also drag. `stills` is as in `explore`.
    """
    from sympy import jscode, lambdify

    live = {"code": jscode(expression), "names": list(map(str, symbols))}
    live |= {"title": title, "region": region, "colours": _COLOURS.tolist()}

    density, points = lambdify(symbols, expression), Grid(region, 96).points
    panels = []
    for values in stills or [[slider.first for slider in sliders]]:
        heights = density(points.real, points.imag, *values)
        pole = complex(*values[:2])
        panels.append(panel(_described(sliders, values), region, [pole], values=heights))
    _show(sliders, {"live": live}, caption, _still({title: panels}))


def _described(sliders: Sequence[Slider], values: Sequence[Any]) -> str:
    pairs = zip(sliders, values, strict=True)
    return ", ".join(f"{slider.label} = {value}" for slider, value in pairs)


def _still(rows: Mapping[str, list[Panel]]) -> str:
    """Draw rows of panels, each under its title, and return the picture as HTML."""
    across = max(1, *map(len, rows.values()))
    side = min(8 / across, 3.2)
    figure = plt.figure(figsize=(side * across, (side + 0.55) * len(rows)))
    parts = figure.subfigures(len(rows), squeeze=False).flat
    for part, (title, panels) in zip(parts, rows.items(), strict=True):
        part.suptitle(title, fontsize="medium", fontweight="bold")
        for ax, spec in zip(part.subplots(1, across, squeeze=False).flat, panels, strict=False):
            _draw_panel(ax, spec)
    alt = escape(f"A still of the live figure, for {'; '.join(rows)}")
    picture = f'<img alt="{alt}" src="data:image/png;base64,{as_png(figure, 100)}">'
    return f'<div class="still">{picture}<p><small>{_ONLY_A_STILL}</small></p></div>'


def _draw_panel(ax: Axes, spec: Panel) -> None:
    """Draw with Matplotlib what `panelHtml` in explorer.js draws in the browser."""
    region = spec["region"]
    dots, poles = (np.reshape(spec[name], (-1, 2)) @ [1, 1j] for name in ("dots", "poles"))
    if "image" in spec:
        png = base64.b64decode(spec["image"].partition(",")[2])
        ax.imshow(Image.open(io.BytesIO(png)).convert("RGB"), extent=region)
        ax.plot(dots.real, dots.imag, "o", color="white", markeredgecolor="black")
    else:
        ax.plot(dots.real, dots.imag, "o", color=BLUE, markersize=3)
    for x, y, radius in spec.get("discs", []):
        ax.add_patch(Circle((x, y), radius, color=BLUE, alpha=0.25))
    for x, y, radius in spec.get("rings", []):
        ax.add_patch(Circle((x, y), radius, color="white", fill=False, linestyle="--"))
    crosses(ax, poles)
    ax.set(xlim=region[:2], ylim=region[2:])
    ax.set_title(spec["title"], fontsize="small")
    plane(ax)
    ax.locator_params(nbins=3)
    ax.label_outer()


def _show(sliders: Sequence[Slider], content: dict[str, Any], caption: str, still: str) -> None:
    spec = json.dumps({"controls": [s.spec() for s in sliders], **content}, separators=(",", ":"))
    spec = escape(spec, quote=False).replace("'", "&#39;")
    style, script = (files(__package__).joinpath(f"explorer.{kind}") for kind in ("css", "js"))
    page = (
        f"<style>{style.read_text()}</style><script>{script.read_text()}</script>"
        f"<ceapnb-explorer data-lm-suppress-shortcuts data-spec='{spec}'></ceapnb-explorer>{still}"
        f'<p class="legend"><i>{escape(" ".join(caption.split()))}</i></p>'
    )
    display(HTML(page))
