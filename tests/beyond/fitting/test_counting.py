"""Poles within a band, and degrees of freedom, are counted in the right units."""

import numpy as np
import pytest

from ceapnb.beyond.fitting.posing.request import Request
from ceapnb.beyond.fitting.solve import solve
from ceapnb.model import white_noise
from ceapnb_book.chapter.studies.peers import quiet_fit

K = np.arange(1024)
BAND = (0.19, 0.25)
FREQUENCIES = np.array([0.2, 0.22, 0.24])
HEIGHTS = np.array([1, 0.3, 0.1])


def real_lines(count):
    lines = np.exp(np.outer(K, -0.004 + 2j * np.pi * FREQUENCIES[:count])) @ HEIGHTS[:count]
    return lines.real + 0.01 * white_noise(K.shape, 0, real=True)


@pytest.mark.parametrize(("present", "wanted"), [(2, 1), (3, 1), (3, 2)])
def test_an_order_in_a_band_of_real_data_keeps_the_strongest_lines(present, wanted):
    result = quiet_fit(real_lines(present), band=BAND, order=2 * wanted)
    assert result.order == 2 * wanted
    assert result.frequencies[wanted:] == pytest.approx(FREQUENCIES[:wanted], abs=1e-3)


def test_an_odd_order_in_a_band_of_pairs_is_refused_with_the_reason():
    with pytest.raises(ValueError, match="takes two; give an even order"):
        quiet_fit(real_lines(2), band=BAND, order=3)


def test_lines_taken_out_of_the_differences_do_not_lower_the_noise():
    k = np.arange(64)
    lines = np.exp(np.outer(-0.01 + 1j * np.array([0.5, 1.5, 2.5, -1]), k))
    phases = np.exp(2j * np.pi * np.random.default_rng(0).random((40, 4)))
    noise = 0.01 * white_noise((40, 64), 0)
    solution = solve(phases @ lines + noise, Request(noise="auto"))
    assert solution.found.unaligned
    assert solution.sigma == pytest.approx(np.std(noise), rel=0.025)
