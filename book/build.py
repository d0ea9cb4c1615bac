"""Build the book: Jupytext, then papermill, then Jupyter Book.

The result replaces _build/html only when every step has passed.
"""

import argparse
import ast
import os
import re
import shutil
import subprocess
import sys
import time
from concurrent.futures import ProcessPoolExecutor, as_completed
from pathlib import Path
from typing import Any

import jupytext
import nbformat
import yaml
from sphinx_external_toc.parsing import parse_toc_yaml

from ceapnb_book.chapter.page import PROFILES
from ceapnb_book.chapter.studies import kept
from ceapnb_book.checking import edits
from ceapnb_book.checking.links import dead_links
from ceapnb_book.site import downloads, parameter_cell, running
from ceapnb_book.site.address import Address

ROOT = Path(__file__).resolve().parent.parent
BUILD = ROOT / "_build"
EXECUTED, EDITED, STAGE = BUILD / "executed", BUILD / "edited", BUILD / "stage"
SET_BY_THE_BUILD = {"profile", "strict"}
FIRST = ("resolution", "measured")  # The longest, and one that shares no draws.
# By then the others have made all the draws that these need. The longer one comes first.
LAST = ("section6", "index")
ALONE = "speed"  # It takes timings, so nothing may run beside it.


class BuildError(Exception):
    """Something that the author can mend."""


def notebooks() -> dict[str, Path]:
    """Return the notebooks in the table of contents, by name."""
    paths = (ROOT / f"{page}.py" for page in parse_toc_yaml(ROOT / "_toc.yml"))
    found: dict[str, Path] = {}
    for path in filter(Path.exists, paths):
        if path.stem in found:
            first, second = (
                each.relative_to(ROOT) for each in (found[path.stem], path)
            )
            raise BuildError(
                f"{first} and {second} are both called {path.stem}; the build knows a "
                "chapter by that name alone, so rename one"
            )
        found[path.stem] = path
    return found


def defaults(source: Path) -> dict[str, Any]:
    """Return the parameters that a notebook declares."""
    try:
        values = parameter_cell.read(jupytext.read(source))
    except Exception as error:
        raise BuildError(f"{source.name}, in its parameters: {error}") from None
    if not values.keys() >= SET_BY_THE_BUILD:
        raise BuildError(f"the parameters of {source.name} need profile and strict")
    return values


def parameters(
    sources: list[Path], profile: str, settings: str
) -> dict[Path, dict[str, Any]]:
    """Give each notebook the settings that it declares. One that none declares is an error."""
    declared = {source: defaults(source) for source in sources}
    known = sorted(
        {name for values in declared.values() for name in values} - SET_BY_THE_BUILD
    )
    chosen: dict[Path, dict[str, Any]] = {
        source: {"profile": profile, "strict": True} for source in sources
    }
    for setting in _words(settings):
        name, equals, text = setting.partition("=")
        if name not in known or not equals:
            raise BuildError(
                f"unknown parameter {setting!r}; write name=value, with one of {known}"
            )
        for source, values in declared.items():
            if name in values:
                chosen[source][name] = _value(name, text, values[name])
    return chosen


def _words(settings: str) -> list[str]:
    """Split at spaces, except within quotes or a list.

    A quote counts only where it opens a value, so O'Brien is a name.
    """
    quoted = r"""(?:\w+=)?(?:"[^"]*"|'.*?'(?!\S))"""
    listed = r"\w+=\[[^=]*\](?!\S)"
    found = re.findall(rf"{quoted}|{listed}|\S+", settings)
    return [re.sub(r"""^(\w+=)?(["'])(.*)\2$""", r"\1\3", word) for word in found]


def _value(name: str, text: str, default: Any) -> Any:
    """Read a setting. The notebook's default says whether it is text, or must be a list."""
    if isinstance(default, str):
        return text
    if text.lower() == "none":
        return None
    if isinstance(default, list | tuple) or text.startswith("["):
        return _list(name, text)
    for kind in (int, float):
        try:
            return kind(text)
        except ValueError:
            continue
    return {"true": True, "false": False}.get(text.lower(), text)


