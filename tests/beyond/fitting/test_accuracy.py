"""Rates over many seeded draws, and certified or measured answers."""

import re

import numpy as np
import pytest
from numpy.testing import assert_allclose

import ceapnb
from ceapnb.experiment.paper import SIGNAL
from ceapnb.experiment.scores import match, recovered, resolved
from ceapnb.experiment.signals import random_trial
from ceapnb.model import DISC_95, Signal, white_noise
from ceapnb_book.chapter.studies.peers import quiet_fit


def paper_fits(sigma, doubted):
    """In enough noise a pair and one bent line are a close call. No other doubt may arise."""
    fits = [quiet_fit(SIGNAL.replicates(sigma, 10, seed)) for seed in range(400)]
    assert all("departs from an exponential" in doubt for fit in fits for doubt in fit.doubts)
    assert np.mean([bool(fit.doubts) for fit in fits]) <= doubted
    return [fit.poles for fit in fits]


@pytest.mark.trials
def test_the_papers_signal_at_sigma_one_reaches_the_bound():
    fits = paper_fits(1, doubted=0.01)
    assert np.mean([len(poles) == 5 for poles in fits]) >= 0.95
    misses = np.abs([poles[match(poles, SIGNAL.poles)] - SIGNAL.poles for poles in fits])
    assert (np.sqrt(np.mean(misses**2, axis=0)) <= 1.15 * SIGNAL.cramer_rao(10**-0.5)).all()


@pytest.mark.trials
def test_the_papers_pairs_at_sigma_three():
    fits = paper_fits(3, doubted=0.35)
    assert np.mean([resolved(poles, SIGNAL.poles[2:4]) for poles in fits]) >= 0.70
    assert np.mean([resolved(poles, SIGNAL.poles[:2]) for poles in fits]) >= 0.25


@pytest.mark.trials
@pytest.mark.parametrize(("count", "real"), [(1, False), (10, False), (1, True)])
def test_pure_noise_has_order_zero(count, real):
    orders = [ceapnb.fit(white_noise((count, 74), seed, real=real)).order for seed in range(200)]
    assert np.mean(np.equal(orders, 0)) >= 0.95


@pytest.mark.trials
def test_random_signals_are_recovered_and_their_discs_cover():
    right, covered, doubted = [], [], []
    for trial in map(random_trial, range(200)):
        result, truth = quiet_fit(trial.data), trial.signal.poles
        doubted.append(bool(result.doubts))
        right.append(recovered(result.poles, truth))
        if right[-1]:
            own = match(result.poles, truth)
            covered += list(np.abs(result.poles[own] - truth) < DISC_95 * result.pole_errors[own])
    assert np.mean(right) >= 0.9 and np.mean(doubted) <= 0.06  # A close pair can be a close call.
    assert 0.92 <= np.mean(covered) <= 0.98


@pytest.mark.trials
@pytest.mark.parametrize("real", [False, True])
def test_every_standard_error_matches_the_scatter_of_the_estimates(real):
    # A slow oscillation overlaps its conjugate, which is where real noise differs most.
    poles = np.exp([-0.06 - 0.12j, 0.02, -0.06 + 0.12j])
    clean = Signal.of(poles, [2 - 1j, 1, 2 + 1j], 40).samples
    clean = clean.real if real else clean
    draws = (clean + 0.003 * white_noise((40,), seed, real=real) for seed in range(150))
    fits = [ceapnb.fit(record, dt=0.5, sigma=0.003, order=3) for record in draws]
    for name in ("pole", "amplitude", "frequency", "decay_rate"):
        values = [getattr(fit, f"{name}s".replace("ys", "ies")) for fit in fits]
        stated = np.mean([getattr(fit, f"{name}_errors") for fit in fits], axis=0)
        assert_allclose(stated, np.std(values, axis=0), rtol=0.17)


@pytest.mark.parametrize("name", ["Lanczos1", "Lanczos3"])
def test_nist_certified_values(reference_data, name):
    path = reference_data / f"{name}.dat"
    certified = np.array(re.findall(r"b\d = +\S+ +\S+ +(\S+) +(\S+)", path.read_text()), float)
    samples = ceapnb.read_samples(path, columns="value,time")
    result = ceapnb.fit(samples.data, dt=samples.dt, order=3)
    assert_allclose(result.decay_rates, certified[1::2, 0], rtol=1e-7)
    assert_allclose(result.amplitudes, certified[0::2, 0], rtol=1e-6)
    assert_allclose(result.decay_rate_errors, certified[1::2, 1], rtol=0.01)
    assert_allclose(result.amplitude_errors, certified[0::2, 1], rtol=0.01)


@pytest.mark.parametrize("options", [{}, {"start": 0}, {"constant": True}])
def test_nist_two_close_decays_on_a_constant(reference_data, options):
    path = reference_data / "MGH17.dat"
    certified = np.array(re.findall(r"b\d = +\S+ +\S+ +(\S+) +(\S+)", path.read_text()), float)
    samples = ceapnb.read_samples(path, columns="value,time")
    result = ceapnb.fit(samples.data, dt=samples.dt, decays_only=True, **options)
    assert_allclose([*result.amplitudes, *result.decay_rates[1:]], certified[:, 0], rtol=1e-6)
    errors = [*result.amplitude_errors, *result.decay_rate_errors[1:]]
    assert_allclose(errors, certified[:, 1], rtol=1e-3)
    assert "two decays" in str(quiet_fit(samples.data).doubts)


def test_nists_two_decays_do_not_hang_on_the_rounding_of_the_machine(reference_data):
    # Two further poles lower ν enough to be chosen, but only on their way to merging.
    data = ceapnb.read_samples(reference_data / "MGH17.dat", columns="value,time").data
    for seed in range(8):
        jittered = data * (1 + 1e-14 * np.random.default_rng(seed).normal(size=data.shape))
        assert ceapnb.fit(jittered, decays_only=True, constant=True).order == 3


@pytest.mark.trials
@pytest.mark.parametrize("amplitudes", ["auto", "shared"])
def test_the_four_lines_of_the_seven_tesla_transients(reference_data, amplitudes):
    samples = ceapnb.read_samples(reference_data / "mrs_7t_16x4096.npy")
    result = quiet_fit(samples.data, dt=83.3e-6, amplitudes=amplitudes)
    assert "differ by more than noise" in str(result) and result.noise == "coloured"
    lines = result.frequencies[result.decay_rates < 100]  # Leave out the broad baseline.
    assert all(np.abs(lines - hertz).min() < 4 for hertz in (790, 485, 222, 434))
