"""A caller's own methods, ESPRIT, the second null, random phases, and the limits."""

import os
import pickle
import sys
import threading
from dataclasses import replace
from functools import partial
from types import ModuleType

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from ceapnb import Signal, run_experiment
from ceapnb.density.grid import inside
from ceapnb.experiment.draws import draw_seeds
from ceapnb.experiment.esprit import stacked_esprit
from ceapnb.experiment.paper import FIGURES, REGIONS
from ceapnb.experiment.paper import SIGNAL as PAPERS
from ceapnb.experiment.setups import Setup, default_region

PAIR = np.exp([-0.01 + 1.0j, -0.02 + 1.17j])
MIDDLE = PAIR.mean()
SIGNAL = Signal.of([PAIR[0], -0.9j, PAIR[1]], [1, 2, 0.8j], n=30)
REGION = (0.1, 0.8, 0.5, 1.2)


def run(methods, **options):
    usual = {"signal": SIGNAL, "sigma": 0.9, "replicates": 4, "region": REGION, "draws": 3}
    usual |= {"progress": False, "workers": 1}
    return run_experiment(methods=methods, **(usual | options))


def oracle(records, sigma):
    return PAIR


def esprit(records, sigma, order=3):
    return stacked_esprit(records.mean(axis=0)[None], order)


class Oracle:
    def __call__(self, records, sigma):
        return PAIR


def recorder(seen):
    return lambda records, sigma: seen.append((records, sigma)) or []


def test_a_function_gets_the_same_records_and_null_however_an_earlier_one_treats_them():
    def vandal(records, sigma):
        records[:] = 0
        return []

    seen = []
    result = run([vandal, recorder(seen), "periodogram"], seed=4)
    sources = [(signal, seed) for signal in (SIGNAL, result.null) for seed in draw_seeds(4, 3)]
    for (records, sigma), (signal, seed) in zip(seen, sources, strict=True):
        assert_array_equal(records, signal.replicates(0.9, 4, seed))
        assert sigma == 0.9
    alone = run(["periodogram"], seed=4).pictures["periodogram"]
    assert_array_equal(result.pictures["periodogram"].power, alone.power)
    assert result.seed == 4 and "seed = 4" in str(result)


def test_every_method_gets_a_name_of_its_own():
    methods = [esprit, "esprit", lambda r, s: [], lambda r, s: PAIR, partial(oracle), Oracle()]
    result = run([*methods, esprit, "esprit"])
    names = ["esprit (2)", "esprit", "<lambda>", "<lambda> (2)", "oracle", "Oracle"]
    assert list(result.scores) == names
    assert [result.scores[name].strict for name in names[2:]] == [0, 1, 1, 1]
    assert [ax.get_title() for ax in result.plot().axes] == names
    assert list(run(oracle).scores) == ["oracle"]


def test_a_dict_runs_its_values_and_its_keys_are_only_names():
    result = run({"fit": oracle, "periodogram": oracle, "theirs": "esprit"})
    assert result.scores["fit"].null_strict == 1
    assert result.scores["theirs"] == run(["esprit"]).scores["esprit"]
    assert "theirs is told" in str(result) and "unit circle" not in str(result)


def test_a_local_function_runs_on_other_workers_and_the_result_can_be_pickled():
    here = os.getpid()
    result = run([lambda r, s: PAIR if os.getpid() != here else []], workers=2)
    assert all(row["strict"] for row in pickle.loads(pickle.dumps(result)).rows())


def test_a_function_that_cannot_reach_the_workers_is_run_here(monkeypatch):
    only_here = ModuleType("only_here")
    only_here.pair = PAIR
    monkeypatch.setitem(sys.modules, "only_here", only_here)
    lock = threading.Lock()
    for method in (lambda r, s: lock and PAIR, lambda r, s: only_here.pair):
        assert run({"mine": method}, workers=2).scores["mine"].strict == 1


