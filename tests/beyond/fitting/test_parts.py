"""The parts of `fitting` import one way, and its docstring names files that exist."""

import ast
import re

from ceapnb.beyond import fitting

PARTS = ["advice", "posing", "least_squares", "order", "noise", "report", "solve"]
PARTS += ["listing", "plot", "result", "arguments", "api"]


def parts_imported_by(path):
    for node in ast.walk(ast.parse(path.read_text())):
        if isinstance(node, ast.Import | ast.ImportFrom):
            for alias in node.names:
                names = f"{getattr(node, 'module', '')}.{alias.name}".strip(".").split(".")
                if names[:3] == ["ceapnb", "beyond", "fitting"]:
                    yield names[3]


def test_a_part_imports_only_itself_and_the_parts_before_it(root):
    folder = root / "ceapnb/beyond/fitting"
    checked = set()
    for path in set(folder.rglob("*.py")) - {folder / "__init__.py"}:
        part = path.relative_to(folder).parts[0].removesuffix(".py")
        allowed = PARTS[: PARTS.index(part) + 1]
        assert set(parts_imported_by(path)) <= set(allowed), path
        checked.add(part)
    assert checked == set(PARTS)


def test_the_overview_names_real_files_and_functions(root):
    paths = list((root / "ceapnb/beyond/fitting").rglob("*.py"))
    mentions = re.findall(r"`(\w+)(?:\.(\w+))?`", fitting.__doc__)
    assert mentions
    for module, name in mentions:
        files = [path for path in paths if module in (path.stem, path.parent.name)]
        assert files, module
        assert any(re.search(rf"(def|class) {name}", path.read_text()) for path in files), name
