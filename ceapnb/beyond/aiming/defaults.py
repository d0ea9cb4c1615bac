"""What a density needs and a caller with measured data may not know: a region, and σ."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ceapnb.beyond.aiming.result import BandDensity
from ceapnb.beyond.aiming.zoom import fitted_records, zoom
from ceapnb.beyond.fitting.api import fit
from ceapnb.beyond.fitting.posing.request import Request
from ceapnb.beyond.fitting.solve import solve
from ceapnb.common.arrays import Complex
from ceapnb.common.messages import Message, option
from ceapnb.common.threads import one_thread
from ceapnb.density.grid import Region, around
from ceapnb.model import scatter
from ceapnb.pencil import USE_FIT


def in_band(
    records: Complex,
    band: Sequence[float],
    dt: float,
    sigma: float | None,
    amplitudes: str,
    options: dict[str, Any],
) -> BandDensity:
    """Return the density of a band. `options` go to `estimate_density`."""
    progress = options["progress"]
    fitted = fit(records, dt=dt, sigma=sigma, band=band, amplitudes=amplitudes, progress=progress)
    return BandDensity.of(zoom(records, fitted, **options))


def completed(
    records: Complex,
    region: Region | None,
    dt: float,
    sigma: float | None,
    amplitudes: str,
    progress: bool,
) -> tuple[Complex, Region, float, str]:
    """Return a density's samples, region, σ and kind of amplitudes. A fit gives what is missing."""
    kind = "shared"
    if region is None or (amplitudes != "shared" and scatter(records)):
        # A caller who gives the region means the samples as they are.
        ends: dict[str, Any] = {} if region is None else {"start": 0, "stop": records.shape[1]}
        fitted = fit(records, dt=dt, sigma=sigma, amplitudes=amplitudes, progress=progress, **ends)
        records = fitted_records(records, fitted)
        kind = fitted.amplitude_kind
        if region is None or kind == "separate":
            sigma = fitted.sigma
        region = region or around(fitted.poles)
    with one_thread():
        return records, region, sigma or scatter(records) or _residual_noise(records), kind


def _residual_noise(records: Complex) -> float:
    solution = solve(records, Request())
    if solution.sigma <= 1e-12 * np.abs(records).max():
        raise ValueError(
            Message(
                "the data show no noise, so the Hankel pencil is singular; ",
                USE_FIT,
                ", or give ",
                option("sigma"),
                " with ",
                option("method", "resampled"),
            )
        )
    return solution.sigma
