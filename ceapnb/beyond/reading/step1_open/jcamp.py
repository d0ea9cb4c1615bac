"""The adapter for NMR decays in JCAMP-DX files. nmrglue does the parsing."""

import re
from pathlib import Path
from typing import Any

from ceapnb.beyond.reading.shared.refusals import Refusal, check_size, damage_reported, library
from ceapnb.beyond.reading.shared.sheet import Column, Options, Setting, Sheet
from ceapnb.beyond.reading.step1_open.bruker import filter_delay
from ceapnb.beyond.reading.step2_split.choice import SUBSTANTIAL, Candidate, choose
from ceapnb.common.arrays import Complex

_PAGE_HEADING = re.compile(r"\(\s*(?P<axis>\w+)\s*\+\+\s*\(\s*(?P<values>\w+)\s*\.\.")
_REPEAT = re.compile(r"([S-Zs])(\d{0,12})")  # A count whose first digit is written as a letter.
_REPEAT_DIGITS = "STUVWXYZs"
_PYTHON_NUMBER_BYTES = 40


class _Block:
    """One block of a JCAMP-DX file. A label may occur once, or once for each page."""

    def __init__(self, labels: dict[str, list[str]]) -> None:
        self.labels = labels
        self.fields = {
            label.lstrip("$"): values[0] for label, values in labels.items() if label[0] != "_"
        }
        self.pages = labels.get("DATATABLE") or labels["XYDATA"]

    def symbol(self, page: int, part: str) -> str:
        """Return a page's symbol for its "axis" or its "values": X or Y in `(X++(Y..Y))`."""
        heading = _PAGE_HEADING.match(self.pages[page].lstrip())
        if heading:
            return heading[part].upper()
        return "X" if part == "axis" else "R"

    def entries(self, label: str, page: int = 0) -> list[str]:
        """Return the entries of a label such as FACTOR, which has one for each symbol."""
        stated = self.labels.get(label, [""])
        text = stated[page] if len(stated) == len(self.pages) else stated[0]
        return [entry.strip() for entry in text.split(",")]

    def entry(self, label: str, symbol: str, page: int = 0) -> str:
        """Return the entry of such a label for one symbol, or else ""."""
        symbols = [symbol.upper() for symbol in self.entries("SYMBOL")]
        return dict(zip(symbols, self.entries(label, page), strict=False)).get(symbol, "")

    def of_axis(self, label: str, plain_label: str) -> str:
        """Return a fact on the time axis. A block with no pages has it under another label."""
        listed = self.entry(label, self.symbol(0, "axis")) or self.entries(label)[0]
        return listed or self.fields.get(plain_label, "")


def jcamp(path: Path, options: Options) -> Sheet:
    nmrglue = library("nmrglue", "nmr")
    with damage_reported("JCAMP-DX file"):
        by_type = nmrglue.jcampdx._readrawdic(str(path))  # `read` would prefer a linked spectrum.
        decays = by_type.get("_datatype_NMRFID", [])
        if not decays:
            types = ", ".join(key.removeprefix("_datatype_") for key in by_type)
            raise Refusal(f"it holds {types}, and not an NMR FID")
        # Each is a signal with its own time axis, so none gives way to another.
        candidates = [
            Candidate(str(number), repr(labels.get("TITLE", [""])[0]), SUBSTANTIAL, has_stamps=True)
            for number, labels in enumerate(decays, 1)
        ]
        choice = choose("NMR FID", candidates, options.variable if len(decays) > 1 else None)
        block = _Block(decays[int(choice.key) - 1])

        decay = _jcamp_decay(nmrglue, block)
        unit = block.entry("UNITS", block.symbol(0, "values")) or block.fields.get("YUNITS", "")
        settings = [_jcamp_step(block, len(decay))]
        delay = filter_delay(nmrglue, block.fields)
    return Sheet([Column.of(decay, unit=unit)], ["JCAMP-DX"], settings, start=delay)


def _jcamp_decay(nmrglue: Any, block: _Block) -> Complex:
    symbols = [block.symbol(page, "values") for page in range(len(block.pages))]
    one_real_page = len(symbols) == 1 and symbols != ["I"]
    two_parts = len(symbols) == 2 and symbols.count("I") == 1
    if not (one_real_page or two_parts):
        raise Refusal(f"it has the pages {', '.join(symbols[:6])}; only a single decay is read")
    declared = int(block.of_axis("VARDIM", "NPOINTS") or 0)
    repeats = sum(map(_count_repeats, block.pages))
    check_size(max(16 * declared, _PYTHON_NUMBER_BYTES * repeats), "its samples")

    decay: Any = 0
    for page, symbol in enumerate(symbols):
        # The library knows the factors of R and I only, so it is given the bare numbers.
        counts = nmrglue.jcampdx.getdataarray({"XYDATA": [block.pages[page]]})
        part = counts * _factor(block, symbol, page)
        decay = decay + (1j * part if symbol == "I" else part)
    if declared and len(decay) != declared:
        raise Refusal(f"it declares {declared} samples, and holds {len(decay)}")
    return decay


def _count_repeats(page: str) -> int:
    """Count the values that a page's repeat marks stand for. A few bytes may mean gigabytes."""
    _, _, table = page.partition("\n")
    marks = _REPEAT.findall(table)
    return sum(int(f"{_REPEAT_DIGITS.index(letter) + 1}{digits}") for letter, digits in marks)


def _factor(block: _Block, symbol: str, page: int) -> float:
    """Return what the whole numbers of a page are to be multiplied by."""
    stated = block.entry("FACTOR", symbol, page) or block.fields.get("YFACTOR")
    if stated:
        return float(stated)
    after_axis = [float(entry) for entry in block.entries("FACTOR", page)[1:] if entry]
    if len(block.pages) == 1 and after_axis and set(after_axis[1:]) <= {1.0}:
        return after_axis[0]  # The symbols do not match, but only one factor can be meant.
    if set(after_axis) <= {1.0}:
        return 1.0
    raise Refusal(f"its page {symbol} is not among its symbols, so the page's factor is not known")


def _jcamp_step(block: _Block, length: int) -> Setting:
    width = float(block.fields.get("SWH", 0))
    if width:
        return Setting("spectral width", width, "Hz")
    duration = float(block.of_axis("LAST", "LASTX")) - float(block.of_axis("FIRST", "FIRSTX"))
    return Setting("dt", duration / (length - 1), block.of_axis("UNITS", "XUNITS"))