def _list(name: str, text: str) -> list[Any]:
    """Read a list as Python writes it. The brackets may be left out."""
    try:
        value = ast.literal_eval(text)
    except (ValueError, SyntaxError):
        raise BuildError(
            f"cannot read {text!r} as a list; write it as in {name}=[1, 0.9+0.1j]"
        ) from None
    return list(value) if isinstance(value, list | tuple) else [value]


def executed(source: Path) -> Path:
    return EXECUTED / f"{source.stem}.ipynb"


def stamp_file(source: Path) -> Path:
    """Return the file that says what a notebook's last run was made from."""
    return executed(source).with_suffix(".stamp")


def stamp_of(source: Path, values: dict[str, Any], code: str) -> str:
    """Return a digest of all that decides a notebook's run, and those of its edits."""
    return kept.digest(
        [source.read_bytes(), values, edits.listed(ROOT, source.stem), code]
    )


def stands(source: Path, values: dict[str, Any], code: str) -> bool:
    """Tell whether a notebook's last run was of this very text, settings and code."""
    if not (executed(source).exists() and stamp_file(source).exists()):
        return False
    return stamp_file(source).read_text() == stamp_of(source, values, code)


def execute(
    source: Path, values: dict[str, Any], code: str, every_edit: bool
) -> float:
    """Run one notebook and its edits, keep the result, and return the seconds taken."""
    start = time.perf_counter()
    stamp = stamp_of(source, values, code)
    executed(source).unlink(missing_ok=True)
    stamp_file(source).unlink(missing_ok=True)
    draft = EXECUTED / f"{source.stem}.draft.ipynb"
    try:
        result = running.run(jupytext.read(source), values, draft)
    except Exception as error:
        name = source.relative_to(ROOT)
        raise BuildError(f"{error}\n{name} failed; see {draft}") from None
    # The edits are those of the book as it stands, so other settings leave them out.
    if values.keys() == SET_BY_THE_BUILD:
        for number, edit in enumerate(edits.listed(ROOT, source.stem), 1):
            if every_edit or edit.exercise:
                try_edit(source, values, result, edit, number)
    draft.replace(executed(source))
    stamp_file(source).write_text(stamp)
    return time.perf_counter() - start


def try_edit(
    source: Path,
    values: dict[str, Any],
    unedited: nbformat.NotebookNode,
    edit: edits.Edit,
    number: int,
) -> None:
    """Make an edit as a reader would, and leave the page's text for its author to read."""
    draft = EDITED / f"{source.stem}-{number}.ipynb"
    draft.parent.mkdir(exist_ok=True)
    notebook = jupytext.read(source)
    try:
        edit.make(notebook)
        edited = running.run(notebook, values | {"strict": False}, draft)
    except Exception as error:
        faults = [str(error)]
    else:
        draft.with_suffix(".md").write_text(edits.readable(edited), "utf-8")
        faults = edit.faults(unedited, edited)
    if faults:
        where = f"{source.relative_to(ROOT)} failed with the edit {edit.new!r}"
        raise BuildError("\n".join([*faults, f"{where}; see {draft}"]))


def _turn(source: Path) -> int:
    """Put the notebooks in an order in which none has to wait for another's draws."""
    if source.stem in FIRST:
        return 0
    return 2 + LAST.index(source.stem) if source.stem in LAST else 1


def execute_all(
    chosen: dict[Path, dict[str, Any]], code: str, every_edit: bool
) -> None:
    """Run the notebooks side by side, the longest first, and stop at a failure."""
    EXECUTED.mkdir(parents=True, exist_ok=True)
    ordered = sorted(chosen, key=_turn)
    draws = kept.draws_folder(BUILD, code)
    from_nothing = len(chosen) == len(notebooks()) and not draws.exists()
    os.environ["CEAPNB_SHARED"] = str(draws)
    # Each notebook uses one BLAS thread, and a pool that is never used still spins as it starts.
    os.environ["OPENBLAS_NUM_THREADS"] = "1"
    os.environ["CEAPNB_BUILD_BEGAN"] = str(time.time()) if from_nothing else ""
    for alone in (False, True):
        with ProcessPoolExecutor(min(os.cpu_count() or 1, 4)) as pool:
            group = [source for source in ordered if (source.stem == ALONE) == alone]
            runs = {
                pool.submit(execute, source, chosen[source], code, every_edit): source
                for source in group
            }
            try:
                for run in as_completed(runs):
                    print(
                        f"{run.result():6.1f} s  {runs[run].relative_to(ROOT)}",
                        flush=True,
                    )
            except BuildError as error:
                print(
                    f"{str(error).splitlines()[-1]}; waiting for the others",
                    flush=True,
                )
                pool.shutdown(cancel_futures=True)
                raise


