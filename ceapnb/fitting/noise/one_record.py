"""Fit one record, whose noise must be learnt together with its modes.

A fit in white noise explains a colour by false poles, and a learnt noise can swallow true ones.
So neither may have the last word: both are fitted, and the penalised likelihood decides.

One kind of record needs more care. If it has almost no noise and is not quite a sum of
exponentials, as a simulation of a nonlinear system is, then the residual is all *misfit*. Each new
pole takes a good share of that, so each passes the test for a mode, under any model of the noise.
There we stop adding poles, and let a coloured noise that fades describe the misfit.
"""

from collections.abc import Iterator
from dataclasses import replace
from functools import lru_cache, partial

import numpy as np

from ceapnb.arrays import Real
from ceapnb.fitting.least_squares.modes import Modes
from ceapnb.fitting.noise.elimination import eliminate
from ceapnb.fitting.noise.floor import dies_away, guess_colour, noise_floor, quiet_part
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
_SHARE_OF_BUDGET = 3 / 4  # Of what is left, for each guess. The white search may need the rest.
_SHARE_BESIDE_MISFIT = 1 / 2  # More work would only describe the misfit more finely.
_SHARE_BESIDE_WANDERING = 1 / 4  # There another noise either removes most poles soon, or never.
_TINY = 1e-4  # Of the record's energy: a residual that is 1% of the record in size.
_SMOOTH = 10  # A smooth residual is so many times as large as what its past cannot predict.
_SLOW_SEARCH = 1 / 3  # Of the budget. A true sum of exponentials seldom takes so much.
_ROOM_BESIDE_MISFIT = 16  # Poles that are allowed there, even if the white fit paused with fewer.
_LINE_LEFT_OUT = 2  # A residual with so many times the energy of another may hold a whole line.


def fit_one_record(problem: Problem, must_be_coloured: bool) -> Candidate:
    """Return the better of the fit in white noise and the fit in the noise that it suggests."""
    white_search = Search(problem)
    if len(problem.y) < FEWEST_SAMPLES:
        return white_search.finish()

    # Pause at the first doubtful mode, since false poles would soon hide the noise that made them.
    all_modes_are_sure = partial(_all_modes_are_sure, noise_floor(problem.y))
    white_fit = white_search.run_while(
        lambda found: all_modes_are_sure(found) and not _may_be_following_a_misfit(found)
    )
    if _fits_to_rounding_error(white_fit):
        return white_search.finish()

    # Another model of the noise costs a second search, so skip it when white noise will do.
    if white_search.done and not must_be_coloured:
        if white_fit.out_of_budget or _would_take_poles_without_end(white_fit):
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
    if not found.parsimonious:
        return False
    is_faint = found.model.losses <= STRONG * found.variance
    if not is_faint.any():
        return True

    bins = np.rint(found.model.modes.theta.imag / (2 * np.pi) * len(floor)).astype(int)
    is_clear = found.model.losses > CLEAR * floor[bins % len(floor)]
    if not is_clear[is_faint].all():
        return False
    # The floor is measured late in the record, so it is too low for a noise that fades. Lines that
    # are yet to be found fade too, but they give the residual a colour.
    return not (_residual_fades(found) and _noise_in_residual(found).lags == 0)


def _would_take_poles_without_end(found: Candidate) -> bool:
    """Tell whether a search ran out of room beside a bent line, as it would in any noise."""
    return found.cut_short and bool(found.problem.bent_lines)


def _fits_to_rounding_error(found: Candidate) -> bool:
    return found.within_rounding and found.parsimonious


@lru_cache(maxsize=2)  # Several tests in a row ask about one candidate.
def _noise_in_residual(found: Candidate) -> Noise:
    may_vary = found.problem.level is None  # One σ for all the samples says that the noise is even.
    return learn(found.residual[None], found.model.modes.unknowns, may_vary=may_vary)


def _residual_fades(found: Candidate) -> bool:
    """Tell whether the residual is larger at first, by more than a coloured noise is by chance."""
    return dies_away(found.residual) and _noise_in_residual(found).knots > 0


def _has_almost_no_noise(white_fit: Candidate) -> bool:
    """Tell whether the residual is tiny, and the search has still not come down to any noise."""
    if white_fit.model.nu > _TINY * white_fit.problem.energy:
        return False
    is_smooth = _noise_in_residual(white_fit).gain(len(white_fit.residual)) > _SMOOTH
    return is_smooth or white_fit.cut_short


def _may_be_following_a_misfit(white_fit: Candidate) -> bool:
    budget = white_fit.problem.budget
    return budget.spent > _SLOW_SEARCH * budget.limit and _has_almost_no_noise(white_fit)


