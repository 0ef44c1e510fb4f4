"""CSV, TSV, and columns set apart by semicolons, bars or spaces."""

import csv
import io
import itertools
import re
from collections import Counter
from collections.abc import Iterable, Iterator

import numpy as np

from failfit.datasets.cells.dates import is_date
from failfit.datasets.cells.numbers import is_number
from failfit.datasets.cells.states import state_of
from failfit.datasets.formats.grid import BATCH, Grid, check_size
from failfit.datasets.formats.text import Text
from failfit.datasets.framing import HEADER_SEARCH, find_header, is_value
from failfit.datasets.limits import Limits
from failfit.datasets.options import ReadOptions
from failfit.datasets.table import Origin, Table, quoted
from failfit.models.core.errors import AmbiguousInputError, InputError

_ALIGNED, _NONE = "  ", ""
_DELIMITERS = ("\t", ";", ",", "|", _ALIGNED, " ")  # the first is the likeliest where several fit
_SAMPLE = _BLOCK = 2**17

# An issue's description may pass the default of 128 KB; the file's size is limited already.
csv.field_size_limit(max(csv.field_size_limit(), 2**30))


def read_delimited(text: Text, options: ReadOptions, limits: Limits) -> Table:
    data, skipped = text.utf8, 0
    if b'"' not in data:
        limits.check("rows", max(data.count(b"\n"), data.count(b"\r")) - 1)
    data = _with_row_names_headed(data)
    if declared := re.match(rb'"?sep=([;,|\t])"?[;,]*(\r\n?|\n)', data, re.IGNORECASE):
        delimiter, data, skipped = declared[1].decode(), data[declared.end() :], 1
    else:
        delimiter = _delimiter(data[:_SAMPLE].decode(errors="ignore"), options)
    if delimiter.strip(" "):  # before one endless row is split
        limits.check("cells", data.count(delimiter.encode()))
    origin = Origin("csv", text.encoding, delimiter or None)
    if b'"' not in data and not delimiter.startswith(" "):
        return _read_unquoted(data, delimiter, skipped, origin, limits).noting(*text.notes)
    try:
        table = _read(data, delimiter, skipped, origin, limits, strict=True)
    except csv.Error:
        table = _read(data, delimiter, skipped, origin, limits, strict=False)
    return table.noting(*text.notes)


def _with_row_names_headed(data: bytes) -> bytes:
    """R's write.table starts each row with its name, for which the header has no cell."""
    head, *body = data[:_SAMPLE].decode(errors="ignore").splitlines()[:20] or [""]
    for delimiter in "\t;, ":
        if delimiter in head and len(body) > 1:
            names, *rows = _reader([head, *body], delimiter)
            quoted_names = all(line.startswith('"') for line in (head, *body))
            numbered = delimiter in "\t " and [row[:1] for row in rows] == [[str(n + 1)] for n in range(len(rows))]
            longer = all(len(row) == len(names) + 1 and row[-1] for row in rows)
            if longer and (quoted_names or numbered) and not any(map(is_value, names)):
                return f"rownames{delimiter}".encode() + data
    return data


def _reader(lines: Iterable[str], delimiter: str, *, strict: bool = False) -> Iterator[list[str]]:
    if delimiter == _ALIGNED:
        lines, delimiter = (re.sub(r"[ \t]{2,}", "\t", line.strip()) + "\n" for line in lines), "\t"
    elif delimiter == " ":
        lines = (line.strip().replace("\t", " ") + "\n" for line in lines)
    return csv.reader(lines, delimiter=delimiter or "\x1f", skipinitialspace=True, strict=strict)


def _read_unquoted(data: bytes, delimiter: str, skipped: int, origin: Origin, limits: Limits) -> Table:
    """Without quotation marks a line is a row, and a block of equal rows can be split in one step."""
    data, mark = data.replace(b"\r\n", b"\n").replace(b"\r", b"\n").removesuffix(b"\n"), delimiter or "\x00"
    structure = bytes(set(range(256)) - {ord(mark), ord("\n")})
    grid, first, size = Grid(limits), 0, 0
    while first < len(data):
        last = found if (found := data.find(b"\n", first + _BLOCK)) >= 0 else len(data)
        block, first = data[first:last], last + 1
        marks = block.translate(None, structure) + b"\n"
        width, height, lines = marks.index(b"\n") + 1, marks.count(b"\n"), block.decode()
        check_size(size + height - 1, width, limits)
        if marks == marks[:width] * height:
            spaced = f"\n{lines}\n".replace(mark, "\n")
            padded = not lines.isascii() or "\t" in spaced or " \n" in spaced or "\n " in spaced
            grid.add_block(spaced[1:-1].split("\n"), width, padded=padded)
        else:
            check_size(size + height - 1, max(map(len, marks.split(b"\n"))) + 1, limits)
            grid.add([line.split(mark) for line in lines.split("\n")])
        size += height
    return grid.table(origin, np.arange(size) + skipped + 1)


