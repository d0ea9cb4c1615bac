"""The edits that a reader may make to a notebook, and what must hold of its page afterwards.

`book/edits/NAME.toml` lists those of the chapter NAME. The build makes each edit that an exercise
asks for, and `make edits` makes them all. The edited notebook must run to its end, and no caption
may be left standing, unexamined, under a picture that has changed.
"""

import re
import tomllib
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from nbformat import NotebookNode

from ceapnb_book.chapter.page import UNGUARDED

_PICTURE_AND_CAPTION = re.compile(
    r'image/png;base64,(?P<picture>[^"]*)".*?'
    r'<p class="legend"(?P<marks>[^>]*)><i>(?P<caption>.*?)</i>',
    re.DOTALL,
)


@dataclass(frozen=True)
class Edit:
    """In a notebook's code, `old` is replaced by `new`."""

    old: str
    new: str
    exercise: int = 0
    """The number of the exercise that asks for this edit, if one does."""
    absent: Sequence[str] = ()
    """Phrases of the page that the edit makes false, and that it must then not show."""
    never: Sequence[str] = ()
    """Phrases that the edit might bring about, such as "1 records", and must not."""
    present: Sequence[str] = ()
    """Phrases that the page must then show."""

    def make(self, notebook: NotebookNode) -> None:
        """Change the one code cell that holds the old text."""
        code = [cell for cell in notebook.cells if cell.cell_type == "code"]
        count = sum(cell.source.count(self.old) for cell in code)
        if count != 1:
            raise ValueError(f"the code holds {self.old!r} {count} times, and not once")
        for cell in code:
            cell.source = cell.source.replace(self.old, self.new)

    def faults(self, before: NotebookNode, after: NotebookNode) -> list[str]:
        """Compare a run of the notebook as it stands with a run of the edited one."""
        old_page, new_page = shown(before), shown(after)
        found = []
        if old_page == new_page:
            found.append("it changes nothing on the page")
        old_words, words = readable(before), readable(after)
        # A phrase that has since been reworded would be absent whatever the edit did.
        stale = [phrase for phrase in self.absent if phrase not in old_words]
        found += [f"the unedited page does not say {phrase!r}" for phrase in stale]
        found += [f"the page still says {phrase!r}" for phrase in self.absent if phrase in words]
        found += [f"the page now says {phrase!r}" for phrase in self.never if phrase in words]
        found += [f"the page does not say {text!r}" for text in self.present if text not in words]

        old_pictures = {figure["picture"] for figure in _PICTURE_AND_CAPTION.finditer(old_page)}
        for figure in _PICTURE_AND_CAPTION.finditer(new_page):
            if UNGUARDED in figure["marks"] and figure["picture"] not in old_pictures:
                found.append(f"its picture changes, but nothing tests {figure['caption']!r}")
        return found


def listed(root: Path, chapter: str) -> list[Edit]:
    """Return the edits of the chapter with this name."""
    path = root / "book/edits" / f"{chapter}.toml"
    if not path.exists():
        return []
    return [Edit(**entry) for entry in tomllib.loads(path.read_text("utf-8"))["edits"]]


def shown(notebook: NotebookNode) -> str:
    """Return the prose and the outputs of an executed notebook, as one text."""
    parts = []
    for cell in notebook.cells:
        if cell.cell_type == "markdown":
            parts.append(cell.source)
        for output in cell.get("outputs", []):
            data = output.get("data", {"text/plain": output.get("text", "")})
            if "image/png" in data:
                parts.append(f'<img src="data:image/png;base64,{data["image/png"]}">')
                continue
            kinds = [kind for kind in ("text/markdown", "text/html", "text/plain") if kind in data]
            parts += [data[kind] for kind in kinds[:1]]
    return "\n\n".join(parts)


def readable(notebook: NotebookNode) -> str:
    """Return what a notebook shows without the data of its pictures, a paragraph to a line."""
    text = re.sub(r"[A-Za-z0-9+/=]{200,}", "", shown(notebook))
    return "\n\n".join(" ".join(paragraph.split()) for paragraph in text.split("\n\n"))
