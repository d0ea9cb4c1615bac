"""Fit one record, whose noise must be learnt together with its modes.

A fit in white noise explains a colour by false poles, and a learnt noise can swallow true ones.
So neither may have the last word: both are fitted, and the penalised likelihood decides.
"""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from ceapnb.arrays import Real
from ceapnb.fitting.least_squares.modes import Modes
from ceapnb.fitting.noise.elimination import eliminate
from ceapnb.fitting.noise.floor import guess_colour, noise_floor, quiet_part
from ceapnb.fitting.noise.learning import FEWEST_SAMPLES, learn
from ceapnb.fitting.order.candidate import Candidate
from ceapnb.fitting.order.penalties import CLEAR, CLOSE_CALL, STRONG
from ceapnb.fitting.order.search import MOST_CHOSEN, Search
from ceapnb.fitting.posing.problem import Problem
from ceapnb.fitting.posing.whitening import Noise

_MOST_ROUNDS = 3  # Of searching and learning the noise. Further rounds seldom change the order.
_SAMPLES_PER_POLE = 12  # Under a guessed colour, more poles would only be mending the guess.
_LEAST_ROOM = 6  # Poles that are allowed under a guessed colour, however short the record.
_PACE_STEPS = 4  # A search's pace is what it has gained in each of its last so many steps.
_PATIENCE = 24  # A losing search goes on while so many more steps at that pace would win.


def fit_one_record(problem: Problem, must_be_coloured: bool) -> Candidate:
    """Return the better of the fit in white noise and the fit in the noise that it suggests."""
    white_search = Search(problem)
    if len(problem.y) < FEWEST_SAMPLES:
        return white_search.finish()

    # Pause at the first doubtful mode, since false poles would soon hide the noise that made them.
    all_modes_are_sure = partial(_all_modes_are_sure, noise_floor(problem.y))
    white_fit = white_search.run_while(all_modes_are_sure)
    if _fits_to_rounding_error(white_fit):
        return white_search.finish()

    # Another model of the noise costs a second search, so skip it when white noise will do.
    if white_search.done and not must_be_coloured:
        if white_fit.cut_short:
            return white_fit
        if all_modes_are_sure(white_fit) and _noise_in_residual(white_fit).white:
            return white_fit

    other_fit = _best_fit_in_other_noise(white_fit, must_be_coloured)
    if other_fit is None:
        return white_search.finish()
    if must_be_coloured:
        return other_fit
    return _better_of(white_search, other_fit)


def _all_modes_are_sure(floor: Real, found: Candidate) -> bool:
    """Tell whether every mode is strong, or else clear of the noise floor at its own frequency."""
    bins = np.rint(found.model.modes.theta.imag / (2 * np.pi) * len(floor)).astype(int)
    needed = np.minimum(CLEAR * floor[bins % len(floor)], STRONG * found.variance)
    return bool(np.all(found.model.losses > needed)) and found.parsimonious


def _fits_to_rounding_error(found: Candidate) -> bool:
    return found.within_rounding and found.parsimonious


def _noise_in_residual(found: Candidate) -> Noise:
    may_vary = found.problem.level is None  # One σ for all the samples says that the noise is even.
    return learn(found.residual[None], found.model.modes.unknowns, may_vary=may_vary)


def _best_fit_in_other_noise(white_fit: Candidate, must_be_coloured: bool) -> Candidate | None:
    """Return the best fit in coloured or in varying noise, if the record suggests either."""
    base = white_fit
    seed = None
    if white_fit.problem.order is None:
        # False modes hide the noise that made them, so the guesses rest on the strong ones alone.
        base = _strong_modes_only(white_fit)
        if not base.problem.bent_lines:
            seed = base.model.modes

    guesses = list(_guesses(base, must_be_coloured))
    floor_is_flat = not any(guess.lags for guess in guesses)
    best = None
    for guess in guesses:
        found = _search_and_learn(base.problem.as_recorded().under(guess), seed, must_be_coloured)
        if found.problem.noise.white:
            continue
        # Over a flat floor, a colour can only be lines that a given order has left out.
        if floor_is_flat and found.problem.noise.lags:
            continue
        if best is None or found.lead_over(best) >= 0:
            best = found
    return best


def _strong_modes_only(found: Candidate) -> Candidate:
    while True:
        faint = np.flatnonzero(found.model.losses < STRONG * found.variance)
        if not faint.size:
            return found
        found = Candidate.fitted(found.problem, found.model.modes.without(faint))


def _guesses(base: Candidate, must_be_coloured: bool) -> Iterator[Noise]:
    """Yield a first model of each kind of noise that the residual suggests."""
    in_residual = _noise_in_residual(base)
    # With the order given, a colour in the residual may be no more than the lines left out.
    residual_is_coloured = base.problem.order is None and in_residual.lags > 0
    colour = guess_colour(base.residual, insist=must_be_coloured or residual_is_coloured)
    if colour.lags:
        yield colour
    if in_residual.knots:
        yield replace(in_residual, reflections=colour.reflections)


def _search_and_learn(problem: Problem, seed: Modes | None, must_be_coloured: bool) -> Candidate:
    """Search, learn the noise from the residual, and repeat until the order stays put."""
    relearn = partial(_under_relearnt_noise, must_be_coloured=must_be_coloured)
    most = min(max(_LEAST_ROOM, len(problem.y) // _SAMPLES_PER_POLE), MOST_CHOSEN)
    last_order = None
    for _ in range(_MOST_ROUNDS):
        search = Search(problem, seed, most)
        found = eliminate(search.finish(), relearn)
        if found.problem.noise.white or found.model.order == last_order:
            break
        problem = found.problem
        seed = found.model.modes
        most = search.most
        last_order = found.model.order
    return found


def _under_relearnt_noise(found: Candidate, must_be_coloured: bool) -> Candidate:
    """Refit under the noise that the residual shows. Only a noise that varied may vary."""
    may_vary = found.problem.noise.knots > 0
    residual = found.residual if may_vary else quiet_part(found.residual)
    noise = learn(residual[None], found.model.modes.unknowns, must_be_coloured, may_vary)
    return found.refitted(found.problem.under(noise))


def _better_of(white_search: Search, other_fit: Candidate) -> Candidate:
    """Go on with the white search for as long as it might win, and return the winner."""
    leads: list[float] = []

    def might_win(found: Candidate) -> bool:
        leads.append(found.lead_over(other_fit))
        if not found.parsimonious:
            return False
        if len(leads) <= _PACE_STEPS:
            return True
        pace = (leads[-1] - leads[-1 - _PACE_STEPS]) / _PACE_STEPS
        return leads[-1] + _PATIENCE * pace > 0

    white_fit = white_search.run_while(might_win)
    if _fits_to_rounding_error(white_fit):
        return white_search.finish()
    if not white_search.done or not white_fit.parsimonious:
        return other_fit
    if other_fit.lead_over(white_fit) > 0:
        return other_fit

    is_close_call = white_fit.lead_over(other_fit) < CLOSE_CALL
    if is_close_call and other_fit.model.order < white_fit.model.order:
        return replace(white_fit, rivals=(*white_fit.rivals, other_fit))
    return white_fit
