"""The JSON and the CSV that the commands write. The book's page on commands describes them."""

import csv
import io
import json
from typing import Any

import numpy as np

from ceapnb.beyond.aiming.zoom import Zoom
from ceapnb.beyond.fitting.listing import ROW_KEYS
from ceapnb.beyond.fitting.result import Fit, components
from ceapnb.beyond.pair_test.result import CAVEATS, PairTest
from ceapnb.beyond.reading.result import Samples
from ceapnb.common.messages import for_command
from ceapnb.common.version import VERSION
from ceapnb.density.result import Density

FORMAT_VERSION = 1


def dumps(kind: str, **content: Any) -> str:
    """Return strict JSON: a complex number is [re, im], and one that is not finite is null."""
    document = {"format": f"ceapnb-{kind}", "format_version": FORMAT_VERSION}
    document |= {"version": VERSION, **content}
    return json.dumps(_plain(document), indent=2, allow_nan=False)


def _plain(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple | np.ndarray):
        return [_plain(item) for item in value]
    if isinstance(value, complex):
        return _plain([value.real, value.imag])
    if isinstance(value, float) and not np.isfinite(value):
        return None
    return value


def input_fields(samples: Samples, doubts: tuple[str, ...]) -> dict[str, Any]:
    """Return how the files were read, with the doubts about them and about a result."""
    return {
        "input": for_command(samples.description),
        "dt": samples.dt,
        "time_unit": samples.time_unit or "sample",
        "warnings": [for_command(doubt) for doubt in (*doubts, *samples.doubts)],
    }


def fit_fields(result: Fit) -> dict[str, Any]:
    names = (
        "order sigma poles pole_errors amplitudes amplitude_errors "
        "frequencies frequency_errors decay_rates decay_rate_errors "
        "quality_factors quality_factor_errors damping_ratios damping_ratio_errors shares "
        "departures start stop band noise notes "
        "amplitude_kind record_amplitudes record_amplitude_errors record_sigmas shown_record"
    )
    parts = components(result)
    rows = [dict(zip(parts, row, strict=True)) for row in zip(*parts.values(), strict=True)]
    fields = {name: getattr(result, name) for name in names.split()}
    return {**fields, "real": np.isrealobj(result.mean), "components": rows}


def fit_csv(result: Fit) -> str:
    """Return the rows of a fit, with a header even if there are none. None is an empty cell."""
    text = io.StringIO()
    writer = csv.DictWriter(text, ROW_KEYS, lineterminator="\n")
    writer.writeheader()
    writer.writerows(result.rows())
    return text.getvalue()


def pair_test_fields(result: PairTest) -> dict[str, Any]:
    names = "near p_value gain draws seed simulated_gains"
    return {name: getattr(result, name) for name in names.split()} | {
        "notes": CAVEATS,
        "one": fit_fields(result.one),
        "two": fit_fields(result.two),
        "single": result.single.tolist(),
        "pair": result.pair.tolist(),
    }


def density_fields(result: Density) -> dict[str, Any]:
    names = (
        "method region sigma noise_ratio amplitude_kind peaks located_peaks "
        "peak_frequencies peak_decay_rates resolution bandwidths"
    )
    return {name: getattr(result, name) for name in names.split()} | {"grid": len(result.x)}


def zoom_fields(result: Zoom) -> dict[str, Any]:
    rates = result.peaks
    poles = np.exp(rates * result.fit.dt)
    return density_fields(result.density) | {
        "sigma": result.fit.sigma,
        "peaks": poles,
        "located_peaks": poles,
        "band": result.band,
        "peak_frequencies": rates.imag / (2 * np.pi),
        "peak_decay_rates": -rates.real,
        "peak_decay_is_readable": result.decay_is_readable.tolist(),
        "frequency_resolution": result.frequency_resolution,
        "decay_rate_resolution": result.decay_rate_resolution,
    }
