"""Fit one record, whose noise must be learnt together with its modes.

A fit in white noise explains a colour by false poles, and a learnt noise can swallow true ones.
So neither may have the last word: both are fitted, and the penalised likelihood decides. The
tests that steer the two searches are in `symptoms`. Separate records are fitted in the same way,
since their differences hold signal too.

One kind of record needs more care. If it has almost no noise and is not quite a sum of
exponentials, as a simulation of a nonlinear system is, then the residual is all *misfit*. Each new
pole takes a good share of that, so each passes the test for a mode, under any model of the noise.
There we stop adding poles, and let a coloured noise that fades describe the misfit.
"""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from ceapnb.beyond.fitting.least_squares.modes import Modes
from ceapnb.beyond.fitting.noise.elimination import eliminate
from ceapnb.beyond.fitting.noise.floor import guess_colour, noise_floor, quiet_part
from ceapnb.beyond.fitting.noise.learning import FEWEST_SAMPLES, learn
from ceapnb.beyond.fitting.noise.symptoms import (
    all_modes_are_sure,
    fits_to_rounding_error,
    has_almost_no_noise,
    may_be_following_a_misfit,
    noise_in_residual,
    residual_fades,
    takes_a_line_for_noise,
    would_take_poles_without_end,
)
from ceapnb.beyond.fitting.order.candidate import Candidate
from ceapnb.beyond.fitting.order.penalties import CLOSE_CALL, STRONG
from ceapnb.beyond.fitting.order.search import MOST_CHOSEN, Search
from ceapnb.beyond.fitting.posing.problem import Problem, as_rows
from ceapnb.beyond.fitting.posing.whitening import Noise

_MOST_ROUNDS = 3  # Of searching and learning the noise. Further rounds seldom change the order.
_SAMPLES_PER_POLE = 12  # Under a guessed colour, more poles would only be mending the guess.
_LEAST_ROOM = 6  # Poles that are allowed under a guessed colour, however short the record.
_PACE_STEPS = 4  # A search's pace is what it has gained in each of its last so many steps.
_PATIENCE = 24  # A losing search goes on while so many more steps at that pace would win.
_SHARE_OF_BUDGET = 3 / 4  # Of what is left, for each guess. The white search may need the rest.
_SHARE_BESIDE_MISFIT = 1 / 3  # More work would only describe the misfit more finely.
_SHARE_BESIDE_WANDERING = 1 / 4  # Another noise removes the false poles soon, or else never.
_ROOM_BESIDE_MISFIT = 16  # Poles that are allowed, even if the white fit paused with fewer.


def fit_one_record(problem: Problem, colour_was_asked: bool) -> Candidate:
    """Return the better of the fit in white noise and the fit in the noise that it suggests."""
    white_search = Search(problem)
    if len(problem.y) < FEWEST_SAMPLES:
        return white_search.finish()

    # Pause at the first doubtful mode, since false poles would soon hide the noise that made them.
    floor = noise_floor(problem.y)

    def may_go_on(found: Candidate) -> bool:
        return all_modes_are_sure(found, floor) and not may_be_following_a_misfit(found)

    white_fit = white_search.run_while(may_go_on)
    if fits_to_rounding_error(white_fit):
        return white_search.finish()

    # Another model of the noise costs a second search, so skip it when white noise will do.
    if white_search.done and not colour_was_asked:
        if white_fit.out_of_budget or would_take_poles_without_end(white_fit):
            return white_fit
        if all_modes_are_sure(white_fit, floor) and noise_in_residual(white_fit).white:
            return white_fit

    other_fit = _best_fit_in_other_noise(white_fit, colour_was_asked)
    if other_fit is None:
        return white_search.finish()
    if colour_was_asked:
        return other_fit
    return _better_of(white_search, other_fit)


def _best_fit_in_other_noise(white_fit: Candidate, colour_was_asked: bool) -> Candidate | None:
    """Return the best fit in coloured or in varying noise, if the record suggests either."""
    base = white_fit
    seed = None
    is_misfit = False
    must_vary = False
    if white_fit.problem.order is None:
        # False modes hide the noise that made them, so the guesses rest on the strong ones alone.
        base = _strong_modes_only(white_fit)
        if not base.problem.bent_lines:
            seed = base.model.modes
        # Filtered noise is smooth too, but it is steady, and a misfit fades with the signal.
        is_misfit = has_almost_no_noise(white_fit) and residual_fades(base)
        # If the noise surely fades, a search in even noise would fill its loud part with poles.
        must_vary = is_misfit or residual_fades(white_fit)

    guesses = list(_guesses(base, colour_was_asked, must_vary))
    floor_is_flat = not any(guess.lags for guess in guesses)
    most = _most_poles(white_fit, is_misfit)
    share = _share_of_budget(white_fit, is_misfit)
    best = None
    for guess in guesses:
        # A σ that the caller gave is for white noise, so it is not carried over to the guess.
        problem = base.problem.as_recorded().under(guess).with_share_of_budget(share)
        found = _search_and_learn(problem, seed, most, colour_was_asked)
        if found.problem.noise.white:
            continue
        # The floor of the spectrum showed no colour, so one that was learnt since is taken to be
        # lines that this fit has left out. That holds whether its order was given or chosen.
        if floor_is_flat and found.problem.noise.lags:
            continue
        if best is None or found.lead_over(best) >= 0:
            best = replace(found, noise_is_misfit=is_misfit)
        if would_take_poles_without_end(best):
            break
    return best