@pytest.mark.parametrize(
    ("method", "reason"),
    [
        (lambda r, s: 1 / 0, "ZeroDivisionError: division by zero"),
        (lambda r, s: sys.exit("stop\nnow"), "SystemExit: stop now"),
        (lambda r: PAIR, "TypeError"),
        (lambda r, s: None, "returned None"),
        (lambda r, s: "0.5", "returned '0.5'"),
        (lambda r, s: [True, False], "returned [True, False]"),
        (lambda r, s: set(PAIR), "type set"),
        (lambda r, s: [PAIR, 1], "not a list of poles"),
        (lambda r, s: (PAIR, PAIR), "shape (2, 2)"),
        (lambda r, s: [*PAIR, np.nan], "NaN"),
    ],
)
def test_an_error_or_nonsense_shows_no_pair_and_is_explained(method, reason):
    result = run({"mine": method, "sound": oracle})
    assert result.scores["mine"].loose == 0 and result.scores["sound"].loose == 1
    (note,) = result.notes
    assert "mine failed on 6 of the 6" in note and reason in note


def test_only_the_draws_that_fail_are_counted():
    seen = []
    result = run([recorder(seen), lambda r, s: PAIR if len(seen) % 3 else None])
    assert result.scores["<lambda> (2)"].strict == pytest.approx(2 / 3)
    assert "2 of the 6 sets of records (1 under the null)" in result.notes[0]


@pytest.mark.parametrize(
    ("poles", "shows"),
    [
        ((np.linspace(0.1, 0.8, 300) + 1j * np.linspace(0.5, 1.2, 300)[:, None]).ravel(), False),
        ([0.2 + 0.6j, *PAIR], False),
        ([MIDDLE, MIDDLE], False),
        (MIDDLE + 1e-3 * (PAIR - MIDDLE), False),
        ([], False),
        (MIDDLE, False),
        ([-0.9j, 5, *PAIR, 0.2 + 0.6j], True),
        ([PAIR[0], PAIR[0], PAIR[1]], True),
        (PAIR[:, None], True),
    ],
)
def test_only_the_first_distinct_poles_in_the_region_count(poles, shows):
    result = run([lambda r, s: poles], draws=1)
    (score,) = result.scores.values()
    assert score.loose == score.strict == shows and not result.notes


def test_the_rows_are_plain_and_hold_each_draws_outcome():
    result = run(["esprit", "periodogram"], draws=12)
    rows = result.rows()
    for name, score in result.scores.items():
        own = [row for row in rows if row["method"] == name]
        assert [row["draw"] for row in own] == list(range(12))
        for share in ("loose", "strict", "null_loose", "null_strict"):
            assert np.mean([row[share] for row in own]) == getattr(score, share)
    assert [type(value) for value in rows[0].values()] == [str, int, bool, bool, bool, bool]
    assert rows[:5] == run(["esprit"], draws=5).rows()
    with pytest.raises(ValueError, match="did not keep"):
        replace(result, outcomes=None).rows()


@pytest.mark.parametrize("n", [6, 7, 30])
@pytest.mark.parametrize("phases", ["same", "random"])
def test_esprit_finds_the_poles_of_clean_records(n, phases):
    result = run(["esprit"], signal=replace(SIGNAL, n=n), sigma=1e-11, phases=phases, draws=1)
    assert_allclose(np.sort(result.pictures["esprit"].poles), np.sort(SIGNAL.poles), atol=1e-6)
    assert "true number of poles, 3" in str(result)


def test_the_merged_null_has_the_summed_amplitude_at_the_weighted_mean():
    result = run([oracle], null="merged")
    assert_allclose(result.null.amplitudes, [2, 1 + 0.8j])
    assert_allclose(result.null.poles[-1], (PAIR[0] + 0.8j * PAIR[1]) / (1 + 0.8j))
    assert "weighted" in str(result)


def test_random_phases_turn_each_amplitude_and_the_null_alike():
    setup = Setup(SIGNAL, 1e-9, 400, REGION, phases="random")
    turns = []
    for each in (setup, setup.null()):
        columns = each.source.poles ** np.arange(30)[:, None]
        turns.append(np.linalg.lstsq(columns, each.data(1).T)[0].T / each.source.amplitudes)
    real, null = turns
    assert_allclose(real.conj().T @ real / 400, np.eye(3), atol=0.15)
    assert_allclose(np.abs(real), 1, atol=1e-6)
    assert np.abs(real.mean(axis=0)).max() < 0.15
    assert_allclose(null, real[:, [1, 0]], atol=1e-6)


