"""Decide whether a cluster of poles is so many lines, or one line that is not an exponential.

Least squares mends such a bent line with pole after pole, all clustered round it. True neighbours
make a cluster too. So each cluster gets a rival, one line exp(polynomial), and the two compete
by penalised likelihood (`Candidate.lead_over`). The modes pay the penalties that choose the order,
though without the factor by which a learnt noise raises them there.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ceapnb.beyond.fitting.least_squares.modes import Modes
from ceapnb.beyond.fitting.order.candidate import Candidate
from ceapnb.beyond.fitting.order.clusters import LARGE_CLUSTER, clusters
from ceapnb.beyond.fitting.order.penalties import CLOSE_CALL, PAIR_BENEFIT
from ceapnb.beyond.fitting.order.smooth_line import smooth_line
from ceapnb.beyond.fitting.posing.problem import BentLine
from ceapnb.common.arrays import Complex, Index

PAIR = 2
"""The smallest cluster. A contest that goes down to it also reopens the lines that won before."""

_TERMS_PER_POLE = 3  # A line that needs more cannot be cheaper than its cluster.
_LEAST_LEAD = 1  # A smaller lead is within the tolerance of the descents.
_REFIT_GAIN = 100  # Refitting a line gains up to one variance in so many samples, by itself.


def contest(found: Candidate, smallest_cluster: int, may_wander: bool) -> Candidate:
    """Make the best change between a cluster and a line, again and again until none gains.

    The winner's `rivals` are the changes that nearly gained. If a line `may_wander`, the rival of
    a large cluster may have any number of terms.
    """
    budget = found.problem.budget
    while True:
        rivals = []
        for rival in _rivals(found, smallest_cluster, may_wander):
            rivals.append(rival)
            if budget.exhausted:
                break
        leads = [rival.lead_over(found) - _lead_needed(found, rival) for rival in rivals]
        if not max(leads, default=0) > 0:
            close = tuple(rival for rival in rivals if _is_close_call(found, rival))
            return replace(found, rivals=close)
        found = rivals[np.argmax(leads)]
        if budget.exhausted:
            return found


def disputed_lines(found: Candidate, rival: Candidate) -> set[BentLine]:
    """Return the bent lines that only one of two candidates has."""
    return set(found.problem.bent_lines) ^ set(rival.problem.bent_lines)


def _lead_needed(found: Candidate, rival: Candidate) -> float:
    if rival.model.order != found.model.order:
        return _LEAST_LEAD
    # The rival only refits a line. That always gains a little, and could go on for ever.
    return CLOSE_CALL + len(found.residual) / _REFIT_GAIN


def _is_close_call(found: Candidate, rival: Candidate) -> bool:
    """Tell whether the choice between a cluster and a line was close.

    Many true pairs nearly pass for a line of several terms. So a pair is in doubt only if it needed
    its benefit, if its poles share half their energy, or if one term makes the line.
    """
    disputed = disputed_lines(found, rival)
    if len(disputed) != 1:
        return False
    (line,) = disputed
    if len(line.cluster) != PAIR:
        margin = CLOSE_CALL
    elif line.terms == 1 or _share_half_their_energy(*line.cluster):
        margin = PAIR_BENEFIT + CLOSE_CALL
    else:
        margin = PAIR_BENEFIT
    return found.lead_over(rival) < margin * found.problem.poles_per_line


def _share_half_their_energy(first: complex, second: complex) -> bool:
    """Two exponentials do so when |θ₁ - θ₂| is under twice the geometric mean of their rates."""
    return abs(first - second) ** 2 < 4 * (first.real * second.real)


def _rivals(found: Candidate, smallest_cluster: int, may_wander: bool) -> Iterator[Candidate]:
    """Yield the candidates that differ from this one in one cluster or one line."""
    modes = found.model.modes
    if not len(modes):
        return
    line_of_mode = {line.own_mode(modes.theta): line for line in found.problem.bent_lines}
    reopen_lines = smallest_cluster == PAIR

    # A new line in place of a cluster, and of any lines within it.
    for cluster in clusters(modes, len(found.residual)):
        absorbed = [line_of_mode[j] for j in cluster if j in line_of_mode]
        refits_a_line = reopen_lines and bool(absorbed)
        if len(cluster) < smallest_cluster and not refits_a_line:
            continue
        most_terms = _TERMS_PER_POLE * (len(cluster) + sum(line.terms for line in absorbed))
        if may_wander and len(cluster) >= LARGE_CLUSTER:
            most_terms = len(found.residual)
        new_line = smooth_line(found, cluster, absorbed, most_terms)
        if new_line is not None:
            yield _exchanged(found, cluster, absorbed, np.array([new_line.theta]), [new_line])

    # Nothing in place of a line, or the cluster that it once replaced.
    if not reopen_lines:
        return
    for j, line in line_of_mode.items():
        yield _exchanged(found, np.array([j]), [line], np.empty(0, complex), [])
        if line.terms < _TERMS_PER_POLE * len(line.cluster):
            yield _exchanged(found, np.array([j]), [line], line.cluster, [])


def _exchanged(
    found: Candidate,
    old_modes: Index,
    old_lines: list[BentLine],
    new_theta: Complex,
    new_lines: list[BentLine],
) -> Candidate:
    """Refit with new log-poles and bent lines in place of old ones."""
    kept_lines = [line for line in found.problem.bent_lines if line not in old_lines]
    problem = found.problem.with_bent_lines((*kept_lines, *new_lines))
    new_modes = Modes.conjugate_pairs(new_theta) if problem.real else Modes(new_theta)
    return Candidate.fitted(problem, found.model.modes.without(old_modes) + new_modes)
