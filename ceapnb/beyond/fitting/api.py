"""`fit`: check the arguments, solve, gather the doubts, and wrap the result."""

import warnings
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike
from tqdm import tqdm

from ceapnb.beyond.fitting import arguments
from ceapnb.beyond.fitting.noise.choice import are_counts
from ceapnb.beyond.fitting.posing.request import Request
from ceapnb.beyond.fitting.posing.window import signal_window
from ceapnb.beyond.fitting.report.clipping import clipping
from ceapnb.beyond.fitting.report.doubts import doubts
from ceapnb.beyond.fitting.report.late_start import late_start
from ceapnb.beyond.fitting.result import Fit, fit_from
from ceapnb.beyond.fitting.solve import NOISES, separately_if_plainer, solve
from ceapnb.common import checks
from ceapnb.common.arrays import Complex
from ceapnb.common.checks import MOST_FIT_SAMPLES
from ceapnb.common.messages import Message, option
from ceapnb.common.threads import one_thread
from ceapnb.repeats import records_differ

MOST_BAND_SAMPLES = 2**24
MOST_ORDER = 256

NARROW_THE_BAND = Message("give a narrower ", option("band"), ", or give ", option("stop"))
SHORTEN_THE_RECORD = Message(
    "give ", option("stop"), " or a narrow ", option("band"), ", or filter and decimate the record"
)


def fit(
    data: ArrayLike,
    *,
    dt: float = 1.0,
    sigma: ArrayLike | None = None,
    order: int | None = None,
    progress: bool = False,
    noise: str = "auto",
    start: int | None = None,
    stop: int | None = None,
    band: Sequence[float] | None = None,
    decays_only: bool = False,
    constant: bool = False,
    amplitudes: str = "auto",
) -> Fit:
    """Find the poles ξ and amplitudes c of `d[k] = Σ c ξ**k + noise`, and how many there are.

    The fit is maximum likelihood: on the mean of records that repeat one signal, and on all the
    records together if each has amplitudes of its own. Real data give real poles and exact
    conjugate pairs. Its work has a limit, which grows with the record. If that is reached, the
    best fit so far is returned with a doubt.

    Args:
        data: samples at equal steps, real or complex, of shape (n,) or (records, n).
        dt: the time between samples. Frequencies and decay rates are per unit of it.
        sigma: the noise of one record, `sqrt(E|ε|²)`: a number, or one for each sample.
            By default it comes from the scatter of the replicates or from the residual.
            If the noise is coloured, the fit and its errors use the level that is measured
            from the data, even when this is given.
        order: the number of poles, at most n/2. A real oscillation takes two. By default
            the data choose it, and pure noise gives 0.
        progress: show the order reached so far, on standard error.
        noise: `"auto"` finds out whether the noise is coloured, varies along the record or
            is that of counts. `"white"`, `"coloured"` (or `"colored"`) and `"poisson"` say so.
        start: the first sample to use, as in a slice. Amplitudes refer to it. By default a
            lead-in is left out, with a warning. 0 keeps it.
        stop: the end of that slice. By default padding is left out, with a warning.
        band: `(low, high)`, in the units of the frequencies. Only lines within it are
            returned, with their conjugates if the data are real. Others may lie outside.
        decays_only: allow no oscillation. A rate that cannot be told from zero becomes a
            constant background, as it also does for Poisson counts.
        constant: hold one pole at exactly 1, for a signal that sits on an offset. It counts in
            the order.
        amplitudes: `"shared"` if the records repeat one signal, so that their mean is fitted.
            `"separate"` if they share only their poles, as the scans of a phase cycle do, or
            several sensors on one beam. Each record then has its own amplitudes and, unless
            `sigma` is given, its own level of noise. `"auto"` takes them as separate if they
            differ by more than noise, and says so in the notes. Poisson counts cannot cancel, so
            they are always added up.

    Raises:
        ValueError: for data that are not finite, too short or too long, and for an argument
            out of range. The message names the cause.

    Warns:
        DataWarning: for each of the result's `doubts`, and if the axes of `data` seem swapped.

    Example:
        >>> import numpy as np
        >>> t = 0.01 * np.arange(200)
        >>> result = fit(np.exp((-2 + 2j * np.pi * 7) * t), dt=0.01)
        >>> result.order, result.frequencies.round(6), result.decay_rates.round(6)
        (1, array([7.]), array([2.]))
    """
    records = checks.records(data)
    dt = checks.step(dt)
    noise = checks.one_of("noise", noise, NOISES)
    amplitudes = checks.one_of("amplitudes", amplitudes, checks.AMPLITUDES)
    total = records.shape[1]
    first, last = arguments.window(start, stop, total)
    constant = checks.flag("constant", constant)
    request = Request(
        sigma=arguments.sigmas(sigma, total, first, last),
        order=None if order is None else checks.whole("order", order, int(constant)),
        noise=noise,
        band=None if band is None else arguments.band(band, dt, np.isrealobj(records)),
        decays_only=checks.flag("decays_only", decays_only),
        constant=constant,
        separate=amplitudes == "separate",
    )
    _check_request(request, records[:, first:last], first)

    bar = tqdm(desc="searching", bar_format="{desc} [{elapsed}]", leave=False, disable=not progress)

    def show_order(reached: int) -> None:
        bar.set_description_str(f"searching: order {reached}")

    with one_thread(), bar:
        chosen = records[:, first:last]
        # Lines outside a band are not fitted, so it does not matter if those differ.
        differ = not request.separate and records_differ(request.shortened(chosen)[0])
        if differ and amplitudes == "auto" and not are_counts(chosen, request):
            request = replace(request, separate=True)

        kept, all_doubts = signal_window(
            chosen,
            first,
            trim_front=start is None,
            trim_back=stop is None,
            separate=request.separate,
        )
        request = replace(request, report=show_order)
        if isinstance(request.sigma, np.ndarray):
            request = replace(request, sigma=request.sigma[kept.start - first : kept.stop - first])
        _check_order(request.order, kept.stop - kept.start)
        solution = solve(records[:, kept], request)
        if amplitudes == "auto" and solution.found.unaligned:
            solution = separately_if_plainer(records[:, kept], request, solution)
            differ = True

        # A record that is fitted to its last digit, such as a square wave, was meant to be so.
        if not solution.found.within_rounding:
            all_doubts += clipping(records[:, kept], kept.start, solution.log_poles)
        if start is None:
            all_doubts += late_start(solution.found, kept.start)
        if differ and not solution.found.problem.separate:
            solution = replace(solution, found=replace(solution.found, unaligned=True))
        all_doubts += doubts(solution, request, dt)
        result = fit_from(solution, request, dt, kept.start, all_doubts, len(records), differ)
    for doubt in result.doubts:
        warnings.warn(doubt, checks.DataWarning, stacklevel=2)
    return result