def test_with_random_phases_the_periodogram_is_the_mean_of_the_records_own():
    seen = []
    result = run([recorder(seen), "periodogram"], phases="random", draws=1)
    spectrum = result.pictures["periodogram"]
    waves = np.exp(-2j * np.pi * np.outer(np.arange(30), spectrum.frequencies))
    assert_allclose(spectrum.power, np.mean(np.abs(seen[0][0] @ waves) ** 2, axis=0) / 30)
    assert "random phases" in str(result)


@pytest.mark.trials
def test_with_random_phases_the_diffusion_shows_the_papers_close_pair():
    options = {"signal": PAPERS, "sigma": 1, "replicates": 10, "region": REGIONS[2], "draws": 40}
    score = run(["diffusion"], phases="random", seed=2024, **options).scores["diffusion"]
    assert score.loose >= 0.9 and score.interval("null_loose")[0] <= 0.25


@pytest.mark.parametrize("poles", [[0.3, 0.35], [0.1, 0.05], [-0.1 - 0.3j, -0.05 - 0.28j]])
def test_the_default_region_of_a_strongly_damped_pair_holds_eigenvalues(poles):
    signal = Signal.of(poles, [6, 3], 74)
    result = run(["empirical"], signal=signal, region=None)
    assert not [note for note in result.notes if "failed" in note]
    assert inside(signal.poles, result.region).all()
    assert "0000000" not in repr(result.region)
    assert default_region(signal, 1e-6) == default_region(signal)


def test_the_default_region_of_the_papers_pairs_does_not_depend_on_the_noise():
    for setup in FIGURES.values():
        signal = Signal.of(setup.pair, [6, 3], 74)
        assert default_region(signal, 100) == default_region(signal)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"replicates": 10**8}, "replicates is 100,000,000"),
        ({"draws": 10**9}, "draws is"),
        ({"draws": 10**5, "replicates": 10**5}, "draws × replicates × n"),
        ({"signal": Signal.of(PAIR, [1, 1], 10**400)}, "over the limit"),
        ({"signal": replace(SIGNAL, n=5000), "methods": ["esprit"]}, "ESPRIT"),
        ({"sigma": 1e300}, "sigma must lie"),
        ({"sigma": 10**400}, "sigma must lie"),
        ({"sigma": 1e-300}, "sigma must lie"),
        ({"sigma": 1e-60}, "rounding"),
        ({"signal": Signal.of(PAIR, [1e300, 1], 30)}, "each amplitude"),
        ({"signal": Signal.of(PAIR, [1e-300, 1], 30)}, "each amplitude"),
        ({"signal": Signal.of(PAIR, [1, -1], 30), "null": "merged"}, "cancel"),
        ({"signal": Signal.of(PAIR, [1, 1e-9 - 1], 30), "null": "merged"}, "cancel"),
        ({"null": "none"}, "imitation, merged"),
        ({"phases": "different"}, "same, random"),
        ({"methods": {1: oracle}}, "key"),
        ({"methods": [oracle, 3]}, "not a function"),
        ({"region": (0.325 - 0.25, 0.1, 0, 0.1)}, r"\(0.075, 0.1, 0, 0.1\)"),
    ],
)
def test_what_cannot_be_run_is_refused_in_one_line_before_any_draw(arguments, cause, monkeypatch):
    monkeypatch.delattr(Setup, "data")
    with pytest.raises(ValueError, match=cause) as refusal:
        run(**({"methods": [oracle]} | arguments))
    assert "\n" not in str(refusal.value)


@pytest.mark.parametrize("scale", [1e-99, 1e99])
def test_sizes_just_within_the_limits_change_no_outcome(scale):
    methods = ["diffusion", "closed-form", "esprit", "periodogram", "fit"]
    scaled = replace(SIGNAL, amplitudes=scale * SIGNAL.amplitudes)
    result = run(methods, signal=scaled, sigma=0.9 * scale, draws=1)
    assert result.rows() == run(methods, draws=1).rows() and "failed" not in str(result)
