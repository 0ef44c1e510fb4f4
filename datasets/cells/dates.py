"""Dates and timestamps in their common spellings.

Cells that differ only in their digits share a shape. One match a shape finds the fields, and arrays do the rest.
"""

import datetime
import functools
import re
from dataclasses import dataclass

import numpy as np

from failfit.datasets.cells.months import month_number
from failfit.datasets.options import DateOrder
from failfit.datasets.table import TEXT, Column, Mask, Texts, distinct, quoted
from failfit.models.core.errors import AmbiguousInputError, InputError
from failfit.models.core.results import Floats, Integers
from failfit.models.core.units import DAY

# Hours east of UTC. CST, IST and BST each name several zones; the first is read as in e-mail, the others not at all.
_ZONES = {
    "z": 0,
    "utc": 0,
    "gmt": 0,
    "wet": 0,
    "west": 1,
    "cet": 1,
    "mez": 1,
    "cest": 2,
    "mesz": 2,
    "eet": 2,
    "eest": 3,
}
_ZONES |= {"jst": 9, "est": -5, "edt": -4, "cst": -6, "cdt": -5, "mst": -7, "mdt": -6, "pst": -8, "pdt": -7}

_NAME = r"(?P<name>[^\W\d_]{3,12})\.?"
_WEEKDAY = r"(?:(?:mo|tu|we|th|fr|sa|su|di|mi|do|so|lu|ma|me|je|ve|ju|vi|gi|wo|vr|z)[^\W\d]*\.?,? )?"
_CLOCK = (
    r"(?:t|_|,? (?:at |um |à |- )?)(?P<hour>00?):(?P<minute>00)(?::(?P<second>00)(?:[.,](?P<fraction>0{1,9}))?)?"
    r"(?: ?(?P<half>[ap])\.?m\.?| uhr)?"
)
_ZONE = rf"(?: ?(?P<zone>{'|'.join(_ZONES)}))?(?: ?(?P<sign>[-+])(?P<east>00?)(?::?(?P<east_minutes>00))?)?"
_DAY, _YEAR = r"(?P<day>00?)(?:st|nd|rd|th|\.)?", r"(?P<year>0000|00)"
_DAYS = (
    r"(?P<year>0000)[-/.](?P<month>00?)[-/.](?P<day>00?)",
    r"(?P<year>0000)[年년.] ?(?P<month>00?)[月월.] ?(?P<day>00?)[日일.]",
    r"(?P<first>00?)(?P<separator>[-/.]) ?(?P<middle>00?)(?P=separator) ?(?P<last>0000|00)",
    rf"{_DAY}(?:[-/ ]| de )?{_NAME},?(?:[-/ ]| de )?{_YEAR}",
    rf"{_NAME}[-/ ]{_DAY}(?:, ?|[-/ ]){_YEAR}",
    rf"(?P<year>0000)[-/ ]{_NAME}[-/ ]{_DAY}",
    r"(?P<year>0000)(?P<month>00)(?P<day>00)",
)
_OTHERS = (
    rf"{_WEEKDAY}{_NAME} {_DAY}{_CLOCK}{_ZONE} (?P<year>0000)",
    rf"(?P<year>0000)(?P<month>00)(?P<day>00)[t_ ]?(?P<hour>00)(?P<minute>00)(?P<second>00){_ZONE}",
    r"(?P<year>0000)[-/](?P<month>00)",
    r"(?P<year>0000)[年년] ?(?P<month>00?)[月월]",
    r"(?P<month>00?)/(?P<year>0000)",
    rf"{_NAME}[-/ ](?P<year>0000)",
    r"(?P<year>0000)[- ]?k?w ?(?P<week>00?)",
    r"k?w ?(?P<week>00?)[/ ](?P<year>0000)",
    r"(?P<year>0000)[- ]?q(?P<quarter>0)",
    r"q(?P<quarter>0)[-/ ](?P<year>0000)",
)
_SERIAL = re.compile(r"0{5}(?:[.,]0+)?|0{9,10}(?:\.0+)?|0{12,13}")
_SHAPE = str.maketrans("123456789\u00a0\u202f", "000000000  ")
_EXCEL_EPOCH = 25569  # the serial number of 1970-01-01
_DAYS_TO_1904 = 1462
_PIVOT = 69  # the POSIX rule
_FIRST_YEAR, _LAST_YEAR = 1900, 2200
_PLACES = {"dmy": (2, 1, 0), "mdy": (2, 0, 1), "ymd": (0, 1, 2)}  # of year, month and day
_WORDS = {"dmy": "day, month, year", "mdy": "month, day, year", "ymd": "year, month, day"}
_FAULT = "is not a date such as 2025-03-01 or 2025-03-01 14:30. Correct it."


