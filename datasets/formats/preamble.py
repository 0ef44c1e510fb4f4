"""Columns of numbers under a page of description, as the data files of books and statistics programs have them."""

import re
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from failfit.datasets.cells.numbers import is_number
from failfit.datasets.headers import read_header
from failfit.datasets.table import Omission, Table, quoted, unique_names
from failfit.models.core.units import known_unit

_FEWEST_LINES, _MOST_LINES, _FEWEST_ROWS, _HEADER_LINES = 6, 200, 3, 5
_LEGEND = re.compile(r"(?i)\W*col(?:umn)?\.? ?(\d{1,2}) ?[:=] ?(.{1,80})")
_FIELD = re.compile(r"\S+(?: \S+)*")
_RULE = re.compile(r"[-=_*\s]*")


class Preamble(NamedTuple):
    """The `lines` above the first row, and the `names` that they give the columns."""

    lines: list[str]
    names: list[str]

    def heading(self, rows: Table) -> Table:
        """The table of the rows below, with these names and with the preamble on record."""
        filled = [place for place, line in enumerate(self.lines) if line.strip()]
        reason = f"above the table, starting with {quoted(self.lines[filled[0]].strip())}"
        names = unique_names(self.names + [""] * (len(rows.columns) - len(self.names)))
        return replace(
            rows,
            columns=tuple(replace(column, name=name) for column, name in zip(rows.columns, names, strict=True)),
            named=True,
            header_width=len(self.names),
            omissions=(Omission(reason, np.array(filled) + 1),),
            remarks=tuple(self.lines[place] for place in filled),
        )


def find_preamble(sample: str) -> Preamble | None:
    """The text above rows of numbers that spaces or tabs set apart, if there is too much of it to be a title."""
    lines = re.split(r"\r\n?|\n", sample)[:_MOST_LINES]
    numbers = [len(cells) * all(map(is_number, cells)) for cells in map(str.split, lines)]
    first = next((at for at, width in enumerate(numbers) if width and numbers[at:][:3] == [width] * _FEWEST_ROWS), 0)
    above, width = lines[:first], numbers[first]
    if first == 1 and width > 2 and (unit := known_unit(above[0])):
        return _casre(above, unit, [line.split() for line in lines[1:] if line.strip()])
    if width < 2 or sum(bool(line.strip()) for line in above) < _FEWEST_LINES or "," in lines[first]:
        return None
    legend = {int(found[1]): found[2].strip() for found in map(_LEGEND.fullmatch, above) if found}
    if sorted(legend) == list(range(1, width + 1)):
        return Preamble(above, [legend[place + 1] for place in range(width)])
    near = [line for line in above[-_HEADER_LINES:] if not _RULE.fullmatch(line)]
    headers = [_stacked(near[place:], width) for place in range(len(near))]
    names = max(filter(None, reversed(headers)), key=_known, default=None)
    return Preamble(above, names) if names else None


def _casre(above: list[str], unit: str, rows: list[list[str]]) -> Preamble | None:
    """CASRE writes the unit above numbered gaps, or above numbered periods with their failures and lengths.

    The last column is a severity, and a period has a row for each.
    """
    numbers = [row[0] for row in rows]
    if list(dict.fromkeys(numbers)) != [str(number + 1) for number in range(len(set(numbers)))] or len(rows[0]) > 4:
        return None
    if len(rows[0]) == 3:
        return Preamble(above, ["Failure number", f"Time between failures [{unit}]", "Severity"])
    length = f"Period length [{unit}]" if len(set(numbers)) == len(numbers) else ""
    return Preamble(above, ["Period", "Failures", length, "Severity"])


def _known(names: list[str]) -> int:
    return sum(bool(header.term or header.hint) for header in map(read_header, names))


def _stacked(lines: list[str], width: int) -> list[str] | None:
    """The names in the first line, each with the words that stand under it in the next, if that has fewer."""
    fields = list(_FIELD.finditer(lines[0]))
    if len(fields) != width:
        return lines[0].split() if len(lines[0].split()) == width else None
    names = [field[0] for field in fields]
    below = list(_FIELD.finditer(lines[1])) if lines[1:] else []
    for word in below if len(below) < width else ():
        names[min(range(width), key=lambda place: abs(fields[place].start() - word.start()))] += f" {word[0]}"
    return names
