"""Choose the model of the noise together with the modes."""

from collections.abc import Callable
from dataclasses import replace
from itertools import count

import numpy as np
from scipy.special import chdtrc

from ceapnb.arrays import Complex, Real
from ceapnb.fitting.criterion import EVIDENCE
from ceapnb.fitting.moves import removals
from ceapnb.fitting.noises import (
    SHORTEST,
    WHITE,
    Noise,
    first_guess,
    first_profile,
    lasting,
    learn,
    noise_floor,
)
from ceapnb.fitting.problem import Candidate, Hunt, Problem
from ceapnb.fitting.view import View

_ROUNDS = 12
"""Rounds of search between looks at the residual. A few clear lines need no more."""


def drifts(view: View, rows: Complex) -> tuple[Complex, bool]:
    """Return the part of each row that a change of size, phase or frequency would make.

    With it comes whether those parts are far larger than the noise of `view` explains.
    """
    directions = np.column_stack([view.y, view.y * np.arange(len(view.y))])
    basis, white = view.mapped(directions), view.mapped(rows.T)
    shares = np.linalg.lstsq(basis, white)[0]
    ratio = (np.linalg.norm(basis @ shares) / (np.linalg.norm(white) or 1)) ** 2 * len(basis) / 2
    freedom = 2 * len(rows) * (1 + np.iscomplexobj(rows))
    return (directions @ shares).T, bool(ratio > 3 and chdtrc(freedom, freedom * ratio) < 1e-6)


def from_replicates(problem: Problem, level: float | None, coloured: bool) -> Candidate:
    """Fit under the noise that the differences between replicates show."""
    rows = problem.under(WHITE).view.mapped(problem.contrasts.T).T
    noise = learn(rows, coloured=coloured, varying=level is None)
    if not noise.white:  # Replicates that drift leave a copy of the signal in their differences.
        steady = rows - drifts(problem.under(noise).view, rows)[0]
        other = learn(steady, 2 * len(rows), coloured, varying=level is None)
        noise = other if drifts(problem.under(other).view, rows)[1] else noise
    return Hunt(problem.under(noise, level if noise.white else None)).run()


def from_one_record(problem: Problem, level: float | None, coloured: bool) -> Candidate:
    """Fit under white noise, and under the noise that the record suggests. Keep the likelier.

    White noise explains a colour by false poles, and another model can swallow real ones, so
    neither may have the last word. The white search is paused while it is losing.
    """
    if len(problem.y) < SHORTEST:
        return Hunt(problem.under(WHITE, level)).run()
    floor, real = noise_floor(problem.y), np.isrealobj(problem.y)
    if coloured:
        return _settled(problem, first_guess(floor, real, insist=True), coloured)
    hunt = Hunt(problem.under(WHITE, level))
    white = hunt.run(2)
    while not hunt.done and _stand_out(white, floor):
        white = hunt.run(1)
    if _is_exact(white):
        return hunt.run()
    if hunt.done and white.clear and _left_over(white).white:
        return white

    free = problem.order is None  # A given order may leave lines in the residual.
    colour = first_guess(floor, real)
    colour = lasting(white.residual, white.spent) if colour.white and free else colour
    profile = first_profile(problem.y) if level is None else WHITE
    rivals = [] if colour.white else [_settled(problem, colour)]
    rivals = [rival for rival in rivals if not rival.setting.noise.white]
    best = rivals[0] if rivals else white
    if level is None:
        seen = _left_over(best) if free or rivals else WHITE
        if profile.scale is not None and (seen.scale is not None or not rivals):
            seen = replace(profile, reflections=seen.reflections)
        if seen.scale is not None and (rival := _settled(problem, seen)).setting.noise.knots:
            rivals.append(rival)
    return _contest(hunt, white, min(rivals, key=lambda r: r.cost)) if rivals else hunt.run()


def _stand_out(found: Candidate, floor: Real) -> bool:
    """Tell whether every mode is far above the noise at its own frequency."""
    bins = np.rint(found.model.modes.theta.imag / (2 * np.pi) * len(floor)).astype(int)
    return bool(np.all(found.model.losses > 40 * floor[bins % len(floor)]))


def _left_over(found: Candidate) -> Noise:
    return learn(found.residual[None], found.spent)


def _contest(hunt: Hunt, white: Candidate, rival: Candidate) -> Candidate:
    """Go on with the white search for as long as it might overtake its rival."""
    for look in count():
        if hunt.done:
            break
        before, white = white.cost, hunt.run(_ROUNDS // 3)
        crawling = look > 3 and 4 * white.model.order >= len(white.residual)
        if crawling or white.cost - 6 * max(before - white.cost, 0) > rival.cost:
            return rival
    if _is_exact(white):
        return white
    if white.overfull or white.cost > rival.cost:
        return rival
    close = rival.cost < white.cost + EVIDENCE and rival.model.order < white.model.order
    return replace(white, contested=close)


def _is_exact(found: Candidate) -> bool:
    """Nearly n/2 poles can fit anything smooth, so they do not show a record to be noiseless."""
    criterion = found.setting.criterion
    return criterion.complete(found.model) and 5 * found.model.order <= criterion.n


def _settled(problem: Problem, noise: Noise, coloured: bool = False) -> Candidate:
    """Search, learn the noise from the residual, and repeat until the order stays put."""
    varying = noise.scale is not None

    def relearnt(found: Candidate) -> Candidate:
        left, spent = found.refilled(), found.spent
        noise = learn(left[None], spent) if varying else lasting(left, spent, coloured)
        return replace(found.setting, noise=noise).refit(found.model.modes)

    found = relearnt(Hunt(problem.under(noise)).run(4 * _ROUNDS))
    for _ in range(4):
        if not (found.setting.noise.knots if varying else found.setting.noise.lags):
            break
        order = found.model.order
        found = relearnt(Hunt(found.setting, found.model.modes).run())
        # A false pole hides the hump of noise that made it, and so looks real. Let each faint
        # mode compete against a noise model that has been learnt without it.
        while problem.order is None and (less := _without_faintest(found, relearnt)):
            found = less
        if found.model.order == order:
            break
    return found


def _without_faintest(
    found: Candidate, relearnt: Callable[[Candidate], Candidate]
) -> Candidate | None:
    criterion = found.setting.criterion
    if found.model.losses.min(initial=np.inf) > 1e3 * found.variance:
        return None
    for modes in removals(found.model):
        less = found.setting.refit(modes)
        asked = criterion.asked(less.model, found.model)
        if less.model.nu - found.model.nu < 3 * asked * found.variance:
            less = relearnt(less)
            if less.cost < found.cost + asked * (1 - 1 / criterion.caution):
                return less
    return None
