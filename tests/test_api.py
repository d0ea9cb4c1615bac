import dataclasses
import doctest
import sys

import numpy as np
import pytest
from numpy.testing import assert_allclose

import ceapnb
from ceapnb.beyond.aiming.zoom import zoom
from ceapnb.common import checks
from ceapnb.density.grid import Grid
from ceapnb.experiment.paper import FIGURES, SIGNAL
from ceapnb.model import DISC_95, white_noise

DATA, REGION = FIGURES[2].data(), FIGURES[2].grid.region


def density(data=DATA, region=REGION, **options):
    return ceapnb.estimate_density(data, region, **options)


@pytest.mark.parametrize("call", [ceapnb.fit, density])
@pytest.mark.parametrize(
    ("data", "cause"),
    [
        ([1, 2, np.nan, 4], r"NaN.*\[2\]"),
        ([1, np.inf, 3, 4], "infinity"),
        ([], "too few samples"),
        ([1.0], "too few samples"),
        (np.zeros((0, 8)), "too few samples"),
        (np.ones((2, 3, 4)), "shape"),
        ([[1, 2, 3], [1, 2]], "same length"),
        (["1", "2"], "numbers"),
        (np.ma.masked_equal([1, 2, 3, 4], 2), "masked"),
        (np.ones(300_000), "limit.*decimate"),
    ],
)
def test_bad_data_is_refused_with_its_cause(call, data, cause):
    with pytest.raises(ValueError, match=cause):
        call(data)


@pytest.mark.parametrize("call", [ceapnb.fit, density])
@pytest.mark.parametrize("sigma", [0, -1, np.nan, np.inf, "1", 1j])
def test_sigma_must_be_positive(call, sigma):
    with pytest.raises(ValueError, match="sigma"):
        call(DATA, sigma=sigma)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"region": (1, 0, 0, 1)}, "inverted"),
        ({"region": (0, 1, 1, 1)}, "empty"),
        ({"region": (50, 51, 50, 51)}, "no eigenvalue"),
        ({"region": (50, 51, 50, 51), "method": "empirical"}, "no eigenvalue"),
        ({"region": (0, 1, 0)}, "four numbers"),
        ({"region": (0, np.nan, 0, 1)}, "finite"),
        ({"method": "difusion"}, "method must be one of"),
        ({"solver": "rk45"}, "solver"),
        ({"grid": 5000}, "limit"),
        ({"grid": 64.5}, "grid"),
        ({"seed": -1}, "seed"),
        ({"beta": 0}, "beta"),
        ({"data": np.ones(5000)}, "limit of 4,096"),
        ({"data": SIGNAL.samples}, "singular"),
        ({"data": SIGNAL.samples, "sigma": 1}, "singular"),
        ({"data": np.zeros((3, 20))}, "singular"),
        ({"data": DATA[:1], "region": (0.2, 0.33, 0.9, 1), "method": "gaussian"}, "converge"),
        ({"solver": "chebyshev", "grid": 32}, "step budget"),
    ],
)
def test_a_density_that_cannot_be_made_names_the_cause(options, cause):
    with pytest.raises(ValueError, match=cause):
        density(**options)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"order": 38}, "above n/2"),
        ({"order": -1}, "order"),
        ({"order": 2.5}, "order"),
        ({"dt": 0}, "dt"),
    ],
)
def test_bad_options_of_fit_are_named(options, cause):
    with pytest.raises(ValueError, match=cause):
        ceapnb.fit(DATA, **options)


def test_swapped_axes_draw_a_warning_and_many_replicates_do_not():
    with pytest.warns(ceapnb.DataWarning, match="axis 0"):
        ceapnb.fit(DATA.T)
    assert ceapnb.fit(SIGNAL.replicates(3, 200)).order == 5


def test_many_records_with_random_phases_are_not_taken_for_swapped_axes():
    turns = np.exp(2j * np.pi * np.random.default_rng(0).random((100, 1)))
    records = turns * SIGNAL.replicates(1, 100)
    assert checks.records(records).shape == (100, 74)
    with pytest.warns(ceapnb.DataWarning, match="axis 0"):
        checks.records(records[:10].T)


