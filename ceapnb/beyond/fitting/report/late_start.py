"""Tell whether the signal starts late, after a lead-in that drifts.

A flat lead-in is cut off before the fit. One that drifts could be part of the signal, so it is
kept, and the fit then spends many poles on the corner where the event begins. We look for that
corner afterwards. If the rest of the record has a much simpler account, a doubt says where to
start.
"""

from collections.abc import Iterator

import numpy as np
from scipy.ndimage import uniform_filter1d

from ceapnb.beyond.fitting.noise.learning import FEWEST_SAMPLES
from ceapnb.beyond.fitting.noise.one_record import fit_one_record
from ceapnb.beyond.fitting.order.candidate import Candidate
from ceapnb.beyond.fitting.posing.blends import as_one_record
from ceapnb.beyond.fitting.posing.budget import Budget
from ceapnb.beyond.fitting.posing.exponentials import anchors
from ceapnb.beyond.fitting.posing.problem import Problem
from ceapnb.common.arrays import Complex
from ceapnb.common.messages import Message, option

_FEW_PARTS = 5  # An account with no more parts than this has spent none on a corner.
_SHORTEST_LEAD_IN = 16  # Samples. Fewer cannot show that the record ran straight.
_STRAIGHT = 1 / 8  # A lead-in strays from its line by less than this share of what the event does.
_SHARE_OF_BUDGET = 1 / 4  # For the second fit. A simple account is quickly found.
_SIMPLER = 3 / 4  # A much simpler account has no more than this share of the parts.
_RUN = 5  # Samples over which a miss is averaged, so that one stray sample does not count.
_MISS = 5  # Times the power of the noise. White noise reaches it in one run in 7,000.
_MARGIN = 1 / 4  # Of the stretch carried back. Its earliest misses are there, but under the noise.
_LARGEST_LOG = 100  # A fast mode that is carried far back would overflow.


def late_start(found: Candidate, first: int) -> Iterator[Message]:
    """Yield a doubt if a drifting lead-in spoils the fit. The record begins at sample `first`."""
    problem = found.problem
    if problem.band is not None or found.within_rounding or _parts(found) <= _FEW_PARTS:
        return
    record = as_one_record(problem.as_recorded().y)
    within_event = _first_swerve(record)
    if within_event is None:
        return

    # This work comes on top of the fit's own, which may have been spent.
    budget = Budget(_SHARE_OF_BUDGET * Budget.for_record(len(record)).limit)
    rest = fit_one_record(Problem(record[within_event:], budget=budget), colour_was_asked=False)
    if rest.out_of_budget or not rest.model.order or _parts(rest) > _SIMPLER * _parts(found):
        return
    onset = _first_explained(rest, record[:within_event])
    if onset >= _SHORTEST_LEAD_IN:
        start = first + onset + int(_MARGIN * (within_event - onset))
        yield Message(
            f"the record seems to drift until an event near sample {start}, and the corner there "
            "breeds false poles; give ",
            option("start", start),
        )


def _parts(found: Candidate) -> int:
    """Count the poles, and the numbers that describe bent lines and the noise."""
    terms = sum(line.terms for line in found.problem.bent_lines)
    return found.model.order + terms + found.problem.noise.unknowns


def _first_swerve(record: Complex) -> int | None:
    """Return the sample at which a record that began straight has clearly left its line, if any."""
    # Predict each sample by the least-squares line through the k samples before it.
    k = np.arange(2.0, len(record))
    means = np.cumsum(record)[1:-1] / k
    moments = np.cumsum(record * np.arange(len(record)))[1:-1] / k
    slopes = (moments - means * (k - 1) / 2) / ((k**2 - 1) / 12)
    surprises = np.abs(record[2:] - means - slopes * (k + 1) / 2)

    swerve = int(np.argmax(surprises >= surprises.max() / 2))
    if swerve < _SHORTEST_LEAD_IN or len(surprises) - swerve < FEWEST_SAMPLES:
        return None
    if np.median(surprises[:swerve]) > _STRAIGHT * surprises.max():
        return None
    return swerve + 2


def _first_explained(rest: Candidate, earlier: Complex) -> int:
    """Carry the later model back over the earlier samples, for as long as it fits them."""
    theta = rest.model.modes.theta
    times = np.arange(-len(earlier), 0)
    carried_back = np.zeros(len(earlier), complex)
    for rate, anchor, amplitude in zip(
        theta, anchors(theta, len(rest.residual)), rest.model.amplitudes, strict=True
    ):
        logs = rate * (times - anchor)
        logs.real = np.minimum(logs.real, _LARGEST_LOG)
        carried_back += amplitude * np.exp(logs)

    # The running mean goes from the latest sample back, so that the huge early misses come last.
    misses = uniform_filter1d(np.abs(earlier - carried_back)[::-1] ** 2, _RUN)
    is_missed = misses > _MISS * np.mean(np.abs(rest.residual) ** 2)
    if not is_missed.any():
        return 0
    return len(earlier) - int(is_missed.argmax())
