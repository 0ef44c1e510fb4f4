"""Several systems, each with its failures and its end of observation."""

from typing import Any

import numpy as np

from failfit.datasets.cells.dates import date_text
from failfit.datasets.cells.states import State, parse_states, states_in
from failfit.datasets.headers import read_header
from failfit.datasets.kinds.calendar import Calendar
from failfit.datasets.kinds.details import origin_date, read_records
from failfit.datasets.kinds.phases import fleet_milestones
from failfit.datasets.kinds.reader import Reader
from failfit.datasets.kinds.times import failures_by_row
from failfit.datasets.table import Column, Mask, quoted
from failfit.models.core.errors import InputError
from failfit.models.core.logs import FleetLog
from failfit.models.core.results import Floats, Integers
from failfit.models.core.units import DAY
from failfit.models.core.wording import count, listing


def _greatest(values: Floats, owner: Integers, size: int) -> Floats:
    greatest = np.full(size, -np.inf)
    np.maximum.at(greatest, owner, values)
    return greatest


def _some(names: list[str], which: Mask) -> str:
    return listing([quoted(names[place]) for place in np.flatnonzero(which)[:4]] + ["others"] * int(which.sum() > 4))


def by_age(reader: Reader) -> FleetLog:
    reader.refuse_options("a fleet whose times are ages", "start")
    names, owner = reader.labels("system")
    failures = failures_by_row(reader)
    role = "interval" if "interval" in reader else "time"
    ages = reader.amounts(role)
    order = np.argsort(owner, kind="stable")
    if reader.options.time_is == "gap" or (role == "interval" and reader.options.time_is is None):
        reader.gaps = True
        reader.note(f"Column {reader.title(role)} was read as the time since each system's row before.")
        parts = np.split(ages[order], np.cumsum(np.bincount(owner))[:-1])
        ages = np.empty(reader.size)
        ages[order] = np.concatenate([np.cumsum(part) for part in parts])
    else:
        reader.note(f"Column {reader.title(role)} was read as the age of each system in {reader.title('system')}.")
        falls = (np.diff(ages[order]) < 0) & (np.diff(owner[order]) == 0) & (failures[order][1:] > 0)
        # Rows may be out of order; but then each system's end is its greatest time, as a gap would seldom be.
        closed = _greatest(np.where(failures == 0, ages, -np.inf), owner, len(names)) >= _greatest(
            ages, owner, len(names)
        )
        if reader.options.time_is is None and (doubtful := falls & ~closed[owner[order][1:]]).any():
            raise reader.ask_time_is(role, order[np.argmax(doubtful) + 1], "is less than that system's time before it")
    end = reader.number_option("end")
    return _fleet(reader, role, names, owner, ages, failures, None if end is None else np.full(len(names), end))


def _starts(reader: Reader, role: str, owner: Integers, ages: Floats, size: int) -> tuple[Floats, Mask]:
    """The age from which each system was observed, and the rows that say so."""
    opening = reader.events(starts=True) == State.START
    starts = np.full(size, np.inf)
    np.minimum.at(starts, owner[opening], ages[opening])
    starts[np.isinf(starts)] = 0
    reader[role].refuse(
        opening & (ages > starts[owner]),
        "starts that system's observation a second time, but a system is observed in one stretch. "
        "Give each stretch a name of its own.",
    )
    reader[role].refuse(ages < starts[owner], "lies before that system's start. Correct one of the two rows.")
    if starts.any():
        reader.note(
            f"Observation of {count(int((starts > 0).sum()), 'system')} began at the age in its row for the start."
        )
    return starts, opening


def by_date(reader: Reader) -> FleetLog:
    window = {} if reader.options.kind or "system" in reader.options.columns else common_window(reader)
    if window:
        reader.options = reader.options.changed_by(window)
        stated = " ".join(f"{'from' if name == 'start' else 'until'} {date}" for name, date in window.items())
        reader.note(
            f"All systems in {reader.title('system')} were taken to be in service for as long as the log runs, "
            f"{stated}. If they were watched for longer, set `start` and `end`."
        )
    dates, failures = reader.dates(), failures_by_row(reader)
    calendar, moments = Calendar(reader, dates), dates.seconds
    names, owner = reader.labels("system")
    order = np.lexsort((failures, moments, owner))
    first = order[np.flatnonzero(np.diff(owner[order], prepend=-1))]
    opening = failures == 0 if "fixes" in reader else reader.events(starts=True) == State.START
    origins, unmarked = moments[first], ~opening[first]
    if calendar.start is not None:
        origins = np.where(unmarked, calendar.start, origins)
        reader["date"].refuse(moments < origins[owner], "lies before `start`. Correct one of them.")
        if "start" not in window:
            reader.note(f"Systems without a row for their start count their age from {date_text(calendar.start)}.")
    elif unmarked.any():
        failures[first] = np.maximum(failures[first] - 1, 0)
        opening[first] = True
        reader.note(
            f"No start was given for {_some(names, unmarked)}, so each counts its age from its first row, "
            "which is not counted as a failure. Set `start`, or add a row with the event start."
        )
    if failures.all():
        reader.note(
            "The file names only systems that failed. If others ran without a failure, one system's MTBF is higher; "
            "give each of them a row with the event end."
        )
    reader.origin, end = origins, calendar.end(float(origins.min()))
    ends = None if end is None else np.round(end - origins, 6) / calendar.unit_seconds
    if isinstance(reader.options.end, float):
        ends = np.full(len(names), reader.options.end)
    return _fleet(reader, "date", names, owner, calendar.elapsed(moments - origins[owner], 0.0), failures, ends)


