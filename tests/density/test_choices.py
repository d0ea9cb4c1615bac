"""Which peaks are listed, and which bandwidth is taken."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import ceapnb
from ceapnb.density import estimator
from ceapnb.density.estimator import Estimator
from ceapnb.density.grid import Grid, inside
from ceapnb.experiment.paper import FIGURES
from ceapnb.model import Signal, white_noise

CASE = FIGURES[4]
BOX = (0.3, 1.3, -0.5, 0.5)
SMALL = Signal.of([0.8], [3], 16).replicates(0.5, 6)


@pytest.mark.parametrize(("valley", "count"), [(0.91, 1), (0.89, 2)])
def test_a_peak_must_stand_a_tenth_above_its_saddle(valley, count):
    values = np.zeros((8, 8))
    values[3, 1:6] = 2, 1.5, valley, 1, 0.5
    assert list(Grid((0, 8, 0, 8), 8).distinct_peaks(values)) == [1.5 + 3.5j, 4.5 + 3.5j][:count]


@pytest.mark.parametrize("grid", [32, 64, 100])
def test_one_blob_is_one_peak_on_any_grid(grid):
    result = ceapnb.estimate_density(CASE.data(), CASE.grid.region, sigma=3, grid=grid)
    assert len(result.peaks) == 1 < len(Grid(CASE.grid.region, grid).peaks(result.values))


def test_a_ridge_narrower_than_a_cell_makes_no_peaks():
    data = Signal.of([0.98j], [3], 120).replicates(1, 2)
    result = ceapnb.estimate_density(data, (-1.3, 1.3, -1.3, 1.3), sigma=1, grid=32, bandwidth=100)
    assert (
        len(result.peaks) <= 2 and len(Grid(result.region, 32).distinct_peaks(result.values)) > 10
    )


def test_the_score_is_that_of_leaving_each_record_out():
    steps = Estimator(SMALL, 0.5, Grid(BOX, 16))
    kernels, owners = steps.kernels, np.nonzero(inside(steps.spectra, BOX))[0]
    states = np.array([f.at(steps.ladder.times[-1]) for f in kernels.flows(range(len(owners)))])
    expected = steps.grid.integral((states.sum(axis=0) / 6) ** 2)
    for z, owner in zip(steps.points, owners, strict=True):
        others = states[owners != owner].sum(axis=0) / 5
        expected -= 2 / 6 * steps.grid.integral(others * kernels.solver.delta(z))
    assert steps.ladder.scores[-1].mean() == pytest.approx(expected)


def test_a_cross_validated_time_can_be_given_back_as_a_number_and_ignores_units():
    chosen = ceapnb.estimate_density(SMALL, BOX, sigma=0.5, grid=24, bandwidth="cross-validated")
    (time,) = chosen.bandwidths / 0.25
    again = ceapnb.estimate_density(1e3 * SMALL, BOX, sigma=500, grid=24, bandwidth=time)
    assert_allclose(again.values, chosen.values, rtol=1e-6)


@pytest.mark.parametrize(
    ("data", "options", "cause"),
    [
        (SMALL[:1], {"bandwidth": "cross-validated"}, "at least two records"),
        (SMALL[[0, 0, 0]], {"bandwidth": "cross-validated"}, "that differ"),
        (SMALL[:2], {"bandwidth": "cross-validated"}, "too few eigenvalues"),
        (SMALL, {"bandwidth": "cv"}, "bandwidth.*plug-in"),
        (SMALL, {"bandwidth": 0}, "bandwidth"),
        (SMALL, {"bandwidth": 1, "method": "pilot"}, "diffusion method"),
    ],
)
def test_a_bandwidth_that_cannot_be_had_names_the_cause(data, options, cause):
    with pytest.raises(ValueError, match=cause):
        ceapnb.estimate_density(data, BOX, sigma=0.5, **options)


@pytest.mark.parametrize("method", ["diffusion", "resampled"])
def test_too_many_eigenvalues_are_refused_before_any_pencil_is_solved(monkeypatch, method):
    monkeypatch.setattr(estimator, "eigenvalues", lambda _: pytest.fail("a pencil was solved"))
    with pytest.raises(ValueError, match="about .* eigenvalues.*limit"):
        ceapnb.estimate_density(white_noise((4, 4096), 0), (-2, 2, 0, 2), grid=256, method=method)