@dataclass(frozen=True, eq=False)
class Dates:
    """Seconds since 1970, in UTC where a zone was given. `span` is what a cell names: a moment, a day or longer."""

    seconds: Floats
    span: str
    order: DateOrder | None
    notes: tuple[str, ...]


@functools.cache
def _patterns() -> list[re.Pattern[str]]:
    return [re.compile(form) for form in (*(f"{_WEEKDAY}{day}(?:{_CLOCK}{_ZONE})?" for day in _DAYS), *_OTHERS)]


@functools.lru_cache(maxsize=4096)
def _match(shape: str) -> re.Match[str] | None:
    fitting = (found for pattern in _patterns() if (found := pattern.fullmatch(shape)))
    return next((found for found in fitting if "name" not in found.re.groupindex or month_number(found["name"])), None)


def is_date(cell: str) -> bool:
    """Whether a cell is spelt like a date. A plain number is not, though a date column may hold serial numbers."""
    if not 6 <= len(cell) <= 64 or re.fullmatch(r"[\d,]*\.?[\d,]*|\D*", cell):
        return False
    return _match(" ".join(cell.translate(_SHAPE).lower().split())) is not None


def is_serial(cell: str) -> bool:
    """Whether a number could stand for a date: a spreadsheet's serial number, Unix time, or yyyymmdd."""
    return bool(_SERIAL.fullmatch(cell.translate(_SHAPE)) or re.fullmatch(r"(19|20)\d{6}(\d{6})?", cell))


def date_text(seconds: float) -> str:
    return str(np.datetime64(round(seconds), "s")).replace("T", " ").removesuffix(":00").removesuffix(" 00:00")


