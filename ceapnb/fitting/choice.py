"""Choose the model of the noise together with the modes."""

from dataclasses import replace

import numpy as np

from ceapnb.arrays import Complex
from ceapnb.fitting.columns import columns
from ceapnb.fitting.criterion import CLOSE, PLAIN
from ceapnb.fitting.hunt import Hunt
from ceapnb.fitting.noises import SHORTEST, Noise, first_guess, lasting, learn, noise_floor
from ceapnb.fitting.problem import Candidate, Problem
from ceapnb.fitting.projection import Modes
from ceapnb.fitting.search import MOST_CHOSEN

_PATIENCE = 24  # A losing search goes on while so many rounds at its recent pace would win.
_MOST_TURNS = 5  # Of fitting and learning the noise. Two or three nearly always settle it.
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
    neither may have the last word.
    """
    hunt = Hunt(problem)
    if len(problem.y) < SHORTEST:
        return hunt.run()
    if coloured:
        return _settled(problem.under(first_guess(problem.y, insist=True)), None, coloured)
    white = hunt.run(_stand_out)
    if _is_exact(white) or hunt.done and white.cut_short:
        return hunt.run()
    if hunt.done and _stand_out(white) and _left_over(white).white:
        return white
    rival = _best_rival(white)
    return _race(hunt, rival) if rival else hunt.run()


def _stand_out(found: Candidate) -> bool:
    """Tell whether every mode is far above the residual, at its frequency and while it lasts."""
    theta, floor = found.model.modes.theta, noise_floor(found.residual)
    at_frequency = floor[np.rint(theta.imag / (2 * np.pi) * len(floor)).astype(int) % len(floor)]
    k = np.arange(0, len(found.residual), 1 + len(found.residual) // len(floor) // 2)
    lives = columns(2 * theta.real, k, len(found.residual))[0]
    while_alive = np.abs(found.residual[k]) ** 2 @ lives / (lives.sum(axis=0) + 1e-100)
    plain = found.model.losses > PLAIN * np.maximum(at_frequency, while_alive)
    return bool(plain.all()) and found.sparing


def _is_exact(found: Candidate) -> bool:
    return found.problem.criterion.complete(found.model) and found.sparing


def _left_over(found: Candidate) -> Noise:
    unknowns, free = found.model.modes.unknowns, found.problem.level is None
    return learn(found.residual[None], unknowns, varying=free)


def _strongest(found: Candidate, least: float) -> Candidate:
    """Keep the modes that gain so many variances. False ones hide the noise that made them."""
    while (faint := np.flatnonzero(found.model.losses < least * found.variance)).size:
        found = found.problem.refit(found.model.modes.without(faint))
    return found


def _best_rival(white: Candidate) -> Candidate | None:
    """Try the colour of the spectrum's floor, and then whatever noise the residual still shows."""
    free = white.problem.order is None  # A given order may leave lines in the residual.
    base, best = _strongest(white, PLAIN**2 if free else np.inf), None
    problem, seed = (
        white.problem.with_bends(),
        None if white.problem.bends or not free else base.model.modes,
    )
    if not (guess := first_guess(base.residual)).white:
        best = _settled(problem.under(guess), seed)
        if best.endless:
            return best
    best = best if best and best.problem.noise.lags else None
    seen = _left_over(best or white)
    if not best and not free:
        return None
    if free and seen.knots and (profile := _left_over(base)).knots:
        seen = replace(profile, reflections=guess.reflections)
    if seen.knots or seen.lags and not best:
        found = _settled(problem.under(seen), seed)
        best = found if not found.problem.noise.white and found.lead(best or found) >= 0 else best
    return best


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


def _settled(problem: Problem, seed: Modes | None, coloured: bool = False) -> Candidate:
    """Search, learn the noise from the residual, and repeat until the order stays put."""
    varying = problem.noise.scale is not None
    most = min(max(6, len(problem.y) // _SAMPLES_PER_POLE), MOST_CHOSEN)

    for turn in range(_MOST_TURNS):
        hunt = Hunt(problem, seed, most)
        found, most = hunt.run(), hunt.most
        left, spent = (
            (_strongest(found, PLAIN) if varying else found).residual,
            found.model.modes.unknowns,
        )
        noise = learn(left[None], spent) if varying else lasting(left, spent, coloured)
        problem = found.problem.under(noise)
        if noise.white or found.endless or turn and len(seed or ()) == found.model.order:
            break
        seed = found.model.modes
    found = replace(found, problem=problem, model=problem.refit(found.model.modes).model)
    return found if varying or found.endless else _thinned(found, coloured)


def _thinned(found: Candidate, coloured: bool) -> Candidate:
    """Drop the faintest mode for as long as a colour that is learnt without it does better.

    A false pole hides the hump of noise that made it, and so looks real under its own colour.
    """
    while found.problem.order is None and found.problem.noise.lags and found.model.order:
        less = found.problem.refit(found.model.modes.without(found.model.losses.argsort()[:1]))
        noise = lasting(less.residual, less.model.modes.unknowns, coloured)
        less = less.problem.under(noise).refit(less.model.modes)
        if less.model.order == found.model.order or less.lead(found) < 0:
            break
        found = replace(less, rivals=found.rivals)
    return found
