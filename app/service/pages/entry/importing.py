"""Rows that were pasted or uploaded from a spreadsheet, put under a sheet's columns."""

import re
from itertools import pairwise

from failfit.app.service.pages.entry.sheets import MOST_ROWS, Column, Row, Sheet
from failfit.datasets.cells.numbers import is_number
from failfit.datasets.formats.archives import File
from failfit.datasets.formats.sniffing import read_files
from failfit.datasets.limits import Limits
from failfit.datasets.options import ReadOptions
from failfit.models.core.errors import InputError, TooLargeError
from failfit.models.core.units import known_unit
from failfit.models.core.wording import count, listing

_ALSO = {
    "name": "part, component, item, unit, lot, group, part name, state",
    "quantity": "qty, count, number",
    "count": "qty, quantity, number",
    "rate": "failure rate, lambda, λ, base rate, base failure rate",
    "fit": "rate fit, fit rate, base fit, failure rate fit, base failure rate fit, lambda fit, λ fit",
    "share": "mode share, mode ratio, failure mode share, failure mode ratio, failure mode distribution, fmd",
    "effect": "failure effect, end effect, system effect",
    "exposure": "hours, time, operating hours",
    "trials": "tested, sample size",
    "failures": "failed, defects",
    "times": "time, hours, life",
    "events": "status, event",
}
_NAMES_AT_A_PINCH = (
    "description",
    "designation",
    "reference",
    "ref",
    "ref des",
    "designator",
    "part number",
    "part no",
    "id",
)
_FACTOR = re.compile(r"(pi |π ?)\w{1,2}|((pi|stress|quality|environment(al)?|temperature|voltage) )?factors?")
_HEAD = 10


def _words(text: str) -> str:
    return " ".join(re.findall(r"[^\W_]+", text.casefold()))


def _column(header: str, sheet: Sheet) -> Column | None:
    """A unit of time may follow the name. Any other, such as FIT, would change what the numbers mean."""
    name, _, unit = header.replace("[", "(").partition("(")
    said = {_words(header), _words(name) if known_unit(_words(unit)) else ""} - {""}
    own = [each for each in sheet.columns if said & {_words(each.label), _words(each.key)}]
    also = [each for each in sheet.columns if said & set(_ALSO.get(each.key.lstrip("#"), "").split(", "))]
    factors = [each for each in sheet.columns if each.key == "factors" and _FACTOR.fullmatch(_words(header))]
    return next(iter(own + also + factors), None)


def _columns(headers: list[str], sheet: Sheet) -> list[Column | None]:
    """Where no header says “name”, one such as “description” stands in."""
    columns, said = [_column(header, sheet) for header in headers], list(map(_words, headers))
    name = next((each for each in sheet.columns if each.key.lstrip("#") == "name"), None)
    if name not in columns and (other := next((each for each in _NAMES_AT_A_PINCH if each in said), None)):
        columns[said.index(other)] = name
    return columns


def _row(columns: list[Column | None], names: list[str], line: list[str]) -> Row:
    """The cells of several columns of factors are joined."""
    row: Row = {}
    for column, name, cell in zip(columns, names, line, strict=False):
        if column:
            text = f"{cell} %" if "%" in name and is_number(cell) else cell
            row[column.key] = "; ".join(filter(None, (row.get(column.key), text)))
    return row


def _continue_parts(rows: list[Row]) -> bool:
    """An FMEA sheet states a part once, and then only its further modes. Says whether any row was such."""
    of_a_mode, continued = ("share", "effect"), False
    for above, row in pairwise(rows):
        if (
            row.get("share")
            and above.get("name")
            and not any(text for key, text in row.items() if key not in of_a_mode)
        ):
            row |= {key: text for key, text in above.items() if key not in of_a_mode}
            continued = True
    return continued


def _lines(file: File) -> tuple[list[list[str]], bool]:
    """And whether the file stores numbers, as a workbook does, without the format they are shown in."""
    grids = read_files([file], ReadOptions.parse({}), Limits.from_environment())
    if len(grids) != 1:
        raise InputError("The workbook has several sheets. Copy the rows of one, and paste them.")
    if grids[0].rows.size > MOST_ROWS + _HEAD:
        raise TooLargeError(f"A form holds {MOST_ROWS:,} rows. For more, make a report, or use the command or the API.")
    head = [[column.name for column in grids[0].columns]] if grids[0].named else []
    lines = zip(*(column.cells.tolist() for column in grids[0].columns), strict=True)
    stored = any(column.stored is not None for column in grids[0].columns)
    return head + [[" ".join(cell.split()) for cell in line] for line in lines if any(line)], stored


def imported(sheet: Sheet, file: File) -> tuple[list[Row], str]:
    """The rows, and a sentence on how they were read. Without a header, the cells fill the usual columns in order."""
    lines, stored = _lines(file)
    heads = [_columns(line, sheet) for line in lines[:_HEAD]]
    known = [0 if any(map(is_number, line)) else sum(map(bool, head)) for line, head in zip(lines, heads, strict=False)]
    columns: list[Column | None] = [column for column in sheet.columns if column.usual]
    names, note = [""] * len(columns), ", in the order of its columns."
    if any(known) and (max(known) > 1 or sum(map(bool, lines[known.index(1)])) <= 2):
        at = known.index(max(known))
        columns, names, lines, note = heads[at], lines[at], lines[at + 1 :], "."
        if twice := [
            f"“{name}”"
            for name, each in zip(names, columns, strict=True)
            if each and each.key != "factors" and columns.count(each) > 1
        ]:
            raise InputError(f"The columns {listing(twice)} mean the same here. Rename or remove one.")
        if unused := [f"“{name}”" for name, each in zip(names, columns, strict=True) if name and not each]:
            note = f". Left out, as the table has no such column: {listing(unused)}."
    elif any(cell for line in lines for cell in line[len(columns) :]):
        labels = listing([f"“{column.label}”" for column in sheet.columns], "or", most=20)
        raise InputError(f"The rows have more cells than “{sheet.label}” has columns. Head each with {labels}.")
    for place, name in enumerate(names):
        if (
            stored
            and columns[place]
            and "%" in name
            and all(re.fullmatch(r"0?|0\..*|1(\.0)?", each[place]) for each in lines)
        ):
            raise InputError(
                f"The numbers under “{name}” may be fractions or percentages. Copy the rows, and paste them."
            )
    if lines[1:] and _words(next(filter(None, lines[-1]))) in ("total", "totals", "sum", "grand total"):
        lines, note = lines[:-1], f"{note} The row of totals was left out."
    rows = [_row(columns, names, line) for line in lines]
    note += " Rows with only a share were taken as further modes of the part above." * _continue_parts(rows)
    return rows, f"Put {count(len(rows), 'row')} into “{sheet.label}”{note}"