class _Shape:
    """The cells of one shape, and their fields as arrays."""

    def __init__(self, cells: Texts, places: Integers, found: re.Match[str]) -> None:
        self.places, self.found = places, found
        self.parts = {name: text for name, text in found.groupdict().items() if text}
        self._letters = cells.astype(f"U{len(found.string)}").view(np.uint32).reshape(cells.size, -1)

    def field(self, name: str, default: int = 0) -> Integers:
        if name not in self.parts:
            return np.full(self.places.size, default)
        first, last = self.found.span(name)
        return (self._letters[:, first:last].astype(np.int64) - ord("0")) @ 10 ** np.arange(last - first)[::-1]

    def days(self, order: DateOrder, pivot: int = _PIVOT) -> tuple[Integers, Mask]:
        """Days since 1970, and which of them exist. Two-digit years from `pivot` on lie in the 1900s."""
        names = ["year", "month", "day"]
        if "first" in self.parts:
            names = [("first", "middle", "last")[place] for place in _PLACES[order]]
        year, month, day = (self.field(name, 1) for name in names)
        if len(self.parts[names[0]]) <= 2:
            year = year + np.where(year < pivot, 2000, 1900)
        if "name" in self.parts:
            month = np.full(year.size, month_number(self.parts["name"]))
        if "quarter" in self.parts:
            month = 3 * self.field("quarter") - 2
        months = ((year - 1970) * 12 + month - 1).astype("datetime64[M]")
        first, following = (
            edge.astype("datetime64[D]").astype(np.int64) for edge in (months, months + np.timedelta64(1, "M"))
        )
        valid = (month >= 1) & (month <= 12) & (day >= 1) & (day <= following - first)
        if "week" in self.parts:
            # ISO week 1 holds 4 January, and day 0 was a Thursday.
            week = self.field("week")
            return first + 3 - (first + 6) % 7 + 7 * (week - 1), (week >= 1) & (week <= 53)
        return first + day - 1, valid

    def clock(self) -> tuple[Floats, Mask]:
        """Seconds since midnight in UTC, and which of them exist."""
        hour, minute, second = self.field("hour"), self.field("minute"), self.field("second")
        valid = ((hour < 24) | (hour + minute + second == 24)) & (hour <= 24) & (minute < 60) & (second <= 60)
        if "half" in self.parts:
            valid &= hour <= 12
            hour = hour % 12 + (12 if self.parts["half"] == "p" else 0)
        east = (self.field("east") * 60 + self.field("east_minutes")) * (-1 if self.parts.get("sign") == "-" else 1)
        valid &= np.abs(east) <= 14 * 60
        if "sign" not in self.parts:
            east = east + 60 * _ZONES[self.parts.get("zone", "z")]
        fraction = self.field("fraction") / 10.0 ** len(self.parts.get("fraction", ""))
        return (hour * 60 + minute - east) * 60 + second + fraction, valid

    @property
    def span(self) -> str:
        if "day" in self.parts or "first" in self.parts:
            return "day"
        return next((span for span in ("week", "quarter") if span in self.parts), "month")


def _serial_seconds(cells: Texts, from_1904: bool) -> Floats:
    numbers = np.strings.replace(cells.astype(TEXT), ",", ".").astype(float)
    excel = np.round((numbers - _EXCEL_EPOCH + _DAYS_TO_1904 * from_1904) * DAY, 3)
    return np.where(numbers < 1e5, excel, np.where(numbers < 1e11, numbers, numbers / 1000))


def parse_dates(column: Column, order: DateOrder | None, *, from_1904: bool = False) -> Dates:
    """Every cell as a moment, or an error for the first that is none. Some workbooks count days `from_1904`."""
    column.require_filled()
    cells = column.cells.tolist()
    text = "\n".join(cells)
    if "  " in text or text.count("\n") >= len(cells):
        text = "\n".join(cells := [" ".join(cell.split()) for cell in cells])
    texts, codes = distinct(text.translate(_SHAPE).lower().split("\n"))
    tidy, seconds, valid = np.array(cells, dtype=object), np.zeros(len(cells)), np.ones(len(cells), dtype=bool)
    shapes, notes = [], []
    groups = np.split(np.argsort(codes, kind="stable"), np.cumsum(np.bincount(codes))[:-1])
    for shape, places in zip(texts, groups, strict=True):
        if _SERIAL.fullmatch(shape):
            seconds[places] = _serial_seconds(tidy[places], from_1904)
            meant = date_text(float(seconds[places[0]]))
            notes = [f"Numbers in column {quoted(column.name)} stand for dates: {cells[places[0]]} is {meant}."]
        elif len(shape) <= 64 and (found := _match(shape)):
            shapes.append(_Shape(tidy[places], places, found))
        else:
            raise column.error(places[0], _FAULT)
    if open_shapes := [shape for shape in shapes if "first" in shape.parts]:
        order = order or _order(column, open_shapes)
        notes.append(f"Dates such as {quoted(cells[open_shapes[0].places[0]])} were read as {_WORDS[order]}.")
    if (pivot := _pivot(shapes, order or "dmy")) != _PIVOT:
        notes.append("Two-digit years that would lie in the future were read as of the 1900s.")
    for one in shapes:
        (days, real_day), (clock, real_clock) = one.days(order or "dmy", pivot), one.clock()
        seconds[one.places], valid[one.places] = days * DAY + clock, real_day & real_clock
    years = 1970 + seconds / (365.2425 * DAY)
    read_as = f" when read as {_WORDS[order]}" if open_shapes and order else ""
    column.refuse(~valid, f"is not in the calendar{read_as}. Correct it{', or set `date_order`' if read_as else ''}.")
    column.refuse((years < _FIRST_YEAR) | (years > _LAST_YEAR), "lies before 1900 or after 2200. Correct it.")
    return Dates(seconds, _span(column, shapes, seconds), order, (*notes, *_zone_notes(shapes)))


