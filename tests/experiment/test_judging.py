"""The book's rule for a verdict, and its store of shared draws."""

import numpy as np
import pytest

import ceapnb
from ceapnb import Score, Signal
from ceapnb.experiment.paper import FIGURES
from ceapnb.experiment.true_density import simulated_spectra
from ceapnb_book.chapter.claims import HOLDS, IN_PART, NOT_REPRODUCED
from ceapnb_book.chapter.studies.experiments import Experiments
from ceapnb_book.chapter.studies.judging import detects, judged, locates
from ceapnb_book.chapter.studies.shared import once


def scoring(loose, imitation, merged, strict=0.0, draws=100):
    nulls = {"imitation": imitation, "merged": merged}
    return lambda null: Score(loose, strict, nulls[null], 0.0, draws)


def test_a_pair_is_detected_only_if_it_beats_both_nulls_beyond_chance():
    assert detects(scoring(0.9, 0.1, 0.3))
    assert not detects(scoring(0.9, 0.1, 0.6))
    assert not detects(scoring(0.9, 0.6, 0.1))
    assert not detects(scoring(0.45, 0.0, 0.0))
    assert not detects(scoring(0.75, 0.0, 0.0, draws=4))


def test_detecting_is_not_locating():
    assert not locates(scoring(0.9, 0.1, 0.1, strict=0.3))
    assert locates(scoring(0.9, 0.1, 0.1, strict=0.8))


@pytest.mark.parametrize(
    ("diffusion", "other", "verdict"),
    [
        (scoring(0.9, 0.1, 0.2), scoring(0, 0, 0), HOLDS),
        (scoring(0.9, 0.8, 0.2), scoring(0, 0, 0), IN_PART),
        (scoring(0.0, 0.0, 0.0), scoring(0.8, 0.1, 0.1), IN_PART),
        (scoring(0.6, 0.4, 0.6), scoring(0.9, 0.8, 0.8), NOT_REPRODUCED),
    ],
)
def test_a_figure_is_allowed_one_concession(diffusion, other, verdict):
    assert judged(diffusion, [other]) == verdict


def test_the_books_scores_are_those_of_the_public_function(tmp_path, monkeypatch):
    monkeypatch.setenv("CEAPNB_SHARED", str(tmp_path))
    setup = FIGURES[3]
    public = ceapnb.run_experiment(
        setup.signal, setup.sigma, 10, setup.region, 20, 2, ["periodogram"], workers=1
    )
    shared = Experiments("quick", seed=2, workers=1).score(setup, "periodogram", 20)
    assert shared == public.scores["periodogram"] and 0 < shared.loose < 1


def test_signals_that_print_alike_do_not_share_their_draws(tmp_path, monkeypatch):
    monkeypatch.setenv("CEAPNB_SHARED", str(tmp_path))
    signals = [Signal.of([0.9, 0.5 + change], [1, 1], 4) for change in (0, 1e-7)]
    with np.printoptions(precision=4):
        assert repr(signals[0]) == repr(signals[1])
        found = [once(simulated_spectra, [(each, 1e-12, 1)], workers=1)[0] for each in signals]
    assert np.sort(found[1].real)[0, 0] - np.sort(found[0].real)[0, 0] == pytest.approx(1e-7, 1e-2)
