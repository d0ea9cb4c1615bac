"""Measure the colour of noise, as an autoregressive process."""

import numpy as np

from ceapnb.beyond.fitting.order.penalties import further_lag_penalty
from ceapnb.common.arrays import Complex

_MOST_LAGS = 32
_SAMPLES_PER_LAG = 6  # Counted over all the records.
_RECORD_PER_LAG = 4  # And within each of them.
_PURE_TONE = 1 - 1e-9  # A partial autocorrelation beyond this belongs to no noise.
_LOG_OF_ROUNDING = -46  # A prediction error of 1e-20 of the variance is rounding.


def burg(records: Complex, least_evidence: float) -> Complex:
    """Return the partial autocorrelations of rows of noise, by Burg's method.

    There are none unless some number of them, each paying log(samples), has the evidence asked.
    """
    most = min(_MOST_LAGS, records.size // _SAMPLES_PER_LAG, records.shape[1] // _RECORD_PER_LAG)
    forward = backward = records  # The errors of prediction, in each direction.
    reflections = []
    log_variances = [0.0]
    for _ in range(most):
        forward = forward[:, 1:].copy()
        backward = backward[:, :-1].copy()
        power = (np.vdot(forward, forward) + np.vdot(backward, backward)).real
        if not power or log_variances[-1] < _LOG_OF_ROUNDING:
            break
        reflection = 2 * np.vdot(backward, forward) / power
        if abs(reflection) > _PURE_TONE:
            break
        next_forward = forward - reflection * backward
        backward = backward - np.conj(reflection) * forward
        forward = next_forward
        reflections.append(reflection)
        log_variances.append(log_variances[-1] + np.log1p(-(abs(reflection) ** 2)))
    if not reflections:
        return np.empty(0)

    evidence = -records.size * np.array(log_variances[1:])
    lags = np.arange(1, len(reflections) + 1)
    if (evidence - lags * np.log(records.size)).max() < least_evidence:
        return np.empty(0)
    # Now that there surely is a colour, a lower penalty says how many lags describe it.
    scores = evidence - lags * further_lag_penalty(np.isrealobj(records))
    return np.array(reflections[: lags[scores.argmax()]])


def autocorrelation(records: Complex, lags: int) -> Complex:
    """Return ρ at lags 1, ..., `lags`, pooled over records of shape (n,) or (R, n)."""
    rows = np.atleast_2d(records) / np.abs(records).max()
    sums = [np.vdot(rows[:, : rows.shape[1] - k], rows[:, k:]) for k in range(lags + 1)]
    return np.array(sums[1:]) / sums[0].real
