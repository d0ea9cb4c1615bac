"""Signs that the data break the fit's assumptions. Each becomes a sentence: a doubt.

Those about the modes are here, and those about the noise are in `noise_doubts`. The tests that
need more room are in `shapes` and `drift`.
"""

from collections.abc import Iterator

import numpy as np

from ceapnb.beyond.fitting.advice import THE_ORDER, UNRELIABLE
from ceapnb.beyond.fitting.order.candidate import Candidate
from ceapnb.beyond.fitting.order.clusters import clusters
from ceapnb.beyond.fitting.order.line_contest import disputed_lines
from ceapnb.beyond.fitting.order.penalties import CLEAR
from ceapnb.beyond.fitting.posing.request import Request
from ceapnb.beyond.fitting.report.drift import drift
from ceapnb.beyond.fitting.report.naming import named
from ceapnb.beyond.fitting.report.noise_doubts import (
    limits_of_learnt_noise,
    noise_mismatches,
    unchecked_noise,
)
from ceapnb.beyond.fitting.report.shapes import line_shapes, merged_poles
from ceapnb.beyond.fitting.report.solution import Solution
from ceapnb.common.messages import Message, option

_MANY_POLES = 10  # Fewer are a fair description of even a very short record.
_CLOSE = 1.0  # In line widths. Two poles so near each other make one peak in the spectrum.
_NOTABLE = 0.01  # Of the strongest mode's energy. A weaker one is not worth naming.
_MOST_SPLIT_NAMED = 4
_VERY_SMOOTH = 100  # Such a noise is so many times as large as what its past cannot predict.


def doubts(solution: Solution, request: Request, dt: float) -> Iterator[Message]:
    """Yield a sentence for each assumption that clearly fails."""
    found = solution.found
    if np.isnan(solution.variance):
        cause = "the model has as many unknowns as samples"
        yield Message(cause, ", so its errors need ", option("sigma"), " to be given")
    if found.unaligned:
        yield Message(
            "the records differ by more than noise, in size, phase or frequency, so their mean may "
            "lose signal; give ",
            option("amplitudes", "separate"),
        )
    yield from _ignored_glitches(solution)
    yield from _bent_lines(solution, dt)
    if request.band is not None and _band_cuts_a_line(solution, request.band):
        cause = "a strong line lies on the band's edge or reaches beyond it"
        yield Message(cause, "; give a wider ", option("band"))
    if not found.exact:
        yield from _doubts_of_order(solution, dt)

    # The rest are judged by the noise, and a record may have none.
    if found.criterion.negligible(found.model):
        return
    yield from drift(solution, dt)
    yield from merged_poles(solution, dt)
    yield from _overdamped_modes(solution, dt)
    mismatches = list(noise_mismatches(found))
    for rival in found.rivals:
        # A close call means little if the model does not fit at all. But a background of counts
        # that was held level may be the very cause of the mismatch.
        if not mismatches or rival.is_poisson:
            yield _close_call(solution, rival, dt)
    yield from mismatches
    yield from unchecked_noise(solution, request)
    if found.problem.noise.unknowns:
        yield from limits_of_learnt_noise(solution, dt)


def _ignored_glitches(solution: Solution) -> Iterator[Message]:
    if solution.found.problem.band is not None:
        return  # There they are the tails of lines outside the band, as is to be expected.
    rates = solution.found.model.modes.theta[solution.glitches].real
    ends = []
    if (rates <= 0).any():
        ends.append(("first sample", option("start")))
    if (rates > 0).any():
        ends.append(("last samples", option("stop")))
    for samples, remedy in ends:
        cause = f"a mode that only fits the {samples} was ignored"
        yield Message(cause, "; give ", remedy, " to choose the samples")


def _bent_lines(solution: Solution, dt: float) -> Iterator[Message]:
    bent = solution.departures > 0
    if not bent.any():
        return
    per_cent = float(f"{100 * solution.departures.max():.2g}")
    yield Message(
        "the shape of the line at ",
        named(np.log(solution.poles[bent]), solution, dt),
        f" departs from an exponential, by up to {per_cent:g}% of the line's own size (in root "
        "mean square); its frequency and decay are averages, and their errors show how much they "
        "vary; give ",
        THE_ORDER,
        " to split it",
    )


def _band_cuts_a_line(solution: Solution, band: tuple[float, float]) -> bool:
    """Tell whether a clear mode that is not listed overlaps the band, or fills an empty one."""
    found = solution.found
    if not solution.listed.size and found.problem.band is not None:
        return bool(np.mean(np.abs(found.problem.y) ** 2) > 2 * found.variance)

    theta = found.problem.frame.restore(found.model.modes.theta)
    angles = np.abs(theta.imag) if np.isrealobj(solution.mean) else np.angle(np.exp(theta))
    beyond_edge = np.abs(angles - 2 * np.pi * np.mean(band)) - np.pi * np.ptp(band)
    reaches_in = (beyond_edge > 0) & (beyond_edge < np.abs(theta.real) / 2)
    is_clear = found.model.losses > CLEAR * found.variance
    return bool(np.any(is_clear & reaches_in))