def _most_poles(white_fit: Candidate, is_misfit: bool) -> int:
    """Return how many poles a search in another noise may choose."""
    most = max(_LEAST_ROOM, len(white_fit.problem.y) // _SAMPLES_PER_POLE)
    if is_misfit:
        most = min(most, max(white_fit.model.order, _ROOM_BESIDE_MISFIT))
    return min(most, MOST_CHOSEN)


def _share_of_budget(white_fit: Candidate, is_misfit: bool) -> float:
    """Return how much of the work that is left a search in another noise may spend."""
    if white_fit.has_wandering_line:
        return _SHARE_BESIDE_WANDERING
    if is_misfit:
        return _SHARE_BESIDE_MISFIT
    return _SHARE_OF_BUDGET


def _strong_modes_only(found: Candidate) -> Candidate:
    while True:
        faint = np.flatnonzero(found.model.losses < STRONG * found.variance)
        if not faint.size:
            return found
        found = Candidate.fitted(found.problem, found.model.modes.without(faint))


def _guesses(base: Candidate, colour_was_asked: bool, must_vary: bool) -> Iterator[Noise]:
    """Yield a first model of each kind of noise that the residual suggests."""
    in_residual = noise_in_residual(base)
    # With the order given, a colour in the residual may be no more than the lines left out.
    residual_is_coloured = base.problem.order is None and in_residual.lags > 0
    colour = guess_colour(base.residual, insist=colour_was_asked or residual_is_coloured)
    may_vary = in_residual.knots > 0
    if colour.lags and not (must_vary and may_vary):
        yield colour
    if may_vary:
        yield replace(in_residual, reflections=colour.reflections)


def _search_and_learn(
    problem: Problem, seed: Modes | None, most: int, colour_was_asked: bool
) -> Candidate:
    """Search, learn the noise from the residual, and repeat until the order stays put."""
    relearn = partial(_under_relearnt_noise, colour_was_asked=colour_was_asked)
    last_order = None
    for _ in range(_MOST_ROUNDS):
        search = Search(problem, seed, most)
        searched = search.finish()
        found = eliminate(searched, relearn)
        # Another round is of no use, unless the new noise has done away with most of those poles.
        most_were_kept = 2 * found.model.order > searched.model.order
        if would_take_poles_without_end(searched) and most_were_kept:
            return replace(found, cut_short=True)
        if found.problem.noise.white or found.out_of_budget or found.model.order == last_order:
            break
        problem = found.problem
        seed = found.model.modes
        most = search.most
        last_order = found.model.order
    return found


def _under_relearnt_noise(found: Candidate, colour_was_asked: bool) -> Candidate:
    """Refit under the noise that the residual shows. Only a noise that varied may vary."""
    may_vary = found.problem.noise.knots > 0
    residual = found.residual if may_vary else quiet_part(found.residual)
    noise = learn(as_rows(residual), found.model.unknowns, colour_was_asked, may_vary)
    return found.refitted(found.problem.under(noise))


def _better_of(white_search: Search, other_fit: Candidate) -> Candidate:
    """Go on with the white search for as long as it might win, and return the winner.

    A search that ran out of work competes as it stands. If it loses, no doubt says so.
    """
    leads: list[float] = []

    def might_win(found: Candidate) -> bool:
        leads.append(found.lead_over(other_fit))
        if not found.parsimonious:
            return False
        if len(leads) <= _PACE_STEPS or takes_a_line_for_noise(other_fit, found):
            return True
        pace = (leads[-1] - leads[-1 - _PACE_STEPS]) / _PACE_STEPS
        return leads[-1] + _PATIENCE * pace > 0

    white_fit = white_search.run_while(might_win)
    if fits_to_rounding_error(white_fit):
        return white_search.finish()
    if not white_search.done or not white_fit.parsimonious:
        return other_fit
    if other_fit.lead_over(white_fit) > 0 and not takes_a_line_for_noise(other_fit, white_fit):
        return other_fit

    is_close_call = white_fit.lead_over(other_fit) < CLOSE_CALL
    if is_close_call and other_fit.model.order < white_fit.model.order:
        return replace(white_fit, rivals=(*white_fit.rivals, other_fit))
    return white_fit
