"""The evidence that each part of a fit must bring: a mode, a bent line, a model of the noise.

Evidence is a fall of ν in units of the noise variance. That is the log of a likelihood ratio for
complex data, and twice the log for real data.
"""

from functools import lru_cache

import numpy as np
from scipy.special import gammainccinv

from ceapnb.beyond.fitting.least_squares.modes import Model
from ceapnb.beyond.fitting.posing.exponentials import columns
from ceapnb.beyond.fitting.posing.whitening import Noise
from ceapnb.common.arrays import Complex, Index, Real

EVIDENCE = 6.5
"""Asked of every mode. It is set on pure noise, where one or two records in a hundred pass."""

CLOSE_CALL = 6.5
"""A candidate that loses by less than this, the least that a mode costs, is not ruled out."""

CLEAR = 40
"""A mode that gains so many times the noise at its own frequency is no fluke, in any colour."""

STRONG = CLEAR**2
"""A mode that gains so many variances is real, even if the model of the noise is badly wrong."""

ONE_SAMPLE = 2.5
"""A mode with a higher rate of decay has under 1% of its energy beyond one sample."""

TERM_PENALTY = 4.0
"""For each term of a bent line: about half that of a pole beside another, with its two unknowns."""

PAIR_BENEFIT = 12.0
"""The benefit of the doubt that two poles get against a bent line, since any pair looks like one
line in enough noise. It is about the penalty of a lone pole."""

NOT_WHITE = 7.0
"""Asked before white noise is given up. Under one white record in 300 supplies it."""

FURTHER_UNKNOWN = 3
"""For one more lag or knot while a noise is being learnt, once it is surely not white. It is low,
because a model of the noise that is too simple breeds false poles. When whole fits are compared,
a further lag costs the same, but a knot costs more: see `noise_penalty`."""

_FURTHER_COMPLEX_LAG = 2
"""Such a lag has two unknowns, and each gives half the evidence, which would also make 3. This
is a tuned value, which leans further towards the fuller model of the noise."""

_MORE_PLACES = 3
"""A sum of gains over separate records changes faster with the pole than one gain does, so it
offers so many times the places for a fluke. Like `EVIDENCE`, it is set on pure noise."""

_ODD_MODE_PENALTY = 40  # For a spike or a copy, which must therefore be a clear mode to be kept.
_COPY = 1 - 1e-4  # Two modes that overlap by more are one pole twice over.
_CANCELLING = 0.1  # Poles cancel if some blend of them keeps less than this share of its energy.


@lru_cache(maxsize=128)  # A search weighs the same few models again and again.
def modes_penalty(model: Model, n: int) -> float:
    """Return the sum over the modes of EVIDENCE + log(places in which noise could fake it).

    Noise offers about n independent places for a false mode. Only about m/ρ² of them overlap
    one of the m modes by ρ or more, so a close neighbour is less likely to be a fluke. A mode
    that fits one sample, or that all but copies another, is no plain exponential, and pays more.
    """
    anywhere = n if model.records == 1 else _MORE_PLACES * n
    places = np.minimum(model.order / (model.overlaps + 1e-100), anywhere)
    spikes = np.sum(np.abs(model.modes.theta.real) > ONE_SAMPLE)
    for_each = with_separate_amplitudes(EVIDENCE + np.log(places), model.records)
    return float(np.sum(for_each) + _ODD_MODE_PENALTY * (spikes + copies(model)))


def copies(model: Model) -> int:
    """Count the modes that all but copy another."""
    return int(np.sum(model.overlaps > _COPY))


def with_separate_amplitudes(penalty: float | Real, records: int) -> Real:
    """Return the penalty that is as hard for noise to pay, if a mode has so many amplitudes.

    With one amplitude, the chance that noise gains more than g is exp(-g). With several, its gains
    in the records add up, and their sum has the gamma law.
    """
    if records == 1:
        return np.asarray(penalty)
    return gammainccinv(records, np.exp(-penalty))


def for_spare_amplitudes(modes: int, records: int, n: int) -> float:
    """Return what so many modes pay for their further amplitudes, beyond what noise gains by them.

    One line in place of a cluster saves that, though it is no likelier a shape for having been
    seen in several records. So the line is charged it too.
    """
    alone = EVIDENCE + np.log(n)
    return modes * float(with_separate_amplitudes(alone, records) - alone - (records - 1))


def luck_of_spare_amplitudes(modes: int, records: int) -> float:
    """Return three standard deviations of what noise gains by those further amplitudes."""
    return float(3 * np.sqrt(modes * (records - 1)))


def bent_line_penalty(terms: int, cluster: Complex, k: Index, n: int) -> float:
    """Return what a line must pay to replace a cluster of log-poles, seen at samples k of n."""
    for_terms = TERM_PENALTY * terms
    if len(cluster) <= 2:
        return for_terms + PAIR_BENEFIT
    # Cancelling one another is how poles imitate a line, and true ones seldom lie so. Such a
    # cluster gets no benefit of the doubt, and instead pays for each pole after its first.
    if _poles_cancel(cluster, k, n):
        return for_terms - PAIR_BENEFIT * (len(cluster) - 1) / 2
    return for_terms + PAIR_BENEFIT / 2


def _poles_cancel(cluster: Complex, k: Index, n: int) -> bool:
    (shapes,) = columns(cluster, k, n)
    shapes = shapes / (np.linalg.norm(shapes, axis=0) + 1e-100)
    return bool(np.linalg.svdvals(shapes)[-1] ** 2 < _CANCELLING)


def further_lag_penalty(real: bool) -> int:
    return FURTHER_UNKNOWN if real else _FURTHER_COMPLEX_LAG


def noise_penalty(noise: Noise, n: int, real: bool) -> float:
    """Return the evidence asked of a model of the noise, when whole fits are compared.

    Each knot pays as in the Bayesian information criterion. So does the first lag, which must
    show that there is a colour. Further lags only shape it, and pay less.
    """
    if noise.white:
        return 0.0
    parts = 1 if real else 2
    first_lag = min(noise.lags, 1)
    in_full = (first_lag + noise.knots / parts) * np.log(n)
    further_lags = (noise.lags - first_lag) * further_lag_penalty(real)
    return in_full + further_lags + NOT_WHITE
