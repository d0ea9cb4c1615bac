"""What a spreadsheet shows is what it means: units in number formats, and hours beyond 24."""

import struct
import zipfile
from datetime import date, timedelta

import numpy as np
import openpyxl
import pytest
from numpy.testing import assert_allclose
from openpyxl.utils.datetime import CALENDAR_MAC_1904

from ceapnb import read_samples
from ceapnb.beyond.reading.step1_open.number_formats import binary_units

K = np.arange(40)
Y = np.round(np.cos(K / 2) * 0.97**K, 4)


@pytest.fixture
def read_cells(tmp_path):
    """Read sheets of rows, in which a pair is a value with its number format."""

    def read(*sheets, mac=False, **options):
        book = openpyxl.Workbook()
        if mac:
            book.epoch = CALENDAR_MAC_1904
        for name, rows in zip(["Data", "Settings"], sheets, strict=False):
            sheet = book.create_sheet(name)
            for i, row in enumerate(rows, 1):
                for j, cell in enumerate(row, 1):
                    value, code = cell if isinstance(cell, tuple) else (cell, "General")
                    sheet.cell(i, j, value).number_format = code
        book.save(tmp_path / "a.xlsx")
        return read_samples(tmp_path / "a.xlsx", **options)

    return read


def table(times, code, heading="time", signal_code="General"):
    return [[heading, "U"], *([(t, code), (y, signal_code)] for t, y in zip(times, Y, strict=True))]


def check(samples, dt, unit="s"):
    assert_allclose(samples.data, [Y])
    assert (samples.dt, samples.time_unit, samples.doubts) == (pytest.approx(dt), unit, ())


@pytest.mark.parametrize(
    ("code", "dt"),
    [
        ('0 "ms"', 2e-3),
        (r"0.0\ \m\s", 2e-3),
        ('#,##0.00" µs";[Red]-#,##0.00" µs"', 2e-6),
        ('General" min"', 120),
        ('0.00E+00" ns"_)', 2e-9),
        ('"t = "0" (ms)"', 2e-3),
        ("0 [$ms-409]", 2e-3),
        ('0.000," s"', 2e-3),
        ('[>=1000]0.0," ms";0" µs"', 2e-6),
        # These show no unit, or the one that would be assumed.
        ('0.0 "s"', 2),
        ("#,##0.00_);(#,##0.00)", 2),
        ("[Red]0.00E+00", 2),
        ('"No. "0"."', 2),
        ("0%", 2),
    ],
)
def test_the_unit_of_the_times(read_cells, code, dt):
    check(read_cells(table(2 * K, code)), dt)


def test_a_format_is_weighed_with_the_heading(read_cells):
    check(read_cells(table(2 * K, '0 "ms"', "time (ms)")), 2e-3)
    check(read_cells(table(2 * K, '0 "approx"', "time (ms)")), 2e-3)
    check(read_cells(table(2 * K, '0 "mm"', "x")), 2, "mm")
    assert "also says s" in read_cells(table(2 * K, '0 "ms"', "time (s)")).doubts[0]
    assert "'ticks'" in read_cells(table(2 * K, '0 "ticks"')).doubts[0]


def test_times_along_a_row_and_in_two_units(read_cells):
    check(read_cells(list(zip(*table(2 * K, '0 "ms"'), strict=True)), time_axis=1), 2e-3)
    rows = table(50 * K, '0 "ms"')[:21] + table(0.05 * K, '0.00 "s"')[21:]
    check(read_cells(rows), 0.05)


def test_the_unit_of_the_signal(read_cells):
    rows = table(2 * K, "0", signal_code='0.00 "mV"')
    check(read_cells(rows[:30] + table(2 * K, "0")[30:]), 2)
    with pytest.raises(ValueError, match="decibels"):
        read_cells(table(2 * K, "0", signal_code='0.0 "dB"'))
    runs = [["run1", "run2"], *([(y, '0.0 "V"'), (1e3 * y, '0 "mV"')] for y in Y)]
    assert_allclose(read_cells(runs).data, [Y, Y])


