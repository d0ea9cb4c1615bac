"""Tell whether records repeat one signal, or differ from one another by more than noise.

Take the mean record from each record. Of true repeats only noise is left. Of records that have
amplitudes of their own, their lines are left too. The size of what is left cannot tell the two
apart, since the level of the noise is unknown. So two accounts of it compete:

- It is noise, which may be coloured, and may fade along the record.
- It is a few exponentials, with a size for each in each record, in a noise that is nearly white.

The *cost* of an account is minus the log of its likelihood, plus a penalty for each number that it
had to learn. The records differ if the second account costs clearly less.

A long record is first cut down to a few short *views*, which keeps the work small. The test errs
towards calling records repeats, and it always does so if they have fewer than 12 samples. It is
weakest on a steady tone or an offset in two or three short records, since a resonant or a drifting
noise looks much the same.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import fft
from scipy.ndimage import gaussian_filter1d
from scipy.optimize import isotonic_regression

from ceapnb.common.arrays import Complex, Real
from ceapnb.model import powers, white_noise

_COPIES = 1e-12  # Records that agree to this share of their size differ only by rounding.
_FLOOR = 1e-6  # So much noise is added to a view, so that neither account can be exact.
_MOST_RECORDS = 16  # Of those farthest from the mean. More would only cost time.
_FEWEST_SAMPLES = 12
_VIEW = 96  # Samples. They hold a dozen lines, and take a millisecond or two.
_ZOOM = 3  # Each view covers this many times less of the record than the one before.
_ONSET = 1 / 4  # Of the greatest power. Samples before the first so loud may be a lead-in.

_SAMPLES_PER_LINE = 6  # With fewer, lines can imitate a sharply filtered noise.
_SAMPLES_PER_LAG = 3
_MOST_LAGS = 24
_MOST_LINES = 12
_LAGS_BESIDE_LINES = 2  # Enough for a mild colour. More would make the two accounts one.
_SMOOTHING = 3.0  # Samples. A size that falls in steps would break up a colour.
_PATIENCE = 4  # Further lines to try, after the last that lowered the cost.

# These are set on true repeats in two dozen kinds of noise: see tests/test_repeats.py.
_PER_LAG = 1.5
_PER_STEP = 1.0  # Of a fading noise.
_PER_LINE = 2.0
_CLEAR_LEAD = 6.0
_FEW_VALUES = 16  # With so few independent values, flukes are large, and that lead is doubled.
_LEAD_PER_RECORD = 1.0  # The account as noise is never quite right, and each record shows that.


class _Weights(NamedTuple):
    """What the log of a variance costs, for each sample that has it."""

    of_one: float
    """In one record. A real sample is half a complex one."""
    of_all: float


def records_differ(records: Complex) -> bool:
    """Tell whether records, of shape (R, n), differ by more than noise.

    It says so of under 1% of true repeats.

    >>> line = np.exp((0.7j - 0.05) * np.arange(100))
    >>> noise = 0.05 * white_noise((2, 100), seed=0)
    >>> records_differ(line + noise), records_differ([[1], [1j]] * line + noise)
    (False, True)
    """
    deviations = records - records.mean(axis=0)
    size = np.abs(deviations).max()
    if size <= _COPIES * np.abs(records).max():
        return False
    deviations = deviations / size
    farthest = np.argsort(-np.linalg.norm(deviations, axis=1))[:_MOST_RECORDS]
    is_real = np.isrealobj(records)
    return any(_holds_lines(view, is_real) for view in _views(deviations[farthest]))


def _views(rows: Complex) -> Iterator[Complex]:
    """Yield short records that show the tallest line of the whole, and of ever earlier parts.

    A view shifts that line to frequency 0, and averages the samples in blocks. That leaves an
    exponential an exponential, and white noise white.
    """
    power = _power(rows)
    onset = int(np.argmax(power >= _ONSET * power.max()))
    end = int(np.flatnonzero(power)[-1]) + 1  # Zeros after that are padding.
    rows = rows[:, onset:end]
    while rows.shape[1] > _VIEW:
        n = rows.shape[1]
        tallest = fft.fftfreq(n)[_power(fft.fft(rows)).argmax()]
        shifted = rows * np.exp(-2j * np.pi * tallest * np.arange(n))
        block = -(n // -_VIEW)
        yield shifted[:, : n - n % block].reshape(len(rows), -1, block).mean(axis=2)
        rows = rows[:, : max(n // _ZOOM, _VIEW)]
    if rows.shape[1] >= _FEWEST_SAMPLES:
        yield rows


def _holds_lines(view: Complex, is_real: bool) -> bool:
    floor = _FLOOR * white_noise(view.shape, 0, real=np.isrealobj(view))
    view = view / (np.abs(view).max() or 1) + floor

    # A few loud records outweigh the rest, and the mean has used up one.
    energies = np.sum(np.abs(view) ** 2, axis=1)
    independent_records = max(energies.sum() ** 2 / np.sum(energies**2) - 1, 1)
    of_one = 0.5 if is_real else 1.0
    weights = _Weights(of_one, of_one * independent_records)

    lead = _cost_as_noise(view, weights) - _cost_as_lines(view, weights)
    for_flukes = _CLEAR_LEAD * (1 + _FEW_VALUES / (independent_records * view.shape[1]))
    return bool(lead > for_flukes + _LEAD_PER_RECORD * weights.of_all)


def _cost_as_noise(rows: Complex, weights: _Weights) -> float:
    """Return the least cost as a noise that is coloured, or fades, or both."""
    most_lags = min(rows.shape[1] // _SAMPLES_PER_LAG, _MOST_LAGS)
    fading = isotonic_regression(_power(rows), increasing=False)
    in_steps = np.log(fading.x)
    smooth = gaussian_filter1d(in_steps, _SMOOTHING, mode="nearest")

    costs = [_cost_as_steady_noise(rows, weights, most_lags)]
    for log_power, lags in [(in_steps, 0), (smooth, most_lags)]:
        levelled = rows * np.exp(-log_power / 2)
        of_fading = weights.of_all * log_power.sum() + _PER_STEP * len(fading.weights)
        costs.append(of_fading + _cost_as_steady_noise(levelled, weights, lags))
    return min(costs)


def _cost_as_steady_noise(rows: Complex, weights: _Weights, most_lags: int) -> float:
    """Predict each sample from the few before it, by Burg's method, and return the least cost."""
    n = rows.shape[1]
    forward = backward = rows.T.copy()  # The errors of prediction, in each direction.
    log_variances = [np.log(_power(rows).mean())]
    for _ in range(most_lags):
        forward = forward[1:]
        backward = backward[:-1]
        energy = (np.vdot(forward, forward) + np.vdot(backward, backward)).real
        reflection = 2 * np.vdot(backward, forward) / energy
        next_forward = forward - reflection * backward
        backward = backward - np.conj(reflection) * forward
        forward = next_forward
        log_variances.append(log_variances[-1] + np.log(max(1 - abs(reflection) ** 2, _FLOOR**2)))

    # The first samples have fewer before them, so they are predicted less well.
    lags = np.arange(most_lags + 1)
    of_first_samples = np.cumsum(log_variances) - (lags + 1) * log_variances
    of_samples = weights.of_all * (n * np.array(log_variances) + of_first_samples)
    # The better a prediction is, the more digits its weights need.
    of_lags = _PER_LAG * lags + weights.of_one * (log_variances[0] - np.array(log_variances))
    return float(np.min(of_samples + of_lags))


