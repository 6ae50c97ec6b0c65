"""The cells of workbooks, as programs other than ours write their markup."""

import datetime as dt
import gc
import io
import zipfile

import openpyxl
import pytest
from openpyxl.utils.datetime import CALENDAR_MAC_1904, CALENDAR_WINDOWS_1900

import gpu_fjsp as fjsp
from gpu_fjsp.formats.sheets.cells.workbook import read_workbook
from tests.support import write

MAIN = "http://schemas.openxmlformats.org/spreadsheetml/2006/main"
FORMATS = ("000", "yyyy-mm-dd", "yyyy-mm-dd hh:mm", "[h]:mm", "h:mm")
"""Of the styles from 1."""
STRINGS = (
    "<si><t> Saw </t></si>"
    "<si><r><t>Mill </t></r><r><rPr><b/></rPr><t>2</t></r><rPh><t>mi</t></rPh></si>"
)


def sheet_of(rows, before="", after="", epoch=CALENDAR_WINDOWS_1900):
    book = openpyxl.Workbook()
    book.epoch = epoch
    for column, code in enumerate(FORMATS, 1):
        book.active.cell(1, column, 1).number_format = code
    book.save(saved := io.BytesIO())
    with zipfile.ZipFile(saved) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    parts["xl/sharedStrings.xml"] = f'<sst xmlns="{MAIN}">{STRINGS}</sst>'
    kind = "application/vnd.openxmlformats-officedocument.spreadsheetml.sharedStrings+xml"
    listed = f'<Override PartName="/xl/sharedStrings.xml" ContentType="{kind}"/></Types>'
    parts["[Content_Types].xml"] = parts["[Content_Types].xml"].decode().replace("</Types>", listed)
    parts["xl/worksheets/sheet1.xml"] = (
        f'<worksheet xmlns="{MAIN}">{before}<sheetData>{rows}</sheetData>{after}</worksheet>'
    )
    with zipfile.ZipFile(changed := io.BytesIO(), "w") as archive:
        for name, content in parts.items():
            archive.writestr(name, content)
    return read_workbook(changed.getvalue())[0]


@pytest.mark.parametrize(
    ("cell", "shown"),
    [
        ('<c t="s"><v>0</v></c>', "Saw"),
        ('<c t="s"><v>1</v></c>', "Mill 2"),
        ('<c t="inlineStr"><is><r><t>A &amp;</t></r><r><t> B</t></r></is></c>', "A & B"),
        ("<c><v>12345678901234567</v></c>", "12345678901234567"),
        ("<c><f>1/4</f><v>2.5E-1</v></c>", "0.25"),
        ('<c t="str"><f>B1</f><v>Saw</v></c>', "Saw"),
        ('<c t="e"><f>NA()</f><v>#N/A</v></c>', "#N/A"),
        ('<c t="b"><v>1</v></c>', "True"),
        ('<c s="1"><v>7</v></c>', "007"),
        ('<c s="2"><v>46399</v></c>', "2027-01-12"),
        ('<c s="2"><v>46399.5</v></c>', "2027-01-12 12:00:00"),
        ('<c s="3"><v>46399</v></c>', "2027-01-12 00:00:00"),
        ('<c s="2" t="d"><v>2027-01-12T00:00:00</v></c>', "2027-01-12"),
        ('<c s="2"><v>1000000000</v></c>', "#VALUE!"),
        ('<c s="4"><v>1.25</v></c>', "1 day, 6:00:00"),
        ('<c s="5"><v>0.25</v></c>', "06:00:00"),
    ],
)
def test_a_cell_is_what_its_format_shows(cell, shown):
    assert sheet_of(f"<row>{cell}</row>").rows[0].text(0) == shown


def test_dates_may_count_from_1904():
    sheet = sheet_of('<row><c s="2"><v>44937</v></c></row>', epoch=CALENDAR_MAC_1904)
    assert sheet.rows[0].cells == [dt.date(2027, 1, 12)]


def test_rows_and_cells_without_a_place_follow_the_one_before():
    rows = '<row r="3"><c r="B3" s="1"/><c><v>1</v></c><c r="Z3"/></row><row><c><v>2</v></c></row>'
    assert sheet_of(rows).rows == [(3, ["", "", 1]), (4, [2])]


def test_a_long_sheet_loses_no_row_and_tells_what_is_hidden_and_merged():
    rows = "".join(
        f'<row hidden="{n % 2}"><c><v>{n}</v></c><c><v>1</v></c></row>' for n in range(3000)
    )
    merged = '<mergeCells><mergeCell ref="A2999:A3000"/></mergeCells>'
    sheet = sheet_of(rows, '<cols><col min="2" max="2" hidden="true"/></cols>', merged)
    assert [row.cells for row in sheet.rows] == [[min(n, 2998), 1] for n in range(3000)]
    assert sheet.hidden == ["1,500 rows", "some columns"]


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        ('<row r="2"><c r="C2"><f>1+1</f><v/></c></row>', "cell C2: the formula has no value"),
        ('<row><c r="XFD1"><v>1</v></c></row>' * 2000, "spreadsheet cells exceed"),
        ('<row r="1048577"/>', "more than a spreadsheet's 1,048,576 rows"),
        ("<row><c><v>1</v></row>", "not a readable .xlsx"),
    ],
    ids=["formula", "cells", "rows", "damage"],
)
def test_a_sheet_that_cannot_be_used(rows, cause):
    with pytest.raises(fjsp.InputError, match=cause):
        sheet_of(rows)


def test_a_refused_file_leaves_the_garbage_collector_on():
    with pytest.raises(fjsp.InputError, match="the time is missing"):
        fjsp.read(write("shop.csv", "job,machine,time\nA,Saw,\n"))
    assert gc.isenabled()
