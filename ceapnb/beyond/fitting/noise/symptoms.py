"""Signs, in a fit of one record, that its poles or its model of the noise are at fault."""

from functools import lru_cache

import numpy as np
from scipy import fft

from ceapnb.beyond.fitting.noise.floor import dies_away
from ceapnb.beyond.fitting.noise.learning import learn
from ceapnb.beyond.fitting.order.candidate import Candidate
from ceapnb.beyond.fitting.order.penalties import CLEAR, STRONG
from ceapnb.beyond.fitting.posing.problem import as_rows
from ceapnb.beyond.fitting.posing.whitening import Noise
from ceapnb.common.arrays import Real

_PEAK = 20  # Times the mean power. Noise reaches it in one Fourier bin of 500 million.
_TINY = 1e-4  # Of the record's energy: a residual that is 1% of the record in size.
_SMOOTH = 5  # A smooth residual is so many times as large as what its past cannot predict.
_SLOW_SEARCH = 1 / 3  # Of the budget. A true sum of exponentials seldom takes so much.
_LINE_LEFT_OUT = 2  # A residual with so many times the energy of another may hold a whole line.


def all_modes_are_sure(found: Candidate, floor: Real) -> bool:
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
    # The floor is measured late in the record, so it is too low for a noise that fades.
    return not _leaves_only_fading_noise(found)


def _leaves_only_fading_noise(found: Candidate) -> bool:
    """Lines that are yet to be found fade too, but they give the residual a peak or a colour."""
    if not dies_away(found.residual):
        return False
    power = np.mean(np.abs(fft.fft(as_rows(found.residual))) ** 2, axis=0)
    if power.max() > _PEAK * power.mean():
        return False
    noise = noise_in_residual(found)
    return noise.knots > 0 and noise.lags == 0


def would_take_poles_without_end(found: Candidate) -> bool:
    """Tell whether a search ran out of room beside a bent line, as it would in any noise."""
    return found.cut_short and bool(found.problem.bent_lines)


def fits_to_rounding_error(found: Candidate) -> bool:
    return found.within_rounding and found.parsimonious


@lru_cache(maxsize=2)  # Several tests in a row ask about one candidate.
def noise_in_residual(found: Candidate) -> Noise:
    """Return the model of the noise that the residual suggests."""
    may_vary = found.problem.level is None  # One σ for all the samples says that the noise is even.
    return learn(as_rows(found.residual), found.model.unknowns, may_vary=may_vary)


def residual_fades(found: Candidate) -> bool:
    """Tell whether the residual is larger at first, by more than a coloured noise is by chance."""
    return dies_away(found.residual) and noise_in_residual(found).knots > 0


def has_almost_no_noise(white_fit: Candidate) -> bool:
    """Tell whether the residual is tiny, and the search has still not come down to any noise."""
    if white_fit.model.nu > _TINY * white_fit.problem.energy:
        return False
    is_smooth = noise_in_residual(white_fit).gain(len(white_fit.residual)) > _SMOOTH
    return is_smooth or white_fit.cut_short


def may_be_following_a_misfit(white_fit: Candidate) -> bool:
    """Tell whether a search has worked for long on a residual that is too smooth to be noise."""
    budget = white_fit.problem.budget
    return budget.spent > _SLOW_SEARCH * budget.limit and has_almost_no_noise(white_fit)


def takes_a_line_for_noise(other_fit: Candidate, white_fit: Candidate) -> bool:
    """Tell whether a fit of a given order has left one of the strongest lines to its noise.

    With too few poles for the record, a colour can stand in for more of them. The likelihood is
    then as happy to put a strong line in the noise as a weak one, but the caller is not.
    """
    if other_fit.problem.order is None or not other_fit.problem.noise.lags:
        return False
    left_by_other = np.linalg.norm(other_fit.residual) ** 2
    left_by_white = np.linalg.norm(white_fit.residual) ** 2
    return bool(left_by_other > _LINE_LEFT_OUT * left_by_white) and dies_away(other_fit.residual)