def render(sources: list[Path], address: Address) -> None:
    """Stage the pages with the executed notebooks, and run Sphinx with warnings as errors."""
    shutil.rmtree(STAGE, ignore_errors=True)
    shutil.copytree(
        ROOT / "book",
        STAGE / "book",
        ignore=shutil.ignore_patterns("*.py", "*.ipynb", "support"),
    )
    for page in STAGE.rglob("*.md"):
        page.write_text(downloads.staged_links(page.read_text("utf-8")), "utf-8")
    runs = {}
    for source in sources:
        name = source.relative_to(ROOT).with_suffix("").as_posix()
        runs[name] = nbformat.read(executed(source), as_version=4)
        nbformat.write(downloads.for_page(runs[name]), STAGE / f"{name}.ipynb")
    shutil.copy(ROOT / "_toc.yml", STAGE)
    config = yaml.safe_load((ROOT / "_config.yml").read_text())
    config["execute"]["execute_notebooks"] = "off"
    config["sphinx"]["config"]["ceapnb_repository"] = address.repository
    (STAGE / "_config.yml").write_text(yaml.safe_dump(config))

    tool = Path(sys.executable).with_name("jupyter-book")
    command = [str(tool), "build", "-W", "-n", "--keep-going", str(STAGE)]
    run = subprocess.run(command, capture_output=True, text=True)
    if run.returncode:
        # Jupyter Book adds a traceback to Sphinx's messages, and it says no more.
        messages = run.stderr.partition("Traceback (most recent call last)")[0]
        raise BuildError(
            f"{messages.strip() or run.stderr}\nSphinx failed; the messages above say why"
        )
    site = STAGE / "_build" / "html"
    if dead := dead_links(site):
        raise BuildError("\n".join(dead))
    for name, notebook in runs.items():
        download = downloads.for_download(notebook, f"{name}.py", address)
        nbformat.write(download, site / "_sources" / f"{name}.ipynb")
    shutil.rmtree(BUILD / "html", ignore_errors=True)
    site.rename(BUILD / "html")


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--profile", choices=PROFILES, default=PROFILES[0])
    parser.add_argument(
        "--only", default="", help="notebooks to run; the others' last runs stand"
    )
    parser.add_argument(
        "--set", default="", help='notebook parameters, as "name=value name=value"'
    )
    parser.add_argument("--edits", action="store_true", help="make every listed edit")
    parser.add_argument("--repository", default="", help="the repository's address")
    parser.add_argument("--site", default="", help="the published book's address")
    arguments = parser.parse_args()
    try:
        address = Address.of(arguments.repository, arguments.site)
    except ValueError as error:
        parser.error(str(error))
    start = time.perf_counter()
    try:
        sources = notebooks()
        names = [Path(name).stem for name in arguments.only.split()] or list(sources)
        if unknown := set(names) - set(sources):
            raise BuildError(
                f"unknown notebook {sorted(unknown)}; choose from {list(sources)}"
            )
        chosen = parameters(
            [sources[name] for name in names], arguments.profile, arguments.set
        )
        code = kept.fingerprint(ROOT)
        # A notebook that is named runs again. So does one with settings, which may name a
        # file that has changed.
        if not (arguments.only or arguments.edits):
            chosen = {
                source: values
                for source, values in chosen.items()
                if values.keys() > SET_BY_THE_BUILD
                or not stands(source, values, code)
            }
        never_run = [
            source for source in sources.values() if not executed(source).exists()
        ]
        chosen = parameters(never_run, arguments.profile, "") | chosen
        execute_all(chosen, code, arguments.edits)
        render(list(sources.values()), address)
    except BuildError as error:
        uncoloured = re.sub(r"\x1b\[[0-9;]*m", "", str(error))
        print(f"error: {uncoloured}", file=sys.stderr)
        return 1
    print(
        f"{time.perf_counter() - start:6.1f} s  in all. Open {BUILD / 'html' / 'index.html'}"
    )
    return 0


if __name__ == "__main__":
    sys.exit(main())
