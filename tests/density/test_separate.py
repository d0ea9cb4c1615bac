"""Records that share their poles, and not their amplitudes."""

import literal
import numpy as np
import pytest
from numpy.testing import assert_allclose

from ceapnb.density.estimator import ALL_METHODS, Estimator
from ceapnb.density.grid import Grid, inside
from ceapnb.model import Signal

POLE = 0.3 + 0.8j
GRID = Grid((0, 1, 0.3, 1.1), 16)
REPEATS = Signal.of([POLE], [5], 12).replicates(0.5, 12)
CYCLED = REPEATS * 1j ** np.arange(12)[:, None]  # The signal cancels in the mean.


def separate(records):
    return Estimator(records, 0.5, GRID, amplitudes="separate")


def test_each_nu_is_that_of_its_own_record():
    steps = separate(CYCLED[:3])
    places = np.argwhere(inside(steps.spectra, GRID.region))
    for (row, j), nu in zip(places, steps.nus(), strict=True):
        others = np.delete(steps.spectra[row], j)
        expected = [literal.nu(CYCLED[row] / 0.5, [*others, z]) for z in GRID.points[5]]
        assert_allclose(nu[5], expected, rtol=1e-6)


@pytest.mark.parametrize(
    ("method", "bandwidth"),
    [("diffusion", "plug-in"), ("diffusion", "cross-validated"), ("closed-form", "plug-in")],
)
def test_turning_the_records_changes_nothing(method, bandwidth):
    turned, plain = (separate(data).estimate(method, bandwidth) for data in (CYCLED, REPEATS))
    assert_allclose(turned.values, plain.values, rtol=1e-6, atol=1e-12)


@pytest.mark.parametrize("method", sorted(set(ALL_METHODS) - {"gaussian"}))
def test_every_method_peaks_at_a_pole_that_the_mean_has_lost(method):
    values = separate(CYCLED).estimate(method).values
    assert abs(GRID.peaks(values)[0] - POLE) < 0.08


def test_the_bandwidths_follow_from_the_noise_alone():
    times = {"diffusion": 2, "closed-form": 1, "resampled": 1}
    for method, time in times.items():
        assert separate(CYCLED).estimate(method).bandwidths == pytest.approx([time * 0.25])


def test_an_unknown_option_is_refused():
    with pytest.raises(ValueError, match="shared, separate"):
        Estimator(CYCLED, 0.5, GRID, amplitudes="auto")
