"""What a release offered must go on working. Each JSON file here records one release.

A record is never edited. A signature may gain defaults and optional arguments, and JSON keys.
"""

import inspect
import json
from pathlib import Path
from pkgutil import resolve_name

import jupytext
import numpy as np
import pytest

from ceapnb.beyond.cli import main
from ceapnb.beyond.cli.arguments import parser
from ceapnb.density.estimator import Estimator
from ceapnb.experiment.example import Case
from ceapnb.experiment.readings import readings
from ceapnb.model import Signal
from ceapnb_book.chapter.claims import CLAIMS, FINDINGS

RECORDS = sorted(Path(__file__).parent.glob("*.json"))


@pytest.fixture(params=RECORDS, ids=lambda path: path.stem)
def release(request):
    return json.loads(request.param.read_text())


def spelt(parameter):
    kinds = {"KEYWORD_ONLY": "named ", "VAR_POSITIONAL": "*", "VAR_KEYWORD": "**"}
    text = kinds.get(parameter.kind.name, "") + parameter.name
    if parameter.default is parameter.empty:
        return text
    plain = isinstance(parameter.default, int | float | str | tuple | None)
    return f"{text}={repr(parameter.default) if plain else '...'}"


def serves(function, released):
    now = [spelt(parameter) for parameter in inspect.signature(function).parameters.values()]
    now = [bare if (bare := text.split("=")[0]) in released else text for text in now]
    in_order = [text for text in released if not text.startswith(("named ", "**"))]
    optional = all("=" in text or "*" in text for text in set(now) - set(released))
    return now[: len(in_order)] == in_order and set(released) <= set(now) and optional


def test_every_name_still_imports_and_takes_its_arguments(release):
    for name, arguments in release["names"].items():
        found = resolve_name(name)
        assert arguments is None or serves(found, arguments), name
    assert set(release["claims"]) <= {*CLAIMS, *FINDINGS}


def test_the_comparison_notices_a_break():
    released = ["a", "named b=1"]
    assert serves(lambda a, c=0, *, b=1, d=2: 0, released)
    assert serves(lambda a=None, *, b=1: 0, released)
    broken = [lambda c, *, b=1: 0, lambda a: 0, lambda a, *, b=2: 0, lambda a, *, b=1, c: 0]
    assert not any(serves(function, released) for function in broken)


def test_every_flag_remains(release):
    commands = parser()._subparsers._group_actions[0].choices
    for name, flags in release["flags"].items():
        assert set(flags) <= set(commands[name]._option_string_actions)


def test_the_readings_keep_the_labels_by_which_their_rows_are_picked():
    case = Case(2, 1.0)
    found = readings(Estimator(case.data(0)[:3], case.sigma, case.grid, 0))
    assert set(found) >= {
        "as shipped",
        "pilot time from the variance",
        "start from the cluster",
        "β = 5nσ²",
        "equal weight for each cluster",
        "h/p drawn",
        "all as printed",
        "all as printed, h/p drawn",
    }


def keys(document, prefix=""):
    if isinstance(document, list) and document:
        yield from keys(document[0], prefix)
    elif isinstance(document, dict):
        for key, value in document.items():
            yield prefix + key
            yield from keys(value, f"{prefix}{key}.")


@pytest.mark.parametrize("command", ["fit", "density", "reproduce"])
def test_json_loses_no_key(command, tmp_path, monkeypatch, capsys, request):
    monkeypatch.chdir(tmp_path)
    np.save("runs.npy", Signal.of([0.9j], [5], 30).replicates(0.3, 4))
    if command == "reproduce":
        document = json.loads((request.getfixturevalue("reproduced") / "results.json").read_text())
    else:
        assert main([command, "runs.npy", "--json"]) == 0
        document = json.loads(capsys.readouterr().out)
    for record in RECORDS:
        assert set(json.loads(record.read_text())["json"][command]) <= set(keys(document)), record
    assert document["format_version"] == 1


def test_every_notebook_keeps_its_name_and_parameters(release, root):
    for path, parameters in release["parameters"].items():
        cells, found = jupytext.read(root / path).cells, {}
        (cell,) = [cell for cell in cells if "parameters" in cell.metadata.get("tags", [])]
        exec(cell.source, {}, found)
        for name, default in parameters.items():
            now = found[name]
            # JSON cannot hold a list of complex numbers, so such a default is recorded as null.
            assert now == default or (default is None and np.iscomplexobj(now)), (path, name)
