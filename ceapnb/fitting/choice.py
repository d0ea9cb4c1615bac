"""Choose the model of the noise together with the modes."""

from dataclasses import replace
from functools import partial

import numpy as np

from ceapnb.arrays import Complex, Real
from ceapnb.fitting.criterion import CLOSE, PLAIN, STRONG
from ceapnb.fitting.hunt import Hunt, thinned
from ceapnb.fitting.noises import SHORTEST, Noise, first_guess, lasting, learn, noise_floor
from ceapnb.fitting.problem import Candidate, Problem
from ceapnb.fitting.projection import Modes
from ceapnb.fitting.search import MOST_CHOSEN

_PATIENCE = 24  # A losing search goes on while so many rounds at its recent pace would win.
_MOST_TURNS = 3  # Of fitting and learning the noise. Further turns seldom change the order.
_SAMPLES_PER_POLE = 12  # Under a guessed colour, more poles would only be mending the guess.


def from_replicates(problem: Problem, coloured: bool) -> Candidate:
    """Fit under the noise that the differences between replicates show."""
    rows, level = problem.mapped(problem.contrasts.T).T, problem.level
    noise, unaligned = learn(rows, coloured=coloured, varying=level is None), False
    if noise.lags and len(problem.y) >= SHORTEST and (lines := _lines_between(problem)).size:
        taken = np.linalg.qr(problem.mapped(problem.columns(lines))).Q
        rows, unaligned = rows - rows @ taken.conj() @ taken.T, True
        rows = rows.real if np.isrealobj(problem.y) else rows
        noise = learn(rows, 2 * len(lines) * len(rows), coloured, varying=level is None)
    problem = replace(problem, contrasts=rows).under(noise, level if noise.white else None)
    return replace(Hunt(problem).run(), unaligned=unaligned)


def _lines_between(problem: Problem) -> Complex:
    """Return the log-poles of lines in which the replicates differ, and which are not noise."""
    row = problem.contrasts[np.linalg.norm(problem.contrasts, axis=1).argmax()]
    alone = Problem(row / np.abs(row).max(), band=problem.band, contrasts=problem.contrasts[:0])
    found = from_one_record(alone, coloured=False)
    return found.model.modes.theta[found.model.losses > PLAIN * found.variance]


def from_one_record(problem: Problem, coloured: bool) -> Candidate:
    """Fit under white noise, and under the noise that the record suggests. Keep the likelier.

    White noise explains a colour by false poles, and another model can swallow real ones, so
    neither may have the last word. The white search pauses at its first doubtful mode, and goes on
    once its rival is known.
    """
    hunt = Hunt(problem)
    if len(problem.y) < SHORTEST:
        return hunt.run()
    stand_out = partial(_stand_out, noise_floor(problem.y))
    white = hunt.run(stand_out)
    clear = hunt.done and (white.cut_short or stand_out(white) and _left_over(white).white)
    if _is_exact(white) or clear and not coloured or not (rival := _best_rival(white, coloured)):
        return hunt.run()
    return rival if coloured else _race(hunt, rival)


def _stand_out(floor: Real, found: Candidate) -> bool:
    """Tell whether every mode is strong, or else far above the noise floor at its own frequency."""
    bins = np.rint(found.model.modes.theta.imag / (2 * np.pi) * len(floor)).astype(int)
    needed = np.minimum(PLAIN * floor[bins % len(floor)], STRONG * found.variance)
    return bool(np.all(found.model.losses > needed)) and found.sparing


def _is_exact(found: Candidate) -> bool:
    return found.problem.criterion.complete(found.model) and found.sparing


def _left_over(found: Candidate) -> Noise:
    unknowns, free = found.model.modes.unknowns, found.problem.level is None
    return learn(found.residual[None], unknowns, varying=free)


def _best_rival(white: Candidate, coloured: bool) -> Candidate | None:
    """Return the best fit in coloured or in varying noise, if the record suggests either."""
    free, base = white.problem.order is None, white
    # False modes hide the noise that made them, so the guesses rest on the strong ones alone.
    while free and (faint := np.flatnonzero(base.model.losses < STRONG * base.variance)).size:
        base = base.problem.refit(base.model.modes.without(faint))
    seen = _left_over(base)
    colour = first_guess(base.residual, insist=coloured or free and bool(seen.lags))
    guesses = [colour] * bool(colour.lags)
    guesses += [replace(seen, reflections=colour.reflections)] * bool(seen.knots)
    seed = base.model.modes if free and not base.problem.bends else None
    best = None
    for guess in guesses:
        found = _settled(base.problem.with_bends().under(guess), seed, coloured)
        # Over a flat floor, a colour can only be lines that a given order has left out.
        sound = not found.problem.noise.white and (colour.lags or not found.problem.noise.lags)
        best = found if sound and found.lead(best or found) >= 0 else best
    return best


def _settled(problem: Problem, seed: Modes | None, coloured: bool) -> Candidate:
    """Search, learn the noise from the residual, and repeat until the order stays put."""
    most = min(max(6, len(problem.y) // _SAMPLES_PER_POLE), MOST_CHOSEN)
    for turn in range(_MOST_TURNS):
        hunt = Hunt(problem, seed, most)
        found, most = thinned(hunt.run(), partial(_relearnt, coloured)), hunt.most
        if found.problem.noise.white or turn and len(seed or ()) == found.model.order:
            break
        problem, seed = found.problem, found.model.modes
    return found


def _relearnt(coloured: bool, found: Candidate) -> Candidate:
    """Refit under the noise that the residual shows. Only a noise that varied may vary."""
    varying = bool(found.problem.noise.knots)
    left = found.residual if varying else lasting(found.residual)
    noise = learn(left[None], found.model.modes.unknowns, coloured, varying)
    return found.again(found.problem.under(noise))


def _race(hunt: Hunt, rival: Candidate) -> Candidate:
    """Go on with the white search for as long as it might overtake its rival."""
    leads: list[float] = []

    def hopeful(found: Candidate) -> bool:
        leads.append(found.lead(rival))
        pace = (leads[-1] - leads[-5]) / 4 if leads[4:] else np.inf
        return leads[-1] + _PATIENCE * pace > 0 and found.sparing

    white = hunt.run(hopeful)
    if _is_exact(white):
        return hunt.run()
    if not hunt.done or not white.sparing or rival.lead(white) > 0:
        return rival
    close = white.lead(rival) < CLOSE and rival.model.order < white.model.order
    return replace(white, rivals=white.rivals + (rival,) * bool(close))
