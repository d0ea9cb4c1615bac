"""The parts of `fitting` import one way, and its docstring names files that exist."""

import ast
import re

from ceapnb import fitting

PARTS = ["advice", "posing", "least_squares", "order", "noise", "report", "solve"]
FOR_RELEASED_NOTEBOOKS = ["criterion", "diagnostics"]


def parts_imported_by(path):
    for node in ast.walk(ast.parse(path.read_text())):
        if isinstance(node, ast.Import | ast.ImportFrom):
            for alias in node.names:
                names = f"{getattr(node, 'module', '')}.{alias.name}".strip(".").split(".")
                if names[:2] == ["ceapnb", "fitting"]:
                    yield names[2]


def test_a_part_imports_only_itself_and_the_parts_before_it(root):
    folder = root / "ceapnb/fitting"
    checked = set()
    for path in set(folder.rglob("*.py")) - {folder / "__init__.py"}:
        part = path.relative_to(folder).parts[0].removesuffix(".py")
        if part not in FOR_RELEASED_NOTEBOOKS:
            allowed = PARTS[: PARTS.index(part) + 1]
            assert set(parts_imported_by(path)) <= set(allowed), path
            checked.add(part)
    assert checked == set(PARTS)


def test_the_package_does_not_use_what_is_kept_for_released_notebooks(root):
    for path in (root / "ceapnb").rglob("*.py"):
        assert not set(parts_imported_by(path)) & set(FOR_RELEASED_NOTEBOOKS), path


def test_the_overview_names_real_files_and_functions(root):
    paths = list((root / "ceapnb/fitting").rglob("*.py"))
    mentions = re.findall(r"`(\w+)(?:\.(\w+))?`", fitting.__doc__)
    assert mentions
    for module, name in mentions:
        files = [path for path in paths if module in (path.stem, path.parent.name)]
        assert files, module
        assert any(re.search(rf"(def|class) {name}", path.read_text()) for path in files), name
