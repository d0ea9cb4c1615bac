import re
import tomllib

import numpy as np
import yaml
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

import ceapnb
from ceapnb.beyond.cli.arguments import parser
from ceapnb.common.checks import MOST_FIT_SAMPLES
from ceapnb.density.api import MOST_DENSITY_SAMPLES


def test_the_readme_example_finds_its_two_tones(root, capsys):
    (code,) = re.findall(r"```python\n(.*?)```", (root / "README.md").read_text(), re.DOTALL)
    names = {}
    exec(code, names)
    assert np.allclose(names["result"].frequencies, [-51.5, -50, 50, 51.5], atol=0.15)
    assert "2 real oscillations" in capsys.readouterr().out


def test_readme_links_lead_somewhere(root):
    targets = re.findall(r"\]\(([^)#]+)\)", (root / "README.md").read_text())
    assert targets and all((root / target).exists() for target in targets)


def test_the_pins_and_the_conda_file_agree_with_pyproject(root):
    project = tomllib.loads((root / "pyproject.toml").read_text())["project"]
    pins = [Requirement(line) for line in (root / "requirements.txt").read_text().splitlines()]
    pinned = {
        pin.name: next(iter(pin.specifier)).version
        for pin in pins
        if pin.marker is None or pin.marker.evaluate()
    }
    for line in sum(project["optional-dependencies"].values(), project["dependencies"]):
        wanted = Requirement(line)
        assert pinned[canonicalize_name(wanted.name)] in wanted.specifier

    conda = yaml.safe_load((root / "environment.yml").read_text())["dependencies"]
    assert f"python={project['requires-python'].removeprefix('>=')}" in conda
    assert {"pip": ["--requirement requirements.txt", "--editable ."]} in conda


def test_the_reference_names_every_flag_and_the_real_limits(root):
    commands = (root / "book/reference/commands.md").read_text()
    for command in parser()._subparsers._group_actions[0].choices.values():
        for action in command._actions:
            assert action.help
            assert all(flag in commands for flag in action.option_strings if flag != "-h")
    for page in ("README.md", "book/reference/api.md"):
        text = (root / page).read_text()
        assert f"{MOST_FIT_SAMPLES:,}" in text and f"{MOST_DENSITY_SAMPLES:,}" in text


def test_the_version_is_the_same_wherever_it_is_named(root):
    project = tomllib.loads((root / "pyproject.toml").read_text())["project"]
    citation = yaml.safe_load((root / "CITATION.cff").read_text())
    newest = re.search(r"^## (\d\S+)", (root / "book/reference/versions.md").read_text(), re.M)[1]
    assert ceapnb.__version__ == project["version"] == citation["version"] == newest


def test_the_map_of_the_package_names_real_files(root):
    page = (root / "book/reference/package.md").read_text()
    paths = re.findall(r"`([\w/]+(?:\.py|/))`", page)
    homes = [root, root / "ceapnb", root / "ceapnb/beyond", root / "book/support/ceapnb_book"]
    assert len(paths) > 30
    assert not [path for path in paths if not any((home / path).exists() for home in homes)]