def _best_fit_in_other_noise(white_fit: Candidate, must_be_coloured: bool) -> Candidate | None:
    """Return the best fit in coloured or in varying noise, if the record suggests either."""
    most = min(max(_LEAST_ROOM, len(white_fit.problem.y) // _SAMPLES_PER_POLE), MOST_CHOSEN)
    base = white_fit
    seed = None
    is_misfit = False
    if white_fit.problem.order is None:
        # False modes hide the noise that made them, so the guesses rest on the strong ones alone.
        base = _strong_modes_only(white_fit)
        if not base.problem.bent_lines:
            seed = base.model.modes
        # Filtered noise is smooth too, but it is steady, and a misfit fades with the signal.
        is_misfit = _has_almost_no_noise(white_fit) and _residual_fades(base)
        if is_misfit:
            most = min(most, max(white_fit.model.order, _ROOM_BESIDE_MISFIT))

    # If the noise surely fades, a search in even noise would only fill its loud part with poles.
    must_vary = is_misfit or (white_fit.problem.order is None and _residual_fades(white_fit))
    guesses = list(_guesses(base, must_be_coloured, must_vary))
    floor_is_flat = not any(guess.lags for guess in guesses)
    share = _SHARE_OF_BUDGET
    if white_fit.has_wandering_line:
        share = _SHARE_BESIDE_WANDERING
    elif is_misfit:
        share = _SHARE_BESIDE_MISFIT
    best = None
    for guess in guesses:
        problem = base.problem.as_recorded().under(guess).with_share_of_budget(share)
        found = _search_and_learn(problem, seed, most, must_be_coloured)
        if found.problem.noise.white:
            continue
        # Over a flat floor, a colour can only be lines that a given order has left out.
        if floor_is_flat and found.problem.noise.lags:
            continue
        if best is None or found.lead_over(best) >= 0:
            best = replace(found, noise_is_misfit=is_misfit)
        if _would_take_poles_without_end(best):
            break
    return best


def _strong_modes_only(found: Candidate) -> Candidate:
    while True:
        faint = np.flatnonzero(found.model.losses < STRONG * found.variance)
        if not faint.size:
            return found
        found = Candidate.fitted(found.problem, found.model.modes.without(faint))


def _guesses(base: Candidate, must_be_coloured: bool, must_vary: bool) -> Iterator[Noise]:
    """Yield a first model of each kind of noise that the residual suggests."""
    in_residual = _noise_in_residual(base)
    # With the order given, a colour in the residual may be no more than the lines left out.
    residual_is_coloured = base.problem.order is None and in_residual.lags > 0
    colour = guess_colour(base.residual, insist=must_be_coloured or residual_is_coloured)
    may_vary = in_residual.knots > 0
    if colour.lags and not (must_vary and may_vary):
        yield colour
    if may_vary:
        yield replace(in_residual, reflections=colour.reflections)


def _search_and_learn(
    problem: Problem, seed: Modes | None, most: int, must_be_coloured: bool
) -> Candidate:
    """Search, learn the noise from the residual, and repeat until the order stays put."""
    relearn = partial(_under_relearnt_noise, must_be_coloured=must_be_coloured)
    last_order = None
    for _ in range(_MOST_ROUNDS):
        search = Search(problem, seed, most)
        searched = search.finish()
        found = eliminate(searched, relearn)
        # Another round is of no use, unless the new noise has done away with most of those poles.
        most_were_kept = 2 * found.model.order > searched.model.order
        if _would_take_poles_without_end(searched) and most_were_kept:
            return replace(found, cut_short=True)
        if found.problem.noise.white or found.out_of_budget or found.model.order == last_order:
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
        if len(leads) <= _PACE_STEPS or _takes_a_line_for_noise(other_fit, found):
            return True
        pace = (leads[-1] - leads[-1 - _PACE_STEPS]) / _PACE_STEPS
        return leads[-1] + _PATIENCE * pace > 0

    white_fit = white_search.run_while(might_win)
    if _fits_to_rounding_error(white_fit):
        return white_search.finish()
    if not white_search.done or not white_fit.parsimonious:
        return other_fit
    if other_fit.lead_over(white_fit) > 0 and not _takes_a_line_for_noise(other_fit, white_fit):
        return other_fit

    is_close_call = white_fit.lead_over(other_fit) < CLOSE_CALL
    if is_close_call and other_fit.model.order < white_fit.model.order:
        return replace(white_fit, rivals=(*white_fit.rivals, other_fit))
    return white_fit


def _takes_a_line_for_noise(other_fit: Candidate, white_fit: Candidate) -> bool:
    """Tell whether a fit of a given order has left one of the strongest lines to its noise.

    With too few poles for the record, a colour can stand in for more of them. The likelihood is
    then as happy to put a strong line in the noise as a weak one, but the caller is not.
    """
    if other_fit.problem.order is None or not other_fit.problem.noise.lags:
        return False
    left_by_other = np.linalg.norm(other_fit.residual) ** 2
    left_by_white = np.linalg.norm(white_fit.residual) ** 2
    return bool(left_by_other > _LINE_LEFT_OUT * left_by_white) and dies_away(other_fit.residual)
