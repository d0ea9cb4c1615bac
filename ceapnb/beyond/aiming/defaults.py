"""What a density needs and a caller with measured data may not know: a region, and σ."""

import warnings
from collections.abc import Sequence
from typing import Any

import numpy as np

from ceapnb.beyond.aiming.result import BandDensity
from ceapnb.beyond.aiming.zoom import fitted_records, zoom
from ceapnb.beyond.fitting.api import fit
from ceapnb.beyond.fitting.posing.request import Request
from ceapnb.beyond.fitting.result import Fit
from ceapnb.beyond.fitting.solve import solve
from ceapnb.common.arrays import Complex
from ceapnb.common.checks import DataWarning
from ceapnb.common.messages import Message, message_of, option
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
    fitted = None
    if region is None:
        fitted = fit(records, dt=dt, sigma=sigma, amplitudes=amplitudes, progress=progress)
        region = around(fitted.poles)
    elif amplitudes != "shared" and scatter(records):
        fitted = _fit_if_separate(records, dt, sigma, amplitudes)

    kind = "shared"
    if fitted is not None:
        records = fitted_records(records, fitted)
        sigma = fitted.sigma
        kind = fitted.amplitude_kind
    with one_thread():
        return records, region, sigma or scatter(records) or _residual_noise(records), kind


def _fit_if_separate(
    records: Complex, dt: float, sigma: float | None, amplitudes: str
) -> Fit | None:
    """Return the fit of all the samples, unless it finds that the records are repeats.

    The density then has no use for the fit, so only a doubt about that finding is passed on.
    """
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", DataWarning)
        n = records.shape[1]
        fitted = fit(records, dt=dt, sigma=sigma, amplitudes=amplitudes, start=0, stop=n)
    is_separate = fitted.amplitude_kind == "separate"
    for doubt in fitted.doubts:
        if is_separate or "amplitudes" in message_of(doubt).options:
            warnings.warn(doubt, DataWarning, stacklevel=4)
    return fitted if is_separate else None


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