def _doubts_of_order(solution: Solution, dt: float) -> Iterator[Message]:
    """Say if the search did not finish, or if its poles are not all modes of the signal."""
    found = solution.found
    if found.problem.order is not None:
        if found.out_of_budget:
            yield Message(
                "the search reached its limit of work, so a better fit of this order may exist; "
                "give a ",
                option("band"),
                " with fewer lines, or give ",
                option("noise"),
                " if you know its kind",
            )
        return

    of_count = list(_too_many_poles(found))
    yield from of_count
    of_shape = list(line_shapes(solution, dt))
    yield from of_shape
    if of_shape:
        return  # It has said what the next doubt would say, with better reason.
    if of_count or _may_not_be_a_sum_of_exponentials(found):
        yield from _split_lines(solution, dt)


def _may_not_be_a_sum_of_exponentials(found: Candidate) -> bool:
    """Tell whether many poles still leave something that is more like signal than like noise."""
    if found.noise_is_misfit:
        return True
    if found.model.order < _MANY_POLES or found.criterion.negligible(found.model):
        return False
    noise_is_smooth = found.problem.noise.gain(len(found.residual)) > _VERY_SMOOTH
    return noise_is_smooth or any(noise_mismatches(found))


def _split_lines(solution: Solution, dt: float) -> Iterator[Message]:
    """Name the strongest modes that have a close neighbour, in a fit that may have false poles."""
    found = solution.found
    model = found.model
    # A line's energy is about its squared height over its width.
    energies = model.heights**2 / model.modes.widths(len(found.residual))
    energies = energies[solution.listed]
    is_strong = energies >= _NOTABLE * energies.max(initial=0)
    has_neighbour = np.zeros(model.order, bool)
    for group in clusters(model.modes, len(found.residual), reach=_CLOSE):
        if len(group) > 1:
            has_neighbour[group] = True

    split = np.flatnonzero(is_strong & has_neighbour[solution.listed])
    if split.size:
        strongest = split[np.argsort(-energies[split])[:_MOST_SPLIT_NAMED]]
        yield Message(
            "the mode at ",
            named(np.log(solution.poles[strongest]), solution, dt),
            " has a close neighbour, and together they may be one line that is not quite an "
            "exponential; give ",
            THE_ORDER,
            ", counting each line once",
        )


def _too_many_poles(found: Candidate) -> Iterator[Message]:
    """Say if the number of poles itself suggests that they are not all real."""
    order = found.model.order
    if found.noise_is_misfit and order >= _MANY_POLES:
        yield Message(
            "the record has almost no noise, but is not quite a sum of exponentials, so the weaker "
            f"of these {order} poles may only mend the stronger; give a ",
            option("band"),
            " round the line that you want, or ",
            THE_ORDER,
        )
    elif found.cut_short:
        yield Message(
            f"the search stopped at {order} poles with more still to find, {UNRELIABLE}; give a ",
            option("band"),
            " with fewer lines, or ",
            THE_ORDER,
        )
    elif order >= _MANY_POLES and not found.parsimonious:
        yield Message(
            f"it took {order} poles to fit {len(found.residual)} samples, which is how filtered "
            f"noise looks, {UNRELIABLE}; give ",
            THE_ORDER,
            ", or a ",
            option("band"),
            " within the filter's range",
        )
    elif found.out_of_budget:
        yield Message(
            f"the search stopped at {order} poles when it reached its limit of work, {UNRELIABLE}; "
            "give a ",
            option("band"),
            " with fewer lines, or ",
            THE_ORDER,
        )


def _overdamped_modes(solution: Solution, dt: float) -> Iterator[Message]:
    if np.iscomplexobj(solution.mean):
        return
    theta = np.log(solution.poles)
    overdamped = (theta.imag > 0) & (theta.imag < -theta.real)
    if overdamped.any():
        yield Message(
            "the mode at ",
            named(theta[overdamped], solution, dt),
            " dies before it swings, and may be two decays; try ",
            option("decays_only"),
        )


def _close_call(solution: Solution, rival: Candidate, dt: float) -> Message:
    """Describe a candidate that the record does not rule out."""
    found = solution.found
    if found.problem.noise.white and not rival.problem.noise.white:
        kind = "coloured" if rival.problem.noise.lags else "varying"
        return Message(
            f"{kind} noise with fewer poles explains the record almost as well, so some poles "
            "may be false; give ",
            option("noise"),
            ", if you know its kind",
        )

    disputed = disputed_lines(found, rival)
    if disputed:
        line = disputed.pop()
        return Message(
            "at ",
            named(rival.problem.frame.restore(np.array([line.theta])), solution, dt),
            f", {len(line.cluster)} close lines and one line whose shape departs from an "
            "exponential fit about equally well; give ",
            THE_ORDER,
            ", if you know which it is",
        )

    if rival.is_poisson:  # Only `with_background` makes such a rival.
        lifetimes = ", ".join(f"{t:.3g}" for t in sorted(-dt / rival.model.modes.theta.real))
        return Message(
            "the background was held constant, but it slopes: left free, it gives the lifetimes "
            f"{lifetimes}, so the errors shown are too small; a later ",
            option("stop"),
            " would settle it",
        )
    return Message("another fit explains the record almost as well; give ", THE_ORDER)