def _cost_as_lines(rows: Complex, weights: _Weights) -> float:
    """Return the least cost as lines in noise. The poles are those of the stacked pencils."""
    n = rows.shape[1]
    width = n // 3 + 1
    windows = sliding_window_view(rows, width, axis=1).reshape(-1, width)
    vectors = np.linalg.eigh(windows.T @ windows.conj()).eigenvectors[:, ::-1]

    costs = []
    for order in range(1, min(n // _SAMPLES_PER_LINE, _MOST_LINES) + 1):
        shift = np.linalg.lstsq(vectors[:-1, :order], vectors[1:, :order])[0]
        basis = np.linalg.qr(powers(np.linalg.eigvals(shift), n)).Q
        sizes = rows @ basis.conj()
        residual = (rows - sizes @ basis.T) * np.sqrt(n / (n - order))

        # A line must give its size in each record, and its pole, to as many digits as show.
        log_heights = np.log(np.maximum(_power(sizes) / _power(residual).mean(), 1))
        of_lines = (weights.of_all + weights.of_one) * log_heights.sum() + _PER_LINE * order
        costs.append(of_lines + _cost_as_steady_noise(residual, weights, _LAGS_BESIDE_LINES))
        if np.argmin(costs) + _PATIENCE < order:
            break
    return min(costs)


def _power(rows: Complex) -> Real:
    return np.mean(np.abs(rows) ** 2, axis=0)
