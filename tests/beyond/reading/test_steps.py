"""The reader's imports point one way: from each step to the later ones, and to what they share."""

import re
from pathlib import Path

from ceapnb.beyond import reading

READER = Path(reading.__file__).parent
FOLDERS = ["step1_open", "step2_split", "step3_roles", "step4_time", "shared"]


def test_there_is_a_folder_for_each_step_and_one_for_what_they_share():
    assert {path.parent.name for path in READER.glob("*/*.py")} == set(FOLDERS)


def test_a_folder_imports_only_itself_and_the_later_ones():
    for position, folder in enumerate(FOLDERS):
        for path in (READER / folder).rglob("*.py"):
            source = path.read_text("utf-8")
            imported = re.findall(r"(?:from|import) ceapnb\.beyond\.reading\.?(\w*)", source)
            assert set(imported) <= set(FOLDERS[position:]), path
            assert not re.search(r"^\s*from \.", source, re.MULTILINE), path