def test_a_single_column_is_one_record():
    with pytest.warns(ceapnb.DataWarning, match="axis 0"):
        result = ceapnb.fit((0.99j ** np.arange(1024))[:, None])
    assert_allclose(result.poles, [0.99j], atol=1e-12)


def test_the_data_are_left_untouched():
    data = DATA.copy()
    ceapnb.fit(data), density(data, method="resampled", grid=16)
    assert np.array_equal(data, DATA)


def test_results_are_frozen_and_describe_themselves():
    samples = ceapnb.Samples(DATA, 0.5, "a <file>")
    for result in (ceapnb.fit(DATA), density(grid=16), samples):
        with pytest.raises(dataclasses.FrozenInstanceError):
            result.sigma = 1
        assert len(repr(result)) < 70
        assert "<table>" in result._repr_html_() and "<file>" not in result._repr_html_()
        assert all(ax.get_xlabel() and ax.get_ylabel() for ax in result.plot().axes)


def test_the_fit_plot_draws_each_pole_in_its_error_disc():
    result = ceapnb.fit(DATA)
    discs = result.plot().axes[3].patches
    assert_allclose([complex(*disc.center) for disc in discs], result.poles)
    assert_allclose([disc.radius for disc in discs], DISC_95 * result.pole_errors)


@pytest.mark.parametrize("function", [ceapnb.fit, ceapnb.estimate_density, ceapnb.read_samples])
def test_docstring_examples_run(function):
    failed, attempted = doctest.testmod(sys.modules[function.__module__])
    assert attempted and not failed


@pytest.mark.parametrize("width", [0.5, 1, 3])
def test_a_peak_is_located_within_its_cell(width):
    grid = Grid((0, 32, 0, 16), 32)
    for top in np.random.default_rng(0).uniform(6, 10, (20, 2)) @ [1, 1j]:
        away = grid.points - top
        values = np.exp(-((away.real / grid.dx) ** 2 + (away.imag / grid.dy) ** 2) / (2 * width**2))
        (miss,) = grid.within_cells(values, grid.peaks(values)) - top
        assert abs(miss.real) < 0.2 * grid.dx and abs(miss.imag) < 0.2 * grid.dy


def test_a_band_gives_only_the_decay_rates_that_its_cells_resolve():
    t = np.arange(1000) / 1000
    hits = np.exp((400.6j * np.pi - 1) * t) + np.exp((420j * np.pi - 15) * t)
    records = hits + 0.001 * white_noise((3, 1000), 0)
    picture = zoom(records, ceapnb.fit(records, dt=0.001, band=(195, 215)), grid=32)
    slow, fast = sorted(picture.peaks[:2], key=np.imag)
    assert abs(slow - (400.6j * np.pi - 1)) < picture.decay_rate_resolution / 4
    assert abs(fast - (420j * np.pi - 15)) < picture.decay_rate_resolution / 4

    table = picture.table("s")
    assert sorted(table.rows[:2]) == [["200.3", "not resolved"], ["210.0", "15"]]
    assert table.text().options == ("band", "grid")


@pytest.mark.parametrize("n", [16, 32])
def test_a_steep_correlator_has_its_peaks_at_its_poles(n):
    poles = np.exp([-1.2, -1.7])
    clean = poles ** np.arange(n)[:, None] @ [0.05, 0.08]
    records = clean * (1 + 0.01 * white_noise((12, n), 0, real=True))
    density = ceapnb.estimate_density(records, (0.1, 0.4, -0.15, 0.15), grid=17)
    assert density.peaks[:2] == pytest.approx(poles, abs=0.015)
    inside_region = ceapnb.estimate_density(records, density.region, grid=17, method="empirical")
    assert density.values.sum() == pytest.approx(inside_region.values.sum(), rel=1e-6)


def test_records_that_differ_in_size_over_an_even_noise_are_not_levelled():
    records = np.outer([1, 1.1, 0.8], 0.3 ** np.arange(40)) + 1e-6 * white_noise((3, 40), 0)
    assert ceapnb.estimate_density(records, (-1, 1, -1, 1), method="empirical").noise_ratio == 1
