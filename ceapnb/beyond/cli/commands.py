"""What each command does. Results go to standard output, all else to standard error."""

import sys
import warnings
from argparse import Namespace
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from ceapnb.beyond.aiming.zoom import fitted_records, zoom
from ceapnb.beyond.cli import documents, output
from ceapnb.beyond.fitting import api
from ceapnb.beyond.fitting.arguments import window
from ceapnb.beyond.fitting.result import Fit
from ceapnb.beyond.reading import read_samples
from ceapnb.beyond.reading.result import Samples
from ceapnb.common import checks
from ceapnb.common.messages import for_command, message_of
from ceapnb.density.api import MOST_DENSITY_SAMPLES, MOST_GRID, estimate_density
from ceapnb.density.grid import around

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class _Drawn(NamedTuple):
    """A density as a figure, as the fields of its JSON, and as text."""

    figure: "Figure"
    fields: dict[str, Any]
    text: str


def fit(arguments: Namespace) -> None:
    image = _optional_image(arguments, "fit")
    if arguments.csv:
        output.check_table_path(arguments.csv, arguments.files, image)
    samples = _read(arguments)
    unit = samples.time_unit or "sample"
    with warnings.catch_warnings(record=True) as caught:
        result = _fit(
            samples,
            arguments,
            order=arguments.order,
            noise=arguments.noise,
            decays_only=arguments.decays_only,
            constant=arguments.constant,
        )
    _pass_on(caught, result.doubts, arguments)

    files = {}
    if image:
        files[image] = output.rendered(result.plot(unit=unit), image.suffix)
    if arguments.csv:
        files[arguments.csv] = documents.fit_csv(result).encode()
    _write(files)
    if arguments.json:
        about = documents.input_fields(samples, result.doubts)
        print(documents.dumps("fit", **about, **documents.fit_fields(result)))
    else:
        print(for_command(samples.description))
        print(for_command(result.table(unit=unit, all_rows=arguments.all).text()))


def one_or_two(arguments: Namespace) -> None:
    from ceapnb.beyond.pair_test.api import one_or_two as test  # Its filters are slow to import.

    image = _optional_image(arguments, "one-or-two")
    samples = _read(arguments)
    unit = samples.time_unit or "sample"
    with warnings.catch_warnings(record=True) as caught:
        result = test(
            samples.data,
            arguments.near,
            draws=arguments.draws,
            seed=arguments.seed,
            noise=arguments.noise,
            constant=arguments.constant,
            **_measurement(samples, arguments),
        )
    _pass_on(caught, result.doubts, arguments)

    if image:
        _save(result.plot(unit=unit), image)
    if arguments.json:
        about = documents.input_fields(samples, result.doubts)
        print(documents.dumps("one-or-two", **about, **documents.pair_test_fields(result)))
    else:
        print(for_command(samples.description))
        print(for_command(result.table(unit=unit).text()))


def density(arguments: Namespace) -> None:
    image = output.image_path(arguments.plot, arguments.files, "density")
    samples = _read(arguments)
    checks.whole("grid", arguments.grid, 8, MOST_GRID)  # Before the fit, which takes time.
    options = {
        "method": arguments.method or _default_method(samples, arguments),
        "grid": arguments.grid,
        "seed": arguments.seed,
        "bandwidth": arguments.bandwidth,
        "progress": sys.stderr.isatty(),
    }
    draw = _band_density if arguments.band else _plain_density
    drawn = draw(samples, arguments, options)

    _save(drawn.figure, image)
    description = for_command(samples.description)
    if arguments.json:
        print(documents.dumps("density", input=description, **drawn.fields))
    else:
        print(description)
        print(drawn.text)


def _default_method(samples: Samples, arguments: Namespace) -> str:
    """One record has too few eigenvalues for the diffusion, unless a bandwidth asks for it."""
    if len(samples.data) == 1 and arguments.bandwidth == "plug-in":
        return "resampled"
    return "diffusion"


