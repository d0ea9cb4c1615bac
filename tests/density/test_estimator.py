import literal
import numpy as np
import pytest
import scipy.linalg
from numpy.testing import assert_allclose

import ceapnb
from ceapnb.density.estimator import ALL_METHODS, Estimator
from ceapnb.density.grid import Grid, inside
from ceapnb.experiment.paper import FIGURES, SIGNAL
from ceapnb.experiment.scores import resolved
from ceapnb.experiment.true_density import Truth, simulated_spectra
from ceapnb.model import Signal, white_noise


def estimate(case, seed=0, scale=1, **options):
    data, sigma = scale * case.data(seed), scale * case.sigma
    return ceapnb.estimate_density(data, case.region, sigma=sigma, **options)


@pytest.mark.parametrize("case", FIGURES.values(), ids=map(str, FIGURES))
def test_diffusion_is_non_negative_keeps_its_mass_and_ignores_units(case):
    spectra = np.array([scipy.linalg.eigvals(*literal.pencil(record)) for record in case.data()])
    plain, scaled = estimate(case), estimate(case, scale=1e-6)
    assert plain.values.min() >= 0
    share = inside(spectra, case.region).mean()
    assert case.grid.integral(plain.values) == pytest.approx(share, rel=1e-9)
    assert_allclose(scaled.values, plain.values, rtol=1e-6)
    assert_allclose(scaled.bandwidths, 1e-12 * plain.bandwidths, rtol=1e-6)


@pytest.mark.parametrize("bandwidth", ["plug-in", 0.7])
def test_the_closed_form_is_the_literal_sum_of_its_kernels(bandwidth):
    data = Signal.of([0.3 + 0.8j], [2], 8).replicates(0.5, 3)
    options = {"sigma": 0.5, "method": "closed-form", "grid": 9, "bandwidth": bandwidth}
    result = ceapnb.estimate_density(data, (-0.6, 1.2, -0.3, 1.5), **options)
    time, expected = 0.25 * (1 / 3 if bandwidth == "plug-in" else bandwidth), np.zeros(81)
    for record in data:
        spectrum = scipy.linalg.eigvals(*literal.pencil(record))
        for j in np.flatnonzero(inside(spectrum, result.region)):
            others, cells = np.delete(spectrum, j), (result.x + 1j * result.y[:, None]).ravel()
            kernel = np.exp([-literal.nu(data.mean(axis=0), [*others, z]) / time for z in cells])
            expected += kernel / (kernel.sum() * 0.2**2) / (3 * 4)
    assert_allclose(result.values.ravel(), expected, rtol=1e-6)
    assert result.bandwidths == pytest.approx([time])


@pytest.mark.parametrize("scale", [1e-9, 1e6j])
def test_the_closed_form_ignores_units(scale):
    case = FIGURES[4]
    plain, scaled = (
        ceapnb.estimate_density(k * case.data(), case.grid.region, method="closed-form", grid=24)
        for k in (1, scale)
    )
    assert_allclose(scaled.values, plain.values, rtol=1e-6)
    assert_allclose(scaled.bandwidths, abs(scale) ** 2 * plain.bandwidths)


def test_the_closed_form_takes_any_time_and_no_other_rule():
    values = estimate(FIGURES[2], method="closed-form", bandwidth=1e-320, grid=16).values
    assert np.isfinite(values).all() and values.any()
    with pytest.raises(ValueError, match="give a number"):
        estimate(FIGURES[2], method="closed-form", bandwidth="cross-validated")


@pytest.mark.trials
def test_diffusion_has_under_four_fifths_of_the_gaussian_error():
    spectra = {sigma: simulated_spectra(SIGNAL, sigma, 1500) for sigma in (1.0, 3.0)}
    truths = {case: Truth.of(spectra[case.sigma], case.grid) for case in FIGURES.values()}
    ratios = []
    for case, truth in truths.items():
        ours, theirs = (
            sum(truth.squared_error(estimate(case, seed, method=m).values) for seed in range(3))
            for m in ("diffusion", "gaussian")
        )
        ratios.append(ours / theirs)
    assert np.mean(ratios) < 0.8


@pytest.mark.parametrize("case", [FIGURES[1], FIGURES[2]], ids=["damped", "close"])
@pytest.mark.trials
def test_the_resampled_density_resolves_each_pair_at_sigma_one(case):
    peaks = [estimate(case, seed, method="resampled").peaks for seed in range(20)]
    assert np.mean([resolved(z[: len(case.poles)], case.pair) for z in peaks]) >= 0.85


@pytest.mark.parametrize("method", ALL_METHODS)
def test_every_method_peaks_at_a_clear_pole_and_is_indexed_y_x(method):
    pole = 0.3 + 0.8j
    data = Signal.of([pole], [5], 21).replicates(0.5, 40)
    result = ceapnb.estimate_density(data, (0, 1, 0.3, 1.1), method=method, grid=30)
    row, column = np.unravel_index(result.values.argmax(), (30, 30))
    assert result.peaks[0] == result.x[column] + 1j * result.y[row]
    assert abs(result.peaks[0] - pole) < 0.04
    assert result.sigma == pytest.approx(0.5, rel=0.1)


@pytest.mark.parametrize("real", [False, True])
def test_one_record_needs_no_sigma(real):
    signal = Signal.of([0.95 * np.exp(1j)], [5], 60).samples
    record = (signal.real if real else signal) + 0.2 * white_noise((60,), 0, real=real)
    result = ceapnb.estimate_density(record, (0, 1, 0.3, 1.3), method="resampled", grid=40)
    assert abs(result.peaks[0] - 0.95 * np.exp(1j)) < 0.03
    assert result.sigma == pytest.approx(0.2, rel=0.25)


def test_the_papers_solver_serves_the_estimator_where_the_coefficient_is_smooth():
    data = Signal.of([0.2], [1], 2).replicates(0.3, 2)
    options = {"sigma": 0.3, "method": "resampled", "grid": 13}
    results = [
        ceapnb.estimate_density(data, (-0.5, 0.9, -0.7, 0.7), solver=solver, **options).values
        for solver in ("chebyshev", "finite-volume")
    ]
    assert np.abs(results[0] - results[1]).sum() < 0.08 * results[1].sum()


def test_the_closed_form_is_the_same_after_the_diffusion_has_made_its_maps():
    alone, after = (Estimator(FIGURES[2].data(), 1.0, Grid(FIGURES[2].region, 12)) for _ in "ab")
    after.diffusion()
    after.resampled()
    assert_allclose(after.closed_form().values, alone.closed_form().values, rtol=1e-12)


@pytest.mark.parametrize("case", FIGURES.values(), ids=map(str, FIGURES))
def test_graded_meshes_move_under_half_a_percent_of_the_mass_and_no_leading_peak(case, monkeypatch):
    options = {"data": case.data()[:6], "region": case.region, "sigma": case.sigma}
    graded = ceapnb.estimate_density(**options)
    monkeypatch.setattr("ceapnb.density.kernels.FEWEST_CELLS", 65)
    whole = ceapnb.estimate_density(**options)
    assert 0 < np.abs(graded.values - whole.values).sum() < 0.005 * whole.values.sum()
    assert list(graded.peaks[:3]) == list(whole.peaks[:3])
