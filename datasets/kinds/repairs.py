"""How long each failure took to mend: from a column of durations, or from the date on which it ended."""

import re
from typing import NamedTuple

import numpy as np

from failfit.datasets.cells.dates import is_date, is_serial
from failfit.datasets.cells.numbers import is_number
from failfit.datasets.headers import read_header
from failfit.datasets.kinds.reader import Reader
from failfit.datasets.profiles import mostly
from failfit.datasets.table import MISSING, Column, Mask, quoted
from failfit.datasets.translating import translations, words_of
from failfit.models.core.errors import InputError
from failfit.models.core.results import Floats, Integers
from failfit.models.core.units import DAY, SECONDS, factor, known_unit
from failfit.models.core.wording import count

# Headers are compared as their bare words.
_RESOLVED = re.compile(r"resol|resuelt|risolt|erledigt|gelost|opgelost")
_CLOSED = re.compile(rf"{_RESOLVED.pattern}|\bclos|\bfixed|geschlossen|cerrad|fechad")
_ENDED = re.compile(
    rf"{_CLOSED.pattern}|\b(end|ends|ended|ende|fin|fim|bis|until|to)\b|restor|recover|finish|complet|repaired"
)
_DURATION = re.compile(
    r"down ?time|\bttr\b|duration|dauer|duree|duracion|duracao|time to (repair|restore|resol|fix)|stillstand"
    r"|(repair|outage|restor\w+|recovery|resolution) (time|days|hours|hrs|min)|tempo (de )?(parada|reparo)"
)
_NOT_ACTUAL = re.compile(
    r"\b(due|plan\w*|estim\w+|expected|target|sprint|cost|labou?r|mean|avg|average|total|cum\w*|test)\b"
)
_SHUT = re.compile(r"(?i)closed|done|resolved|fixed|verified|complete|rejected|cancel|erledigt|geschlossen")
_UNUSED = "Repair times were left out"


class Repairs(NamedTuple):
    """As `Records` takes them. With `downtime`, the system stood still meanwhile."""

    durations: Floats
    unresolved: Mask
    downtime: bool


def _words(column: Column) -> str:
    words = words_of(column.name)
    return " / ".join(" ".join(one) for one in (words, *translations(words)))


def _says(column: Column, pattern: re.Pattern[str]) -> bool:
    return bool(pattern.search(_words(column))) and not _NOT_ACTUAL.search(_words(column))


def _holds(column: Column, *, dates: bool) -> bool:
    cells = [cell for cell in column.sample() if cell not in MISSING]
    if not cells:
        return True
    if dates:
        return mostly(cells, is_date) or (mostly(cells, is_serial) and not _DURATION.search(_words(column)))
    return mostly(cells, is_number)


def _end_dates(reader: Reader) -> Column | None:
    resolved = reader.detail("resolved", lambda one: _says(one, _RESOLVED) and _holds(one, dates=True))
    return resolved or reader.detail("resolved", lambda one: _says(one, _ENDED) and _holds(one, dates=True))


def repairs(reader: Reader, times: Floats, ends: Floats, failed: Mask, system: Integers | None) -> Repairs | None:
    """Dates come first, since they show what is still open; but not if they lack the hours that a duration has."""
    if {"failures", "cumulative_failures"} & reader.names.keys() and not reader.options.columns.get("repair"):
        return None
    found = None
    if reader.origin is not None and not reader.options.columns.get("repair") and (column := _end_dates(reader)):
        with reader.optional("resolved", _UNUSED):
            found = _from_dates(reader, column, times, ends, failed, system)
    if not found and (
        column := reader.detail("repair", lambda one: _says(one, _DURATION) and _holds(one, dates=False))
    ):
        with reader.optional("repair", _UNUSED):
            found = _from_durations(reader, column)
    return found if found and not np.isnan(found.durations[failed]).all() else None


def _from_durations(reader: Reader, column: Column) -> Repairs | None:
    values, filled = np.full(reader.size, np.nan), ~np.isin(column.cells, MISSING)
    if not filled.any():
        return None
    parsed = reader.numbers(column.take(filled))
    in_header = (known_unit(word) for word in words_of(column.name)[::-1] if len(word) > 1 or word in "hsd")
    unit = parsed.unit or read_header(column.name).unit or next(filter(None, in_header), None)
    if unit is None and reader.origin is not None:
        raise InputError(
            f"Column {quoted(column.name)} has no unit. Add one to its header, as in [h].", column=column.name
        )
    if (scale := factor(unit, reader.unit or "") if unit else 1.0) is None:
        detail = (
            f"Column {quoted(column.name)} is in {unit}, and the log is not in a unit of time. Set `unit` if it is."
        )
        raise InputError(detail, column=column.name)
    values[filled] = parsed.values * scale
    reader.note(
        f"Column {quoted(column.name)} gives each failure's time to repair, in {unit or 'the unit of the log'}."
    )
    return Repairs(values, np.zeros(reader.size, dtype=bool), not _CLOSED.search(_words(column)))


def _from_dates(
    reader: Reader, column: Column, times: Floats, ends: Floats, failed: Mask, system: Integers | None
) -> Repairs | None:
    filled, downtime = ~np.isin(column.cells, MISSING), not _CLOSED.search(_words(column))
    if not (filled & failed).any():
        return None
    began, ended = reader.moments(reader.dated("date")), reader.moments(column.take(filled))
    seconds, by_day = np.full(reader.size, np.nan), "moment" not in (began.span, ended.span)
    # A bare date is compared with the other's day.
    seconds[filled] = (
        ended.seconds - began.seconds[filled]
        if began.span == ended.span
        else (ended.seconds // DAY - began.seconds[filled] // DAY) * DAY
    )
    if (
        (by_day or began.span != ended.span)
        and downtime
        and np.nanmedian(seconds) < 3 * DAY
        and "resolved" not in reader.options.columns
    ):
        reader.note(f"The dates in {quoted(column.name)} were not used for repair times, as whole days are too coarse.")
        return None
    if (early := failed & (seconds < 0)).any():
        if downtime:
            column.refuse(early, f"lies before the row's {reader.title('date')}. Correct one of them.")
        reader.note(
            f"In {count(int(early.sum()), 'row')}, {quoted(column.name)} lies before the report and was not used."
        )
    unresolved = ~filled & failed & (_latest(times, failed, system) if downtime else ~_shut(reader))
    durations = np.where(
        unresolved, (ends - times).clip(0), np.where(seconds < 0, np.nan, seconds) / SECONDS[reader.unit or "days"]
    )
    still = f"; {count(int(unresolved.sum()), 'row')} without that date counted as still open" * bool(unresolved.any())
    reader.note(f"Each failure lasted from {reader.title('date')} to {quoted(column.name)}{still}.")
    return Repairs(durations, unresolved, downtime)


def _latest(times: Floats, failed: Mask, system: Integers | None) -> Mask:
    """An outage without an end is still going on only if no other came after it."""
    owner = np.zeros(times.size, dtype=np.int64) if system is None else system
    last = np.zeros(owner.max() + 1)
    np.maximum.at(last, owner[failed], times[failed])
    return np.asarray(times == last[owner])


def _shut(reader: Reader) -> Mask:
    """The issues whose status says that they are closed."""
    for column in reader.table.columns:
        if read_header(column.name).term == "status":
            texts, places = column.distinct
            return np.array([bool(_SHUT.match(text)) for text in texts])[places]
    return np.zeros(reader.size, dtype=bool)
