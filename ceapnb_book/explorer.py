"""Figures that the reader moves, with no server. `explorer.js` draws them in the browser."""

import base64
import io
import json
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from html import escape
from importlib.resources import files
from itertools import product
from typing import Any

import numpy as np
from IPython.display import HTML, display
from matplotlib import colormaps
from numpy.typing import ArrayLike
from PIL import Image

from ceapnb.arrays import Real
from ceapnb.density.grid import Region, inside

Panel = dict[str, Any]
Frame = tuple[list[Panel], str]
"""The panels for one setting of the sliders, and a sentence to go below them."""

_COLOURS = colormaps["viridis"](np.arange(256), bytes=True)


@dataclass(frozen=True)
class Slider:
    """A label, the values on offer, and the one shown first."""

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
) -> Panel:
    """Describe a view of the plane: a density [y, x], or dots with optional discs round them."""
    z = np.ravel(dots)
    spec = {"title": title, "region": region, "poles": _rows(poles)}
    spec["dots"] = _rows(z[inside(z, region)])
    if radii is not None:
        spec["discs"] = _rows(z, radii)
    if values is not None:
        shades = np.sqrt(np.maximum(values[::-1], 0) / (values.max() or 1))
        image, buffer = Image.fromarray(np.uint8(255 * shades)), io.BytesIO()
        image.putpalette(_COLOURS[:, :3].tobytes())
        image.save(buffer, "png", optimize=True)
        spec["image"] = f"data:image/png;base64,{base64.b64encode(buffer.getvalue()).decode()}"
    return spec


def explore(sliders: Sequence[Slider], frame: Callable[..., Frame], caption: str) -> None:
    """Show `frame(*values)` for whatever values the reader sets. All are computed now."""
    frames = {}
    for setting in product(*(enumerate(slider.values) for slider in sliders)):
        places, values = zip(*setting, strict=True)
        panels, note = frame(*values)
        frames[",".join(map(str, places))] = {"panels": panels, "note": note}
    _show(sliders, {"frames": frames}, caption)


def explore_live(
    sliders: Sequence[Slider],
    expression: Any,
    symbols: Sequence[Any],
    title: str,
    region: Region,
    caption: str,
) -> None:
    """Show a SymPy expression as a density that the browser computes.

    `symbols` are x, y and then one for each slider. The first two sliders hold a point of the
    plane, which the reader can also drag.
    """
    from sympy import jscode

    live = {"code": jscode(expression), "names": list(map(str, symbols))}
    live |= {"title": title, "region": region, "colours": _COLOURS.tolist()}
    _show(sliders, {"live": live}, caption)


def _show(sliders: Sequence[Slider], content: dict[str, Any], caption: str) -> None:
    spec = json.dumps({"controls": [s.spec() for s in sliders], **content}, separators=(",", ":"))
    spec = escape(spec, quote=False).replace("'", "&#39;")
    style, script = (files(__package__).joinpath(f"explorer.{kind}") for kind in ("css", "js"))
    page = (
        f"<style>{style.read_text()}</style><script>{script.read_text()}</script>"
        f"<ceapnb-explorer data-lm-suppress-shortcuts data-spec='{spec}'></ceapnb-explorer>"
        f'<p class="legend">{escape(" ".join(caption.split()))}</p>'
    )
    display(HTML(page))
