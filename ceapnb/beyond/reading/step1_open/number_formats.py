"""The unit that a spreadsheet shows after a number, as the format `0.0 "ms"` does.

The library gives the bare numbers only. So, before it loads a workbook, each such cell is
retyped as a text that holds its number and its unit, with `_JOINT` between them.
"""

import html
import re
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple
from xml.etree import ElementTree

from ceapnb.beyond.reading.shared import units

_JOINT = "\ue000"  # Unicode keeps this character for private use.

# A format's code is made of quoted text, escaped letters, bracketed options and single signs.
_TOKEN = re.compile(
    r'"(?P<quoted>[^"]*)"|\\(?P<escaped>.)|\[\$(?P<currency>[^\]-]*)[^\]]*\]|\[[^\]]*\]|[_*].'
    r"|(?P<digit>[0#?]|General|[eE][-+])(?P<thousands>,+(?![0#?,]))?|(?P<sign>.)"
)
_EXCEL_CELL = re.compile(
    rb"<(?P<space>(?:\w+:)?)c\s(?P<attributes>[^>]*)(?<!/)>"
    rb"(?:<(?P=space)f\b[^>]*/>|<(?P=space)f\b[^>]*>[^<]*</(?P=space)f>|\s)*"
    rb"<(?P=space)v>(?P<number>[^<]+)</(?P=space)v>"
)
_EXCEL_STYLE = re.compile(rb"""\bs=["'](\d+)""")
_EXCEL_TYPE = re.compile(rb"""\bt=["'](\w+)["']""")
_OPEN_CELL = re.compile(
    rb"""<table:table-cell(?P<attributes>\s[^>]*?office:value-type="float"[^>]*)(?<!/)>"""
    rb"\s*<text:p>(?P<shown>(?:[^<]|<text:s\b[^>]*/>)*)</text:p>"
)
_OPEN_VALUE = re.compile(rb"""\soffice:value="([^"]*)\"""")
_OPEN_STYLE_TEXT = re.compile(rb"<number:text>([^<]*)</number:text>\s*(?:<style:map|</number:num)")
_AFTER_NUMBER = re.compile(r"\D*[\d.,\s'’]*\d[.,]?(?:[eE][-+]?\d+)?(?P<rest>.*)")
# A format's record: its type, its size, a number, the count of its letters, and then those.
_XLS_FORMAT = re.compile(rb"\x1e\x04(?P<size>.)\0..(?P<count>.)\0(?P<wide>[\0\x01])", re.DOTALL)
_XLSB_FORMAT = re.compile(rb"\x2c(?P<size>.)..(?P<count>.)\0\0\0", re.DOTALL)


class Quantity(NamedTuple):
    """A cell that shows `scale` times its number, and then a unit."""

    number: float
    scale: float
    unit: str


def restored(value: Any) -> Any:
    """Return a cell that was retyped as a `Quantity`, and any other as it is."""
    if not isinstance(value, str) or value.count(_JOINT) != 2:
        return value
    number, scale, unit = value.split(_JOINT)
    return Quantity(float(number), float(scale), unit)


def unit_in(code: str) -> tuple[float, str]:
    """Return the scale and the unit of a format. Each comma after its digits divides by 1000."""
    scale = 1.0
    before = after = ""
    has_digits = False
    for token in _TOKEN.finditer(code):
        if token["sign"] == ";":  # The later sections are for negative numbers, zero and text.
            break
        if token["sign"] and token["sign"] in "dhmsyDHMSY":  # These spell out a date or a time.
            return 1.0, ""
        if token["digit"]:
            has_digits = True
            scale /= 1000 ** len(token["thousands"] or "")
            after = ""
            continue
        text = token["quoted"] or token["escaped"] or token["currency"] or token["sign"] or ""
        if has_digits:
            after += text
        else:
            before += text
    if not has_digits:
        return scale, ""
    leading = _as_unit(before)
    return scale, _as_unit(after) or (leading if units.seconds(leading) else "")


def _as_unit(text: str) -> str:
    """Return a text without its brackets, or "" if it has no letter, as "%" and "€" have none."""
    text = units.plain(text).strip(" ()[].")
    return text if re.search(r"[^\W\d_]", text) else ""


def excel_styles(styles: bytes) -> dict[int, tuple[float, str]]:
    """Return the scale and the unit of each style that shows a unit, by the style's number."""
    if b"formatCode" not in styles:
        return {}
    root = ElementTree.fromstring(styles)
    codes = {
        entry.get("numFmtId"): entry.get("formatCode", "")
        for entry in root.iterfind("{*}numFmts/{*}numFmt")
    }
    found = {}
    for number, style in enumerate(root.iterfind("{*}cellXfs/{*}xf")):
        scale, unit = unit_in(codes.get(style.get("numFmtId"), ""))
        if unit:
            found[number] = scale, unit
    return found


def retype_excel(sheet: bytes, styles: Mapping[int, tuple[float, str]]) -> bytes:
    """Retype the numbers of an .xlsx sheet that have one of these styles."""

    def retyped(cell: re.Match[bytes]) -> bytes:
        style = _EXCEL_STYLE.search(cell["attributes"])
        kind = _EXCEL_TYPE.search(cell["attributes"])
        is_number = kind is None or kind[1] == b"n"
        shown = styles.get(int(style[1]) if style else 0)
        if not is_number or shown is None:
            return cell[0]
        space = cell["space"]
        attributes = _EXCEL_TYPE.sub(b"", cell["attributes"])
        text = _joined(cell["number"], *shown)
        return b'<%bc %b t="str"><%bv>%b</%bv>' % (space, attributes, space, text, space)

    return _EXCEL_CELL.sub(retyped, sheet) if styles else sheet


def retype_opendocument(content: bytes) -> bytes:
    """Retype the numbers of an .ods file by the text that each is shown as, which it keeps too."""

    def retyped(cell: re.Match[bytes]) -> bytes:
        shown = html.unescape(re.sub(rb"<[^>]*>", b" ", cell["shown"]).decode())
        parts = _AFTER_NUMBER.fullmatch(shown)
        value = _OPEN_VALUE.search(cell["attributes"])
        unit = _as_unit(parts["rest"]) if parts else ""
        if not unit or not value:
            return cell[0]
        attributes = _OPEN_VALUE.sub(b"", cell["attributes"]).replace(b'"float"', b'"string"')
        return b"<table:table-cell%b><text:p>%b</text:p>" % (attributes, _joined(value[1], 1, unit))

    return _OPEN_CELL.sub(retyped, content)


def _joined(number: bytes, scale: float, unit: str) -> bytes:
    return number + _JOINT.join(["", repr(scale), html.escape(unit)]).encode()


def opendocument_units(part: bytes) -> Iterator[str]:
    """Yield the units of the formats that a part of an .ods file defines."""
    for text in _OPEN_STYLE_TEXT.findall(part):
        yield _as_unit(html.unescape(text.decode()))


def binary_units(content: bytes) -> Iterator[str]:
    """Yield the units of the formats that an .xls file, or the styles of an .xlsb file, define."""
    for pattern, header_bytes in ((_XLS_FORMAT, 5), (_XLSB_FORMAT, 6)):
        for record in pattern.finditer(content):
            is_wide = record.groupdict().get("wide") != b"\0"
            size = ord(record["count"]) * (2 if is_wide else 1)
            if ord(record["size"]) == header_bytes + size:  # Else the bytes matched by chance.
                letters = content[record.end() : record.end() + size]
                yield unit_in(letters.decode("utf-16-le" if is_wide else "latin-1", "replace"))[1]
