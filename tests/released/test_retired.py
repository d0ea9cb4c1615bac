"""Code that only released notebooks use must go on giving the right answers."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from ceapnb.experiment import study
from ceapnb.experiment.draws import run_draws
from ceapnb.experiment.example import FIGURES, MERGED, PAIRS, SIGNAL
from ceapnb.experiment.truth import Truth, simulated_truth
from ceapnb.model import white_noise
from ceapnb_book.controls import own_phases_draw
from ceapnb_book.peers import fit_and_listen, quiet_fit
from ceapnb_book.verdicts import Tally

CASE = FIGURES[2]


@pytest.mark.parametrize(("floor", "distinct"), [(0, True), (50, False)])
def test_two_peaks_are_distinct_only_with_a_valley_between(floor, distinct):
    grid, truth = CASE.grid, Truth(CASE.grid, np.zeros((64, 64)), 1)
    values = floor + sum(np.exp(-(np.abs(grid.points - z) ** 2) / 3e-4) for z in [*PAIRS[2], 0.7j])
    values += 0.3 * np.exp(-(np.abs(grid.points - PAIRS[2].mean()) ** 2) / 0.01)
    scores = study.score_density(CASE, values, truth)
    assert scores["at_pair"] and scores["spurious"] == distinct
    assert scores["resolved"] == scores["roughly"] == scores["distinct"] == distinct


def test_a_pole_finder_is_scored_against_the_truth():
    finders = {"oracle": lambda _: SIGNAL.poles + 0.001, "short": lambda _: np.array([0.7j])}
    oracle, _, _, short = study.pole_draw(1.0, 0, finders)
    assert oracle["resolved"] and np.allclose(oracle["misses"], 0.001) and not oracle["spurious"]
    assert not short["resolved"] and short["spurious"] == 1 and np.isnan(short["misses"]).sum() == 4


def test_results_do_not_depend_on_the_number_of_workers():
    truth = simulated_truth(CASE.sigma, 50)[CASE]
    tasks = [(CASE, seed, truth) for seed in range(2)]
    one, two = (run_draws(study.density_draw, tasks, workers=k, progress=False) for k in (1, 2))
    assert one == two and one[0] != one[1]


def test_the_null_control_starts_like_the_signal_but_has_no_pairs():
    assert len(MERGED.poles) == 3
    assert_allclose(MERGED.samples[:2], SIGNAL.samples[:2])


@pytest.mark.parametrize(
    ("real", "null", "draws", "shows"),
    [(30, 4, 32, True), (5, 0, 8, False), (30, 26, 32, False), (14, 0, 32, False)],
)
def test_a_pair_shows_only_beyond_sampling_error_and_the_null(real, null, draws, shows):
    assert Tally(*(pd.Series(range(draws)) < count for count in (real, null))).shows == shows


def test_old_notebooks_still_average_records_whose_phase_drifts_and_hear_the_doubt():
    line = 10 * np.exp((0.8j - 0.01) * np.arange(256))
    records = line * np.exp(0.1j * np.arange(8))[:, None] + white_noise((8, 256), 0)
    for fit in (quiet_fit(records), fit_and_listen(records)[0]):
        assert_allclose(fit.mean, records.mean(axis=0))
        assert "differ by more than noise" in fit.doubts[0]


def test_the_old_draw_with_random_phases_fits_the_mean_where_the_signal_cancels():
    shown = pd.DataFrame(map(own_phases_draw, range(4))).mean()
    assert shown.fit <= 0.5 < shown.stacked