def _pivot(shapes: list[_Shape], order: DateOrder) -> int:
    """Years after the next are of the last century, unless that tears them from the column's other dates."""
    short = [shape for shape in shapes if len(shape.parts.get("year", shape.parts.get("last", ""))) == 2]
    early = datetime.date.today().year % 100 + 2
    if not short or early >= _PIVOT:
        return _PIVOT
    usual, moved = (np.concatenate([shape.days(order, pivot)[0] for shape in shapes]) for pivot in (_PIVOT, early))
    return early if (usual != moved).any() and np.ptp(moved) <= np.ptp(usual) + 1 else _PIVOT


def _order(column: Column, shapes: list[_Shape]) -> DateOrder:
    """The one order of day, month and year that the cells allow."""
    separators = {shape.parts["separator"] for shape in shapes}
    short_years = all(len(shape.parts["last"]) == 2 for shape in shapes)
    orders: list[DateOrder] = ["dmy", "mdy"]
    if short_years and separators == {"-"}:
        orders.append("ymd")
    readings = {order: [shape.days(order) for shape in shapes] for order in orders}
    misfits = {order: sum(int((~valid).sum()) for _, valid in readings[order]) for order in orders}
    fitting = [order for order in orders if misfits[order] == min(misfits.values())]
    days = {np.concatenate([days for days, _ in readings[order]]).tobytes() for order in fitting}
    # No common locale puts the month first between points.
    if len(days) == 1 or misfits[fitting[0]] or (separators == {"."} and "dmy" in fitting):
        return fitting[0]
    raise column.error(
        shapes[0].places[0],
        f"may be {' or '.join(_WORDS[order].replace(', ', '/') for order in fitting)}; no date in the column says. "
        f"Set `date_order` to {' or '.join(fitting)}.",
        AmbiguousInputError,
        option="date_order",
        cells=(),
        choices=fitting,
    )


def _span(column: Column, shapes: list[_Shape], seconds: Floats) -> str:
    spans = {shape.span for shape in shapes} or {"day"}
    if len(spans) > 1:
        odd = next(shape for shape in shapes if shape.span != shapes[0].span)
        raise column.error(odd.places[0], f"names a {odd.span}, but others a {shapes[0].span}. Write all alike.")
    return "moment" if (seconds % DAY).any() else spans.pop()


def _zone_notes(shapes: list[_Shape]) -> list[str]:
    zoned = ["zone" in shape.parts or "sign" in shape.parts for shape in shapes]
    if not any(zoned):
        return []
    others = "Those without one, and" if not all(zoned) else "Without a zone of their own,"
    return [f"Timestamps with a time zone were converted to UTC. {others} `start` and `end` are taken as UTC."]


def parse_option_date(text: str, option: str, order: DateOrder | None) -> Dates:
    """The date given as `start` or `end`."""
    try:
        return parse_dates(Column(option, np.array([text], dtype=TEXT), np.ones(1, dtype=np.int64)), order)
    except (InputError, UnicodeError):
        detail = (
            f"`{option}` is {quoted(text)}, which is not a clear date. Write it as year-month-day, like 2025-03-01."
        )
        raise InputError(detail, option=option) from None
