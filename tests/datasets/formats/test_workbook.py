import io
from datetime import date, datetime, time, timedelta

import openpyxl
import pytest
import xlsxwriter
from odf.opendocument import OpenDocumentSpreadsheet
from odf.table import Table, TableCell, TableRow

from failfit.datasets import Limits, read
from failfit.datasets.options import ReadOptions
from failfit.datasets.reading import preview_source, read_source
from failfit.models.core.errors import TooLargeError
from tests.datasets.helpers import assert_holds, refusal, said, saved, xlsx


def test_the_one_sheet_with_a_log_is_found():
    log = read(xlsx(About=[["Read me"], ["Rig", 3]], Log=[["TBF"], [1.234], ["2,5"]], Empty=[]))
    assert_holds(log, "times", intervals=[1.234, 2.5])
    assert said(log, '"Log" was read')


def test_two_sheets_with_logs_make_a_question():
    data = xlsx(First=[["time"], [1]], Second=[["time"], [2]])
    assert (refusal(data).option, refusal(data, sheet="Third").choices) == ("sheet", ("First", "Second"))
    assert [read(data, sheet=sheet).end for sheet in ("first", 2)] == [1, 2]
    assert preview_source(data, ReadOptions()).sheets == ("First", "Second")


def test_date_and_duration_cells():
    assert_holds(
        read(xlsx(Log=[["TBF"], [timedelta(hours=30)], [time(1, 30)]])), "times", intervals=[30, 1.5], unit="hours"
    )
    dated = xlsx(Log=[["Date"], [date(2024, 2, 3)], [datetime(2024, 2, 5, 12)], [45330]])
    assert_holds(read(dated), "times", times=[2.5, 5])


def test_ods_durations_of_a_day_and_more():
    book, sheet = OpenDocumentSpreadsheet(), Table(name="Log")
    book.spreadsheet.addElement(sheet)
    durations = [TableCell(valuetype="time", timevalue=value) for value in ("PT36H30M00S", "PT01H30M00S")]
    for cell in (TableCell(valuetype="string", stringvalue="TBF"), *durations):
        sheet.addElement(row := TableRow())
        row.addElement(cell)
    assert_holds(read(saved(book)), "times", intervals=[36.5, 1.5])


def _with_formula(**stored):
    buffer = io.BytesIO()
    with xlsxwriter.Workbook(buffer) as book:
        sheet = book.add_worksheet()
        sheet.write_column("B3", ["interval", 4])
        sheet.write_formula("B5", "=B4*2", **stored)
    return buffer.getvalue()


def test_a_formula_gives_its_stored_result():
    assert_holds(read(_with_formula(value=8)), "times", intervals=[4, 8])


@pytest.mark.parametrize(
    ("data", "row", "words"),
    [
        (lambda: _with_formula(), 5, "never calculated"),
        (lambda: _with_formula(value="#DIV/0!"), 5, "#DIV/0!"),
        (lambda: xlsx(Log=[["interval"], [4], ["=A2*2"]]), 3, "never calculated"),
    ],
)
def test_a_formula_without_a_result_is_neither_dropped_nor_zero(data, row, words):
    error = refusal(data())
    assert error.row == row
    assert words in error.detail


def test_a_merged_name_holds_for_its_rows():
    book = openpyxl.load_workbook(
        io.BytesIO(xlsx(Log=[["Design", "Result"], ["A", "pass"], [None, "fail"], ["B", "ok"]]))
    )
    book.active.merge_cells("A2:A3")
    assert_holds(read(saved(book)), "trials", groups=["A", "B"], trials=[2, 1])


@pytest.mark.parametrize("cell", ["XFD1000000", "AZ1000"])
def test_a_far_cell_is_refused(cell):
    book = openpyxl.Workbook()
    book.active["A1"] = book.active[cell] = 1
    with pytest.raises(TooLargeError):
        read_source(saved(book), ReadOptions(), limits=Limits(cells=10_000))


def test_a_damaged_workbook():
    assert "damaged" in refusal(xlsx(Log=[["time"], [1]])[:900]).detail
    assert "damaged" in refusal(b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1" + bytes(600)).detail


def written(fill, **options):
    with xlsxwriter.Workbook(file := io.BytesIO(), options) as book:
        fill(book, book.add_worksheet())
    return file.getvalue()


def test_serial_numbers_of_a_1904_workbook():
    serial = (date(2025, 3, 3) - date(1904, 1, 1)).days
    data = written(lambda book, sheet: sheet.write_column(0, 0, ["Date", serial]), date_1904=True)
    assert_holds(read(data, start="2025-03-01"), "times", times=[2])


@pytest.mark.parametrize("from_1904", [False, True])
def test_days_shown_in_a_date_format_are_durations(from_1904):
    def fill(book, sheet):
        sheet.write_column(0, 0, ["TBF", 0.25, 2.5, 58, 61.5, 400], book.add_format({"num_format": 'd "d" hh:mm'}))

    assert_holds(read(written(fill, date_1904=from_1904), unit="days"), "times", intervals=[0.25, 2.5, 58, 61.5, 400])


def test_a_merged_name_holds_for_each_row_but_a_merged_count_does_not():
    def fill(book, sheet, merged_column):
        for place, row in enumerate([["Lot", "Tested", "Failed"], [101, 10, 1], [101, 20, 2]]):
            sheet.write_row(
                place, 0, [cell if place < 2 or at != merged_column else None for at, cell in enumerate(row)]
            )
        sheet.merge_range(1, merged_column, 2, merged_column, [101, 10][merged_column])

    assert_holds(read(written(lambda *made: fill(*made, 0))), "trials", groups=["101"], trials=[30])
    assert refusal(written(lambda *made: fill(*made, 1))).row == 3


def test_hidden_rows_are_read_and_pointed_out():
    def fill(book, sheet):
        sheet.write_column(0, 0, ["interval", 3, 30])
        sheet.set_row(2, options={"hidden": True})

    log = read(written(fill))
    assert (log.end, said(log, "hides 1 row (3)")) == (33, True)


def test_a_result_merged_over_the_steps_of_a_test_is_not_counted_for_each():
    book = openpyxl.load_workbook(io.BytesIO(xlsx(Log=[["Step", "Result"], ["a", "fail"], ["b"], ["c", "pass"]])))
    book.active.merge_cells("B2:B3")
    offered = [read(saved(book), **one.options) for one in refusal(saved(book)).readings]
    assert (2, 1) in [(log.total_trials, log.total_failures) for log in offered]
    assert {log.total_failures for log in offered} == {1}
