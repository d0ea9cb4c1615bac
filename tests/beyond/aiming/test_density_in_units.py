"""`estimate_density` with `dt` and `band`, on tones whose frequency and decay rate are known."""

import pickle

import numpy as np
import pytest
from numpy.testing import assert_allclose

import ceapnb

DT = 1e-3


def records(frequency, decay_rate, n, sigma):
    pole = np.exp((-decay_rate + 2j * np.pi * frequency) * DT)
    return ceapnb.Signal.of([pole], [1], n).replicates(sigma, 4)


def test_dt_names_the_peaks_and_changes_nothing_else():
    data, region = records(250, 100, 24, 0.02), (-0.3, 0.3, 0.6, 1.2)
    plain, timed = (ceapnb.estimate_density(data, region, grid=32, dt=dt) for dt in (1, DT))
    assert_allclose(plain.values, timed.values, rtol=1e-12)
    assert timed.peak_frequencies[0] == pytest.approx(250, abs=2)
    assert timed.peak_decay_rates[0] == pytest.approx(100, abs=12)
    assert "frequency (Hz)" in str(timed.table(unit="s")) and "frequency" not in str(plain)


@pytest.mark.parametrize("part", [np.asarray, np.real])
def test_a_band_of_a_record_that_is_too_long_for_the_plane(part):
    data = part(records(210, 0.6, 6000, 0.3))
    with pytest.raises(ValueError, match="band"):
        ceapnb.estimate_density(data, dt=DT)
    density = ceapnb.estimate_density(data, dt=DT, band=(209, 211), grid=48)
    assert isinstance(density, ceapnb.Density) and density.band == (209, 211)
    assert density.peak_frequencies[0] == pytest.approx(210, abs=0.05)
    assert density.peak_decay_rates[0] == pytest.approx(0.6, abs=0.25)
    assert str(pickle.loads(pickle.dumps(density))) == str(density)

    pole = np.exp((-0.6 + 2j * np.pi * 210) * DT)
    cross = density.plot(poles=[pole]).axes[0].lines[0]
    assert_allclose(cross.get_xydata(), [[210, 0.6]])


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"dt": 0}, "dt must be a positive"),
        ({"dt": 1e-300}, "dt must lie between"),
        ({"band": (0.1, 0.2), "region": (0, 1, 0, 1)}, "leave out region"),
        ({"band": (100, 200)}, "Nyquist"),
        ({"band": 3}, "two frequencies"),
    ],
)
def test_a_bad_step_or_band_is_named(options, cause):
    with pytest.raises(ValueError, match=cause):
        ceapnb.estimate_density(records(250, 100, 24, 0.02), **options)
