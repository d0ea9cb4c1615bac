"""Results that a release pickled must load, whole. Each folder of `pickles` is that release's own.

Beside each pickle lies the text that the release printed for it.
"""

import dataclasses
import pickle
from pathlib import Path

import pytest

import ceapnb
from ceapnb.common.messages import for_command

PICKLES = sorted((Path(__file__).parent / "pickles").glob("*/*.pickle"))


@pytest.fixture(params=PICKLES, ids=lambda path: f"{path.parent.name}-{path.stem}")
def path(request):
    return request.param


def test_each_kind_of_result_is_there():
    assert {path.stem for path in PICKLES} >= {"fit", "density", "samples", "experiment"}


def test_it_loads_as_todays_class_with_every_field(path):
    result = pickle.loads(path.read_bytes())
    assert type(result) is getattr(ceapnb, path.stem.capitalize())
    assert set(vars(result)) <= {field.name for field in dataclasses.fields(result)}
    assert str(dataclasses.replace(result)) == str(result)


def test_it_prints_what_it_printed_and_draws(path):
    result = pickle.loads(path.read_bytes())
    assert f"{result}\n" == path.with_suffix(".txt").read_text("utf-8")
    assert "<table>" in result._repr_html_()
    assert result.plot().axes


def test_a_stored_doubt_keeps_its_wording_for_the_command():
    fit = pickle.loads((Path(__file__).parent / "pickles/a076c21/fit.pickle").read_bytes())
    assert "give --start" in for_command(fit.doubts[0])
