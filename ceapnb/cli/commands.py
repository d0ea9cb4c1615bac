"""What each command does. Results go to standard output, all else to standard error."""

import sys
import warnings
from argparse import Namespace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from ceapnb import api, checks
from ceapnb.cli import documents, output
from ceapnb.cli.wording import in_flags
from ceapnb.density.grid import around
from ceapnb.reading import read_samples
from ceapnb.reading.meaning import NO_STEP, agree
from ceapnb.results import Fit, Samples
from ceapnb.zoom import zoom

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def fit(arguments: Namespace) -> None:
    files = arguments.files
    image = None if arguments.plot is None else output.image_path(arguments.plot, files, "fit")
    samples = _read(arguments)
    options = {
        name: getattr(arguments, name) for name in ("order", "noise", "decays_only", "constant")
    }
    with warnings.catch_warnings(record=True) as caught:
        result, unit = _fit(samples, arguments, **options), samples.time_unit or "sample"
    repeated = result.doubts if output.share_a_screen() and not arguments.json else ()
    for warning in (w for w in caught if str(w.message) not in repeated):  # The table has those.
        warnings.warn(warning.message, stacklevel=1)
    if image:
        _save(result.plot(unit=unit), image)
    if arguments.json:
        doubts = [in_flags(doubt) for doubt in (*result.doubts, *samples.doubts)]
        about = {"input": samples.description, "dt": samples.dt, "time_unit": unit}
        print(documents.dumps("fit", **about, warnings=doubts, **documents.fit_fields(result)))
    else:
        print(samples, in_flags(str(result.table(unit=unit, all_rows=arguments.all))), sep="\n")


def density(arguments: Namespace) -> None:
    image = output.image_path(arguments.plot, arguments.files, "density")
    samples = _read(arguments)
    options = {name: getattr(arguments, name) for name in ("grid", "seed", "bandwidth")}
    several = len(samples.data) > 1 or arguments.bandwidth != "plug-in"
    options["method"] = arguments.method or ("diffusion" if several else "resampled")
    options["progress"] = sys.stderr.isatty()
    checks.whole("grid", arguments.grid, 8, api.MOST_GRID)  # Before the fit, which takes time.
    draw = _band_density if arguments.band else _plain_density
    figure, fields, text = draw(samples, arguments, options)
    _save(figure, image)
    print(
        documents.dumps("density", input=samples.description, **fields)
        if arguments.json
        else f"{samples}\n{text}"
    )


Drawn = tuple["Figure", dict[str, Any], str]


def _plain_density(samples: Samples, arguments: Namespace, options: dict[str, Any]) -> Drawn:
    start = samples.start if arguments.start is None else arguments.start
    data = samples.data[:, slice(*checks.window(start, arguments.stop, samples.data.shape[1]))]
    remedy = "give stop or a narrow band, or filter and decimate the record"
    checks.length(data, api.MOST_DENSITY_SAMPLES, "a density", remedy)
    sigma, region, poles = arguments.sigma, arguments.region, np.empty(0, complex)
    if region is None:
        fitted = _fit(samples, arguments)
        poles, sigma, region = fitted.poles, fitted.sigma or None, around(fitted.poles)
        data = samples.data[:, fitted.start : fitted.stop]
    result = api.estimate_density(data, region, sigma=sigma, **options)
    text = f"{result}" + "\nCrosses mark the fitted poles." * bool(poles.size)
    return result.plot(poles=poles), documents.density_fields(result), text


def _band_density(samples: Samples, arguments: Namespace, options: dict[str, Any]) -> Drawn:
    if arguments.region:
        raise ValueError("--band sets what is drawn, so leave out --region")
    result = zoom(samples.data, _fit(samples, arguments), **options)
    unit = samples.time_unit or "sample"
    return result.plot(unit), documents.zoom_fields(result), str(result.table(unit))


def _fit(samples: Samples, arguments: Namespace, **options: Any) -> Fit:
    return api.fit(
        samples.data,
        dt=samples.dt or 1.0,
        sigma=arguments.sigma,
        start=samples.start or None if arguments.start is None else arguments.start,
        stop=arguments.stop,
        band=arguments.band,
        progress=sys.stderr.isatty(),
        **options,
    )


def _read(arguments: Namespace) -> Samples:
    """Read the files, and let --dt have the last word. Warn of any doubt about the step."""
    options = ("columns", "variable", "time_axis", "decimal", "channel")
    samples = read_samples(arguments.files, **{name: getattr(arguments, name) for name in options})
    if arguments.dt is not None:
        dt, doubts = checks.positive("dt", arguments.dt), []
        if samples.time_unit == "s" and not samples.doubts and not agree(dt, samples.dt or dt):
            doubts.append(f"--dt {dt:g} replaces the file's time step, {samples.dt:g}")
        description = samples.description.replace(NO_STEP, f"dt = {dt:g} s (from --dt)")
        samples = Samples(samples.data, dt, description, "s", samples.start, tuple(doubts))
    for doubt in samples.doubts:
        warnings.warn(doubt, checks.DataWarning, stacklevel=1)
    return samples


def _save(figure: "Figure", path: Path) -> None:
    output.write({path: output.rendered(figure, path.suffix)})
    print(f"ceapnb: wrote {path}", file=sys.stderr)
