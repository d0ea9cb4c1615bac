"""The shape of the project: its folders, and the one way in which its imports point."""

import ast
import subprocess
import sys
from importlib import import_module
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parent.parent
PACKAGES = {"ceapnb": ROOT / "ceapnb", "ceapnb_book": ROOT / "book/support/ceapnb_book"}

LAYERS = [
    "ceapnb.common",
    "ceapnb.model",
    "ceapnb.pencil ceapnb.residual ceapnb.noise ceapnb.repeats ceapnb.plots",
    "ceapnb.theory ceapnb.density",
    "ceapnb.experiment",
    "ceapnb.beyond.digits",
    "ceapnb.beyond.fitting ceapnb.beyond.reading",
    "ceapnb.beyond",
    "ceapnb.beyond.cli",
    "ceapnb",
    "ceapnb_book.chapter",
    "ceapnb_book.chapter.studies",
    "ceapnb_book.checking",
    "ceapnb_book.site",
    "ceapnb_book",
]
"""A part may import itself, and the parts on earlier lines."""

LEVEL = {part: level for level, line in enumerate(LAYERS) for part in line.split()}

DOORS = {
    ("ceapnb.density.api", "ceapnb.beyond.aiming.defaults"),
    ("ceapnb.experiment.methods", "ceapnb.beyond.fitting.api"),
}
"""The two places where the paper's part reaches `beyond`."""


def modules(folder, prefix):
    """Return the path of each module below a folder, by its name."""
    found = {}
    for path in folder.rglob("*.py"):
        name = ".".join([prefix, *path.relative_to(folder).with_suffix("").parts])
        found[name.removesuffix(".__init__")] = path
    return found


EVERYTHING = {k: v for top, folder in PACKAGES.items() for k, v in modules(folder, top).items()}
CURRENT = {name: path for name, path in EVERYTHING.items() if "_released" not in name}
OLD_PATHS = {
    name.replace("._released.paths", ""): path
    for name, path in EVERYTHING.items()
    if "._released.paths." in name and not name.endswith("paths.experiment")
}


def imports(path):
    """Yield each name that a file imports in full, with the statement that does it."""
    for node in ast.walk(ast.parse(path.read_text("utf-8"))):
        if isinstance(node, ast.Import | ast.ImportFrom):
            for alias in node.names:
                yield f"{getattr(node, 'module', '')}.{alias.name}".strip("."), node


def within(name, parts):
    """Return the innermost of the parts that holds a name, or None."""
    return max((part for part in parts if f"{name}.".startswith(f"{part}.")), key=len, default=None)


def test_the_top_level_has_three_folders():
    tracked = subprocess.check_output(["git", "ls-files"], cwd=ROOT, text=True).splitlines()
    folders = {path.split("/")[0] for path in tracked if "/" in path and path[0] != "."}
    assert folders == {"book", "ceapnb", "tests"}


def test_imports_point_one_way_apart_from_the_two_doors():
    upward = set()
    for module, path in CURRENT.items():
        own = within(module, LEVEL)
        for name, node in imports(path):
            part = within(name, LEVEL)
            if part not in (None, own) and LEVEL[part] >= LEVEL[own]:
                upward.add((module, getattr(node, "module", name)))
                assert node.col_offset, f"{module} imports {name} as soon as it is loaded"
    assert upward == DOORS


def test_the_papers_method_runs_without_beyond_or_any_plotting_or_book_tools():
    code = """if True:
        import sys, ceapnb
        signal = ceapnb.Signal.of([0.9j, 0.2 + 0.8j], [1, 1], 20)
        ceapnb.estimate_density(signal.replicates(0.1, 4), (-1, 1, 0, 1.2), grid=12)
        ceapnb.run_experiment(signal, draws=1, methods=["periodogram"], progress=False)
        heavy = {"ceapnb.beyond", "ceapnb._released", "matplotlib", "sympy", "IPython"}
        assert not heavy & set(sys.modules), heavy & set(sys.modules)
        assert "fit" in dir(ceapnb) and not hasattr(ceapnb, "nothing")
        ceapnb.fit
        assert "ceapnb.beyond.fitting" in sys.modules and "ceapnb.beyond.reading" not in sys.modules
        assert ceapnb.results.Fit is ceapnb.Fit
    """
    subprocess.run([sys.executable, "-c", code], check=True)


def test_only_the_tests_of_the_promises_import_what_is_retired():
    retired = [*OLD_PATHS, "ceapnb._released", "ceapnb_book._released"]
    for folder in ("book", "ceapnb", "tests"):
        for path in (ROOT / folder).rglob("*.py"):
            if not {"_released", "released"} & set(path.relative_to(ROOT).parts):
                assert not [name for name, _ in imports(path) if within(name, retired)], path


@pytest.mark.parametrize("top", PACKAGES)
def test_an_old_path_loads_and_defines_nothing_so_no_class_is_loaded_twice(top):
    for name, path in OLD_PATHS.items():
        if within(name, [top]):
            assert Path(import_module(name).__file__) == path
            _docstring, *statements = ast.parse(path.read_text("utf-8")).body
            assert all(isinstance(statement, ast.ImportFrom) for statement in statements), path
