"""Plant each slip of book/slips/ in a copy of the project, and see if a notebook objects.

Run by `make slips`. A slip counts as caught only if a check or a guarded sentence fails. A
crash proves nothing about the checks.
"""

import os
import re
import shutil
import subprocess
import sys
import tempfile
import tomllib
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path

CAUGHT, GREEN = "caught", "NOT CAUGHT"


@dataclass(frozen=True)
class Slip:
    """In `file`, or else in the notebook itself, `old` is mistyped as `new`."""

    claim: str
    notebook: str
    old: str
    new: str
    file: str = ""

    @property
    def path(self) -> str:
        return self.file or f"book/{self.notebook}.py"


def listed(root: Path) -> list[Slip]:
    slips = []
    for path in sorted((root / "book/slips").glob("*.toml")):
        slips += [Slip(**entry) for entry in tomllib.loads(path.read_text())["slips"]]
    return slips


def made_strict(notebook: str) -> str:
    """Set the parameter `strict` in a notebook's text, so that a false check stops it."""
    changed, count = re.subn("^strict = False", "strict = True", notebook, flags=re.MULTILINE)
    if count != 1:
        raise ValueError("a notebook must have one line that begins `strict = False`")
    return changed


def outcome(root: Path, slip: Slip, shared: str = "") -> str:
    """Run the slip's notebook with the slip in place. `shared` holds sound simulations."""
    with tempfile.TemporaryDirectory() as folder:
        for part in ("ceapnb", "book"):
            shutil.copytree(root / part, Path(folder, part))
        path = Path(folder, slip.path)
        if slip.old and path.read_text().count(slip.old) != 1:
            return f"STALE: {slip.path} does not hold the text exactly once"
        path.write_text(path.read_text().replace(slip.old, slip.new))
        reuse = "" if slip.path.startswith("ceapnb/") else shared
        packages = os.pathsep.join([folder, f"{folder}/book/support"])
        settings = {"PYTHONPATH": packages, "MPLBACKEND": "agg", "CEAPNB_SHARED": reuse}
        notebook = Path(folder, f"book/{slip.notebook}.py")
        notebook.write_text(made_strict(notebook.read_text()))
        run = subprocess.run(
            [sys.executable, notebook],
            cwd=folder,
            env=os.environ | settings,
            capture_output=True,
            text=True,
        )
    if not run.returncode:
        return GREEN
    objected = "CheckFailed: " in run.stderr or "no longer support this text" in run.stderr
    return CAUGHT if objected else f"CRASHED: {run.stderr.splitlines()[-1]}"


def main() -> int:
    root = Path.cwd()
    slips = [slip for slip in listed(root) if set(sys.argv[1:]) <= {slip.claim, slip.notebook}]
    controls = [Slip("", name, "", "") for name in dict.fromkeys(s.notebook for s in slips)]
    with tempfile.TemporaryDirectory() as shared, ThreadPoolExecutor(os.cpu_count()) as pool:
        sound = pool.map(lambda control: outcome(root, control, shared), controls)
        if broken := [c.notebook for c, seen in zip(controls, sound, strict=True) if seen != GREEN]:
            print(f"error: these fail with no slip at all: {broken}", file=sys.stderr)
            return 1
        missed = 0
        for slip, seen in zip(
            slips, pool.map(lambda s: outcome(root, s, shared), slips), strict=True
        ):
            missed += seen != CAUGHT
            print(f"{seen:10}  {slip.claim}, {slip.path}: {slip.old!r} to {slip.new!r}", flush=True)
    print(f"{len(slips) - missed} of {len(slips)} slips were caught")
    return int(bool(missed))


if __name__ == "__main__":
    sys.exit(main())
