"""Lines that are not quite exponentials.

Least squares mends such a line with pole after pole, all crowded round it. True neighbours make
a crowd too. So each crowd gets a rival account, one line exp(polynomial), and the two compete under
the cost that chooses the order.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from scipy.cluster.hierarchy import linkage

from ceapnb.arrays import Complex, Index
from ceapnb.fitting.criterion import CLOSE
from ceapnb.fitting.envelope import BENEFIT, THRONG, smooth_line
from ceapnb.fitting.problem import Bend, Candidate
from ceapnb.fitting.projection import Modes

_TERMS_PER_POLE = 3  # A line that needs more cannot be cheaper than its crowd.
_REACH = 8.0  # In line widths. Poles farther apart than this do not help to shape one line.


def review(found: Candidate, fewest: int, wander: bool) -> Candidate:
    """Return the best account, once no change of a line or of a crowd so large gains anything.

    With `wander`, a throng's rival may have any number of terms.
    """
    rivals = list(_rivals(found, fewest, wander))
    polish = CLOSE + len(found.residual) / 100  # Refitting a line always gains a little.
    leads = [r.lead(found) - (polish if r.model.order == found.model.order else 1) for r in rivals]
    if max(leads, default=0) > 0:
        return review(rivals[np.argmax(leads)], fewest, wander)
    return replace(found, rivals=tuple(rival for rival in rivals if _is_close(found, rival)))


def _is_close(found: Candidate, rival: Candidate) -> bool:
    """Tell whether the choice between a crowd and a line was close.

    Many true pairs nearly pass for a line of several terms. So a pair is in doubt only if it needed
    its benefit, if its poles share half their energy, or if one term makes the line.
    """
    changed = set(found.problem.bends) ^ set(rival.problem.bends)
    if len(changed) != 1:
        return False
    (bend,) = changed
    # Two exponentials share half their energy when |θ₁ - θ₂| is twice their geometric mean rate.
    likely = bend.terms == 1 or abs(np.ptp(bend.crowd)) ** 2 < 4 * bend.crowd.real.prod()
    window = BENEFIT + CLOSE * likely if len(bend.crowd) == 2 else CLOSE
    return found.lead(rival) < window * (1 + np.isrealobj(found.residual))


def _rivals(found: Candidate, fewest: int, wander: bool) -> Iterator[Candidate]:
    """Yield accounts with a line for a crowd, and with a line dropped or its crowd put back."""
    theta = found.model.modes.theta
    bends = {bend.owner(theta): bend for bend in found.problem.bends if len(theta)}
    for crowd in crowds(found.model.modes, len(found.residual)):
        absorbed = [bends[j] for j in crowd if j in bends]
        if len(crowd) < fewest and not (absorbed and fewest == 2):
            continue
        most_terms = _TERMS_PER_POLE * (len(crowd) + sum(bend.terms for bend in absorbed))
        unlimited = wander and len(crowd) >= THRONG
        if bend := smooth_line(found, crowd, absorbed, None if unlimited else most_terms):
            yield _swapped(found, crowd, absorbed, np.array([bend.theta]), [bend])
    for j, bend in bends.items() if fewest == 2 else ():
        yield _swapped(found, np.array([j]), [bend], theta[:0], [])
        if bend.terms < _TERMS_PER_POLE * len(bend.crowd):
            yield _swapped(found, np.array([j]), [bend], bend.crowd, [])


def crowds(modes: Modes, n: int) -> list[Index]:
    """Return each mode alone, and each group that forms as the nearest groups are joined.

    Of a real record, only the oscillations count, and each by its positive frequency.
    """
    members = np.flatnonzero(modes.paired & (np.sin(modes.theta.imag) > 0) | (modes.mirror is None))
    groups, theta = list(members[:, None]), modes.theta[members]
    if len(members) < 2:
        return groups
    i, j = np.triu_indices(len(members), 1)
    widths = np.abs(theta.real) + 2 * np.pi / n
    gaps = np.abs(np.log(np.exp(theta[i] - theta[j]))) / np.minimum(widths[i], widths[j])
    for first, second, gap, _ in linkage(gaps):
        if gap < _REACH:
            groups.append(np.append(groups[int(first)], groups[int(second)]))
    return groups


def _swapped(
    found: Candidate, crowd: Index, old: list[Bend], theta: Complex, new: list[Bend]
) -> Candidate:
    """Refit with other log-poles in place of a crowd, and new bends in place of its old ones."""
    modes, bends = found.model.modes, [bend for bend in found.problem.bends if bend not in old]
    added = Modes(theta) if modes.mirror is None else Modes.symmetric(theta[:0], theta)
    return found.problem.with_bends(*bends, *new).refit(modes.without(crowd) + added)