def _read(data: bytes, delimiter: str, skipped: int, origin: Origin, limits: Limits, *, strict: bool) -> Table:
    """Read all records. Stray quotes are forgiven unless `strict`, but may then not swallow a line."""
    reader = _reader(io.TextIOWrapper(io.BytesIO(data), "utf-8"), delimiter, strict=strict)
    grid, rows, line = Grid(limits), [np.zeros(0, dtype=np.int64)], skipped + 1
    while batch := list(itertools.islice(reader, BATCH)):
        heights = np.ones(len(batch), dtype=np.int64)
        if not strict or skipped + reader.line_num - line + 1 != len(batch):  # type: ignore[attr-defined]
            heights += [sum(cell.count("\n") for cell in record) for record in batch]
        rows.append(line + np.cumsum(heights) - heights)
        line += int(heights.sum())
        if not strict and (heights > 1).any():
            row = int(rows[-1][np.argmax(heights > 1)])
            raise InputError(
                f"A quotation mark opens in row {row} and runs over the rows below, in a file whose quotation marks "
                'do not pair up. Close or remove it; within a quoted cell, write " as "".',
                row=row,
            )
        grid.add(batch)
    return grid.table(origin, np.concatenate(rows))


def _delimiter(sample: str, options: ReadOptions) -> str:
    """The delimiter that gives a known header, or else rows of one length."""
    wanted = {name.casefold() for name in options.columns.values()}
    scores, parsed = {}, {}
    for delimiter in (*(one for one in _DELIMITERS if one in sample), _NONE):
        records = ([cell.strip() for cell in line] for line in _reader(io.StringIO(sample, newline=None), delimiter))
        parsed[delimiter] = lines = list(itertools.islice(filter(any, records), HEADER_SEARCH + 20))
        if lines and (score := _score(lines, delimiter, wanted)):
            scores[delimiter] = score
    if any(scores.get(one, (0, 0))[1] >= 0.9 for one in "\t;|") or (
        scores.get(",", (0, 0))[1] >= 0.9 and (_headed(parsed[","]) or re.search(r"[^\d\s],\S|,[^\d\s]", sample))
    ):
        scores = {one: score for one, score in scores.items() if not one.startswith(" ")}  # spaces within names
    if scores.get(_ALIGNED, (0, 0))[1] == 1:
        scores.pop(" ", None)
    best = max(scores, key=scores.__getitem__, default=_NONE)
    if best == "," and not scores[best][0] and all(is_number(line[0]) for line in parsed[_NONE][1:]):
        return _comma_or_decimal([line[0] for line in parsed[_NONE]], options)
    return best


def _headed(lines: list[list[str]]) -> bool:
    return find_header(lines) is not None


def _score(lines: list[list[str]], delimiter: str, wanted: set[str]) -> tuple[int, float] | None:
    header = find_header(lines, wanted)
    place = -header.earliness if header else 0
    body = lines[place + 1 :] or lines
    known = header.known if header else 0
    if delimiter == _NONE:
        lone = sum(is_value(line[0]) or bool(state_of(line[0])) for line in body) * 2 >= len(body)
        return (known if lone or len(lines) == 1 else 0), 0.5
    width = len(lines[place]) if header else Counter(map(len, body)).most_common(1)[0][0]
    share = sum(len(line) == width for line in body) / len(body)
    if width == 1 and delimiter in "\t;" and all(len(line) > 1 for line in body):
        return known, 0.6  # a delimiter at the end of each row, but not of the header
    if delimiter.startswith(" ") and (share < 0.7 or _mostly_whole(body, headed=known > 1 and share == 1)):
        return None  # spaces within a header, a date or a number
    return (known, round(share, 1)) if width > 1 else None


def _mostly_whole(lines: list[list[str]], *, headed: bool) -> bool:
    """Whether lines that were split at spaces are each one value, such as a date with its time, or 1 234."""
    whole = [" ".join(line) for line in lines]
    return 2 * sum(is_date(text) or (is_number(text) and not headed) for text in whole) > len(whole)


def _comma_or_decimal(lines: list[str], options: ReadOptions) -> str:
    """Lines such as 12,5 with no known header above them: one column or two?"""
    if len(lines) == 1 or ("," in lines[0] and not is_number(lines[0])):
        return ","
    if options.decimal == "," or not all("," in line for line in lines) or any("." in line for line in lines):
        return _NONE
    if options.decimal or options.columns or options.kind not in (None, "times", "life"):
        return ","
    raise AmbiguousInputError(
        f"Rows such as {quoted(lines[0])} may hold one number with a decimal comma, or two columns.",
        advice='Set `decimal` to "," for one number or "." for two columns, or add a header.',
        option="decimal",
        choices=(",", "."),
    )