def _check_request(request: Request, records: Complex, first: int) -> None:
    if request.noise == "poisson":
        arguments.counts(records, first)
        if request.separate and len(records) > 1:
            cause = (
                "Poisson counts are fitted by their sum, so they cannot have separate amplitudes"
            )
            raise ValueError(
                Message(cause, "; leave out ", option("amplitudes"), " or ", option("noise"))
            )
        if request.sigma is not None:
            raise ValueError(
                Message("Poisson counts set their own noise; leave out ", option("sigma"))
            )
    if request.colour_was_asked and request.weighted:
        raise ValueError(
            Message(
                "a sigma for each sample describes independent noise; leave out ", option("noise")
            )
        )
    short = request.short_band(records.shape[1], np.isrealobj(records))
    if short is None:
        checks.length(records, MOST_FIT_SAMPLES, "a fit of a whole record", SHORTEN_THE_RECORD)
        return
    checks.length(records, MOST_BAND_SAMPLES, "a band", Message("give ", option("stop")))
    if short.size > MOST_FIT_SAMPLES:
        raise ValueError(
            Message(
                f"the band and its margins hold {short.size:,} Fourier bins, over the limit of "
                f"{MOST_FIT_SAMPLES:,}; ",
                NARROW_THE_BAND,
            )
        )


def _check_order(order: int | None, n: int) -> None:
    if order is not None and order > n // 2:
        raise ValueError(
            Message(
                option("order"),
                f" {order} is above n/2: {n} samples determine at most {n // 2} poles",
            )
        )
    checks.whole("order", order or 0, 0, MOST_ORDER)