def common_window(reader: Reader) -> dict[str, Any]:
    """`start` and `end` for dated systems that have neither: all were observed for as long as the log runs.

    It began one mean gap before its first row, or that row would look like an early failure.
    """
    try:
        dates = reader.dates()
    except InputError:
        return {}
    if "fixes" in reader or ("event" in reader and states_in(reader["event"]) & {State.START, State.END}):
        return {}
    moments = np.unique(dates.seconds)
    gap = max(np.ptp(moments) / max(moments.size - 1, 1), 1)
    window = {"start": (moments[0] - gap) // DAY * DAY, "end": np.ceil(moments[-1])}
    return {name: date_text(float(moment)) for name, moment in window.items() if getattr(reader.options, name) is None}


def _fleet(
    reader: Reader, role: str, names: list[str], owner: Integers, ages: Floats, failures: Integers, given: Floats | None
) -> FleetLog:
    """The log of rows at these ages. `given` has the ends for systems that lack a row for theirs."""
    starts, opening = _starts(reader, role, owner, ages, len(names))
    marked = _greatest(np.where((failures == 0) & ~opening & (ages > 0), ages, -np.inf), owner, len(names))
    last = _greatest(ages, owner, len(names))
    if "fixes" in reader or reader.options.failed_if:
        marked[marked < last] = -np.inf  # a row without a failure may stand anywhere
    if reader.options.failed_if and role == "date" and given is not None:  # and only the word makes it an end
        ended = parse_states(reader["failed"]) == State.END
        marked[_greatest(np.where(ended, ages, -np.inf), owner, len(names)) < marked] = -np.inf
    open_ended = np.isinf(marked)
    gaps = ", or set `time_is` to gap if the times are not ages" if role == "time" else ""
    late = ~open_ended[owner] & (ages > marked[owner] * (1 + 1e-12))
    reader[role].refuse(late, f"lies after the end of that system's observation. Correct one of the two rows{gaps}.")
    ends = last
    if given is not None and (open_ended.any() or reader.options.end is not None):
        if not open_ended.any():
            raise InputError(
                "`end` does not apply, since the file gives each system's end. Leave it out.", option="end"
            )
        ends = np.where(open_ended, given, last)
        reader[role].refuse(ages > ends[owner] * (1 + 1e-12), "lies after `end`. Correct one of them.")
        if not open_ended.all():
            without = count(int(open_ended.sum()), "system")
            reader.note(f"`end` is the end of observation for {without} without a row for it.")
    elif open_ended.any():
        reader.note(
            f"No end of observation was given for {_some(names, open_ended)}, so each ends at its last failure, "
            "which overstates the failure rate. Add a row with the event end, or set `end`."
        )
    system, times = np.repeat(owner, failures), np.repeat(ages, failures)
    ends = np.maximum(ends, last)
    groups, milestones = _groups(reader, owner, len(names)), fleet_milestones(reader, owner, ages, failures)
    records = read_records(reader, ages, failures, ends[owner], owner)
    log = FleetLog(
        starts=starts,
        ends=ends,
        system=system,
        times=times,
        systems=names,
        groups=groups,
        records=records,
        origin=origin_date(reader),
        unit=reader.unit,
        notes=reader.notes,
    )
    return log.phased(milestones)


def _groups(reader: Reader, owner: Integers, size: int) -> list[str] | None:
    """The fleet of each system, from a column such as "Design" that has a few values and one for each system."""
    first = np.unique(owner, return_index=True)[1]

    def strays(column: Column) -> Mask:
        cells = np.strings.lower(column.cells)
        return np.asarray((cells != cells[first][owner]) | (cells == ""))

    if "group" in reader:
        column = reader["group"]
        column.refuse(strays(column), "is not the group in that system's first row. A system belongs to one group.")
    elif "group" in reader.options.columns:
        return None
    else:
        unused = (one for one in reader.table.columns if one.name not in reader.names.values())
        named = (one for one in unused if read_header(one.name).term in ("group", "lot"))
        few = (one for one in named if 1 < len({text.casefold() for text in one.distinct[0]}) <= size / 2)
        if not (found := next((one for one in few if not strays(one).any()), None)):
            return None
        column = found
    reader.consulted.add(column.name)
    reader.note(f"Column {quoted(column.name)} names the fleet that each system belongs to.")
    return reader.texts(column.take(first))
