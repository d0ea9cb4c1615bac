"""What the caller knows and wants, and the problem that follows from it."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from ceapnb.beyond.fitting.posing.band import Band
from ceapnb.beyond.fitting.posing.problem import Problem, tell_nobody
from ceapnb.beyond.fitting.posing.rounding import band_error, storage_error
from ceapnb.beyond.fitting.posing.whitening import WHITE, Noise
from ceapnb.common.arrays import Complex, Real


@dataclass(frozen=True, eq=False)
class Request:
    """The checked arguments of `ceapnb.fit`, with time counted in samples."""

    sigma: float | Real | None = None
    order: int | None = None
    noise: str = "white"
    band: tuple[float, float] | None = None
    decays_only: bool = False
    constant: bool = False
    report: Callable[[int], object] = tell_nobody
    separate: bool = False
    """Whether each record has amplitudes of its own, so that they must not be averaged."""

    @property
    def weighted(self) -> bool:
        """Whether there is a σ for each sample."""
        return isinstance(self.sigma, np.ndarray)

    @property
    def colour_was_asked(self) -> bool:
        """Whether a colour is to be fitted without having to beat white noise.

        The noise is still taken as white if there is too little of it to learn from: if the record
        is very short, or is fitted to its last digit.
        """
        return self.noise in ("coloured", "colored")

    def short_band(self, n: int, real: bool) -> Band | None:
        """Return the band to cut out, or None if the whole record must be fitted."""
        if self.band is None:
            return None
        # Cutting out a band mixes the samples, so that they lose their own weights.
        if self.weighted or self.noise == "poisson":
            return None
        # It also moves frequency 0, where these two hold their poles.
        if self.decays_only or self.constant:
            return None
        return Band.around(*self.band, n, real)

    def shortened(self, data: Complex) -> tuple[Complex, Band | None]:
        """Return records of shape (R, n) cut down to the `short_band`, and that band."""
        band = self.short_band(data.shape[1], np.isrealobj(data))
        if band is None:
            return data, None
        return np.array([band.shorten(record) for record in data]), band


def pose(data: Complex, request: Request) -> tuple[Problem, float]:
    """Cut any band out of records of shape (R, n), average them, and scale the mean to size 1.

    Return the problem, and the unit by which the data were divided.
    """
    count, n = data.shape
    records, band = request.shortened(data)
    mean = records.mean(axis=0)
    unit = float(np.abs(mean).max()) or 1.0

    storage = 0.0
    if band is not None:
        storage = band_error(mean / unit, n)
    elif count == 1 and request.sigma is None:
        storage = storage_error(mean, unit)

    contrasts = _contrasts(records, mean) / unit
    problem = Problem(mean / unit, contrasts=contrasts, band=band, storage=storage)
    return _as_requested(problem, request, unit, n), unit


def pose_separately(data: Complex, request: Request, levels: Real) -> tuple[Problem, Real]:
    """Pose records of shape (R, n) side by side, given the relative level of each one's noise.

    Return the problem, and the unit by which each record was divided.
    """
    n = data.shape[1]
    records, band = request.shortened(data)
    size = float(np.abs(records.T / levels).max()) or 1.0
    units = size * levels
    y = records.T / units

    storage = 0.0
    if band is not None:
        storage = band_error(y, n)
    elif request.sigma is None:
        storage = sum(map(storage_error, records, units))
    return _as_requested(Problem(y, band=band, storage=storage), request, size, n), units


def _as_requested(problem: Problem, request: Request, unit: float, n: int) -> Problem:
    """Add what the caller knows about the poles and the noise of records of n samples."""
    problem = replace(
        problem, decays_only=request.decays_only, constant=request.constant, report=request.report
    )
    if request.sigma is None:
        return problem
    if isinstance(request.sigma, np.ndarray):
        return problem.under(*Noise.scaled(request.sigma / unit))
    share_in_band = (len(problem.y) / n) ** 0.5  # A band holds only its share of white noise.
    return problem.under(WHITE, request.sigma * share_in_band / unit)


def _contrasts(records: Complex, mean: Complex) -> Complex:
    """Return R - 1 orthonormal combinations of the records, in which the signal cancels.

    They are the rows, after the first, of the Householder reflection that maps the mean onto the
    first record. So they are independent, and each has the noise of one record.
    """
    return records[1:] - mean - (records[0] - mean) / (1 + np.sqrt(len(records)))
