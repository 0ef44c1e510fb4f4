"""The process that reads a workbook: a request and the file come in, and messages go out, each a line of JSON."""

import io
import itertools
import json
import re
import sys
import zipfile
from collections.abc import Iterator
from contextlib import suppress
from typing import Any

from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from failfit.datasets.formats.values import UNCALCULATED, cell_text, is_stored_number

_BASE_MEMORY, _MEMORY_A_BYTE, _MEMORY_A_CELL = 2**29, 4, 40
_SPECIAL_CELL = re.compile(
    rb'<c r="([A-Z]{1,3})(\d{1,7})"([^<>]*)(?<!/)>(<f[^<>]*/>|<f[^<>]*>[^<]*</f>)?(?:<v>([^<]*)</v>)?'
)
_ODS_DURATION = re.compile(r"PT(\d{1,9})H(\d\d?)M(\d\d?(?:\.\d{1,9})?)S")
Overrides = dict[int, dict[int, object]]


def _say(*message: object) -> None:
    sys.stdout.buffer.write(
        json.dumps(message, ensure_ascii=False, separators=(",", ":")).encode(errors="replace") + b"\n"
    )
    sys.stdout.buffer.flush()


def _cap_memory(limits: dict[str, int]) -> None:
    with suppress(ImportError, ValueError, OSError, OverflowError):  # Windows and macOS have no such cap
        import resource

        most = _BASE_MEMORY + _MEMORY_A_BYTE * limits["bytes"] + _MEMORY_A_CELL * limits["cells"]
        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        resource.setrlimit(resource.RLIMIT_AS, (most, most))


def _attributes(xml: bytes, element: bytes) -> list[dict[bytes, bytes]]:
    return [dict(re.findall(rb'(\w+)="([^"]*)"', tag)) for tag in re.findall(rb"<%b [^<>]*>" % element, xml)]


def _valueless_cells(data: bytes, place: int) -> Overrides:
    """The cells of an xlsx sheet that show an error or an uncalculated formula; calamine gives them as blank or 0."""
    archive = zipfile.ZipFile(io.BytesIO(data))
    try:
        book = archive.read("xl/workbook.xml")
        link = _attributes(book, b"sheet")[place][b"id"]
        links = _attributes(archive.read("xl/_rels/workbook.xml.rels"), b"Relationship")
        target = {entry[b"Id"]: entry[b"Target"] for entry in links}[link].decode()
        xml = archive.read(target[1:] if target.startswith("/") else f"xl/{target}")
    except LookupError:
        return {}
    if b"<f" not in xml and b't="e"' not in xml:
        return {}
    cells = [found.groups(b"") for found in _SPECIAL_CELL.finditer(xml) if found[4] or b't="e"' in found[3]]
    # XlsxWriter stores 0 for every formula and asks the spreadsheet to work them out.
    placeholders = b'fullCalcOnLoad="1"' in book and all(value == b"0" for *_, value in cells)
    overrides: Overrides = {}
    for letters, row, attributes, _, value in cells:
        column = sum((letter - ord("A") + 1) * 26**power for power, letter in enumerate(reversed(letters))) - 1
        if b't="e"' in attributes:
            overrides.setdefault(int(row) - 1, {})[column] = value.decode() or "#ERROR"
        elif placeholders or (not value and b't="str"' not in attributes):
            overrides.setdefault(int(row) - 1, {})[column] = UNCALCULATED
    return overrides


def _cell(value: object) -> object:
    if isinstance(value, str) and (span := _ODS_DURATION.fullmatch(value)):  # calamine passes a day or more on as text
        return f"{int(span[1])}:{span[2]:0>2}:{float(span[3]):09.6f}".removesuffix(".000000")
    return value if is_stored_number(value) else cell_text(value)


def _rows(sheet: Any, overrides: Overrides, height: int) -> Iterator[list[object]]:
    """Rows from the sheet's first. A name in a cell merged over several rows holds for each."""
    merged = {first: last[0] for first, last in sheet.merged_cell_ranges or () if first[1] == last[1]}
    left = sheet.start[1] if sheet.start else 0
    carried: dict[int, tuple[int, object]] = {}
    filled: Iterator[list[Any]] = itertools.chain(sheet.iter_rows() if sheet.start else (), itertools.repeat([]))
    for number, values in zip(range(height), filled, strict=False):
        row = [""] * left + [_cell(value) for value in values]
        changes = {column: text for column, (last, text) in carried.items() if number <= last} | overrides.get(
            number, {}
        )
        for column, text in changes.items():
            row += [""] * (column + 1 - len(row))
            row[column] = text
        if merged:
            carried |= {
                c: (merged[number, c], v)
                for c, v in enumerate(row)
                if (number, c) in merged and isinstance(v, str) and not v[:1].isdigit()
            }
        yield row


def _places(book: CalamineWorkbook, wanted: str | None) -> list[int]:
    sheets = book.sheets_metadata
    with_cells = [place for place, sheet in enumerate(sheets) if sheet.typ == SheetTypeEnum.WorkSheet]
    if wanted is None:
        return [place for place in with_cells if sheets[place].visible == SheetVisibleEnum.Visible] or with_cells
    named = [place for place in with_cells if sheets[place].name.strip().casefold() == wanted.casefold()]
    return named[:1] or [place for place in with_cells if str(place + 1) == wanted]


def _read(request: dict[str, Any], data: bytes) -> None:
    book = CalamineWorkbook.from_filelike(io.BytesIO(data))
    _say("sheets", book.sheet_names)
    cells = 0
    for place in _places(book, request["sheet"]):
        sheet = book.get_sheet_by_index(place)
        overrides = _valueless_cells(data, place) if request["format"] == "xlsx" else {}
        last_row, last_column = sheet.end or (-1, -1)
        height = max([last_row, *overrides]) + 1
        cells += height * (max([last_column, *map(max, overrides.values())]) + 1)
        _say("sheet", sheet.name, height, cells)
        rows = _rows(sheet, overrides, height)
        while batch := list(itertools.islice(rows, 500)):
            _say("rows", batch)
    _say("done")


def main() -> None:
    request = json.loads(sys.stdin.buffer.readline())
    _cap_memory(request["limits"])
    try:
        _read(request, sys.stdin.buffer.read())
    except MemoryError:
        raise
    except BaseException as error:  # a Rust panic is no Exception
        _say("too large" if re.search("(?i)limit|too (large|many)", str(error)) else "damaged")


if __name__ == "__main__":
    main()