@pytest.mark.parametrize(
    "setting",
    [["dt", (2, '0 "ms"')], ["Sample rate", (0.5, '0.0 "kHz"')], ["fs", (500, '0.0," kHz"')]],
)
def test_the_unit_of_a_setting_wherever_it_stands(read_cells, setting):
    column = [["U"], *([y] for y in Y)]
    check(read_cells([setting, [], *column]), 2e-3)
    check(read_cells(column, [setting, ["gain", 3]]), 2e-3)
    check(read_cells([*column[:2], [Y[1], None, *setting], *column[3:]]), 2e-3)


def opendocument(path, cells, styles=""):
    rows = (
        f"<table:table-row>{cell}"
        f'<table:table-cell office:value-type="float" office:value="{y}"><text:p>{y}</text:p>'
        "</table:table-cell></table:table-row>"
        for cell, y in zip(cells, Y, strict=True)
    )
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest:manifest/>")
        body = f'<table:table table:name="A">{"".join(rows)}</table:table>'
        archive.writestr("content.xml", f"{styles}<office:body>{body}</office:body>")
    return read_samples(path)


def test_opendocument_by_the_text_that_it_shows(tmp_path):
    def cells(shown):
        start = '<table:table-cell office:value-type="float" office:value="{0}"><text:p>'
        return [f"{start}{shown}</text:p></table:table-cell>".format(2 * k) for k in K]

    style = (
        '<number:number-style style:name="N1"><number:number {}/>'
        "<number:text> ms</number:text></number:number-style>"
    )
    path = tmp_path / "a.ods"
    check(opendocument(path, cells("{0},00<text:s/>ms"), style.format("")), 2e-3)
    check(opendocument(path, cells("{0:.2E}")), 2)
    for shown, number in [("{0}", ""), ("0 ms", 'number:display-factor="1000"')]:
        (doubt,) = opendocument(path, cells(shown), style.format(number)).doubts
        assert "number format shows the unit 'ms'" in doubt and "give dt" in doubt


def test_the_formats_of_a_binary_workbook_are_found_by_their_records():
    def xls(code, wide):
        letters = code.encode("utf-16-le" if wide else "latin-1")
        return struct.pack("<4HB", 0x41E, 5 + len(letters), 164, len(code), wide) + letters

    xlsb = struct.pack("<BBHI", 0x2C, 18, 164, 6) + '0 "ns"'.encode("utf-16-le")
    noise = np.random.default_rng(0).bytes(2**20)
    content = noise + xls('0 "ms"', False) + xls('0" μs"', True) + xls("h:mm", False) + xlsb
    assert list(binary_units(content)) == ["ms", "μs", "", "ns"]


@pytest.mark.parametrize("mac", [False, True])
@pytest.mark.parametrize(
    ("code", "first", "hours"),
    [
        ("h:mm", 0, 1),
        ("h:mm:ss", 0.75, 0.25),
        ("h:mm AM/PM", 0.5, 6),
        ("hh:mm", 0, 48),  # This passes the false leap day of 1900.
        ("h:mm", 0.25, 24),
        ("mm:ss.0", 1 - 10 / 86400, 0.5 / 3600),
        ("h:mm", 1.5, 1),
        ("h:mm", -0.25, 1),
        ("[h]:mm", 0, 1),
    ],
)
def test_clock_times_that_pass_24_hours(read_cells, mac, code, first, hours):
    days = np.cumsum([first, *[hours / 24] * 39])  # A column that is filled by sums, and rounds.
    check(read_cells(table(days, code), mac=mac), 3600 * hours)


def test_clocks_and_dates_that_do_not_run_on_are_left_as_they_are(read_cells):
    check(read_cells(table((K / 24) % 1, "h:mm")), 3600)
    days = [date(1900, 3, 1) + timedelta(weeks=int(k)) for k in K]
    check(read_cells(table(days, "yyyy-mm-dd")), 7 * 86400)
    with pytest.raises(ValueError, match="line 32: a gap"):
        read_cells(table((K + (K >= 30)) / 24, "h:mm"))


def test_hours_beyond_24_in_opendocument(tmp_path):
    cell = '<table:table-cell office:value-type="time" office:time-value="PT{:02}H30M00S"/>'
    check(opendocument(tmp_path / "a.ods", [cell.format(k) for k in K]), 3600)