def _plain_density(samples: Samples, arguments: Namespace, options: dict[str, Any]) -> _Drawn:
    first, last = window(_start(samples, arguments), arguments.stop, samples.data.shape[1])
    data = samples.data[:, first:last]
    checks.length(data, MOST_DENSITY_SAMPLES, "a density", api.SHORTEN_THE_RECORD)
    sigma = arguments.sigma
    region = arguments.region
    amplitudes = arguments.amplitudes
    poles = np.empty(0, complex)
    if region is None:
        fitted = _fit(samples, arguments)
        poles = fitted.poles
        region = around(poles)
        sigma = fitted.sigma or None
        data = fitted_records(samples.data, fitted)
        amplitudes = fitted.amplitude_kind

    dt = samples.dt or 1.0
    result = estimate_density(data, region, sigma=sigma, dt=dt, amplitudes=amplitudes, **options)
    text = str(result.table(unit=samples.time_unit))
    if poles.size:
        text += "\nCrosses mark the fitted poles."
    return _Drawn(result.plot(poles=poles), documents.density_fields(result), text)


def _band_density(samples: Samples, arguments: Namespace, options: dict[str, Any]) -> _Drawn:
    if arguments.region:
        raise ValueError("--band sets what is drawn, so leave out --region")
    result = zoom(samples.data, _fit(samples, arguments), **options)
    unit = samples.time_unit or "sample"
    text = for_command(result.table(unit).text())
    return _Drawn(result.plot(unit), documents.zoom_fields(result), text)


def _fit(samples: Samples, arguments: Namespace, **options: Any) -> Fit:
    return api.fit(samples.data, **_measurement(samples, arguments), **options)


def _measurement(samples: Samples, arguments: Namespace) -> dict[str, Any]:
    """Return the arguments that a fit and a test both take from the file and the options."""
    return {
        "dt": samples.dt or 1.0,
        "sigma": arguments.sigma,
        "start": _start(samples, arguments),
        "stop": arguments.stop,
        "band": arguments.band,
        "amplitudes": arguments.amplitudes,
        "progress": sys.stderr.isatty(),
    }


def _optional_image(arguments: Namespace, purpose: str) -> Path | None:
    if arguments.plot is None:
        return None
    return output.image_path(arguments.plot, arguments.files, purpose)


def _pass_on(
    caught: list[warnings.WarningMessage], doubts: tuple[str, ...], arguments: Namespace
) -> None:
    """Warn again. A table ends with its doubts, and one screen need not show them twice."""
    table_is_beside_warnings = output.share_a_screen() and not arguments.json
    for warning in caught:
        if not (table_is_beside_warnings and message_of(warning.message) in doubts):
            warnings.warn(warning.message, stacklevel=1)


def _start(samples: Samples, arguments: Namespace) -> int | None:
    """Return the first sample to use. None leaves the fit to look for a lead-in."""
    if arguments.start is not None:
        return int(arguments.start)
    return samples.start or None


def _read(arguments: Namespace) -> Samples:
    """Read the files, and warn of any doubt about them."""
    samples = read_samples(
        arguments.files,
        columns=arguments.columns,
        variable=arguments.variable,
        time_axis=arguments.time_axis,
        decimal=arguments.decimal,
        channel=arguments.channel,
        dt=arguments.dt,
        linear=arguments.linear,
        amplitudes=arguments.amplitudes,
        start=arguments.start,
        stop=arguments.stop,
    )
    # The reader reminds its caller to use only the stretch that it checked, as every command does.
    doubts = [d for d in samples.doubts if not {"start", "stop"} <= set(message_of(d).options)]
    samples = replace(samples, doubts=tuple(doubts))
    for doubt in samples.doubts:
        warnings.warn(checks.DataWarning(doubt), stacklevel=1)
    return samples


def _save(figure: "Figure", path: Path) -> None:
    _write({path: output.rendered(figure, path.suffix)})


def _write(files: dict[Path, bytes]) -> None:
    output.write(files)
    for path in files:
        print(f"ceapnb: wrote {path}", file=sys.stderr)
