"""Trials and exposures in order: by their dates, or by the lots, builds or runs that they belong to."""

import re
from typing import Any, NamedTuple

import numpy as np

from failfit.datasets.cells.dates import is_date, parse_option_date
from failfit.datasets.headers import read_header
from failfit.datasets.kinds.phases import phase_column, set_aside
from failfit.datasets.kinds.reader import Reader
from failfit.datasets.profiles import mostly
from failfit.datasets.table import TEST_REPORTS, Column, distinct, natural_key, quoted
from failfit.datasets.translating import words_of
from failfit.models.core.errors import InputError
from failfit.models.core.logs import Runs
from failfit.models.core.results import Floats, Integers

_SPELLINGS = (
    "lot los lote lotto|batch charge|build|run|sample stichprobe amostra muestra|subgroup|configuration config|stage|"
    "iteration|sprint|version|release|day|week woche kw semana|month monat mes|quarter|year jahr|period|trial|shot|"
    "launch|flight"
)
_NOUNS = {word: words.split()[0] for words in _SPELLINGS.split("|") for word in words.split()}
_CYCLIC = ("day", "week", "month", "quarter", "period")  # their numbers may start again, so only the file orders them
_AS_WRITTEN = ("build", "run", "configuration", *_CYCLIC)  # in order even without numbers
_NUMBERED = re.compile(r"(\D{0,20}?)[ _#-]*\d+(?:[-._]\d+)*")
_FEWEST_STEPS = 3


class _Sequence(NamedTuple):
    column: Column
    noun: str
    order: Integers


def _noun(text: str) -> str | None:
    words = words_of(text)
    if words[-1:] and words[-1] in ("id", "no", "nr", "number", "name", "num"):
        words = ["trial"] if words[:-1] == ["test"] else words[:-1]
    return _NOUNS.get(words[-1]) if 0 < len(words) <= 2 else None


def _sequence(column: Column, *, chosen: bool, as_written: bool = False) -> _Sequence | None:
    """A column's order, if its header or its values speak of a sequence, or the user has `chosen` it."""
    noun = _noun(column.name)
    if not (noun or chosen or any(_noun(re.sub(r"\d.*", "", cell)) for cell in column.cells[:1].tolist())):
        return None
    texts, places = column.distinct
    prefixes = {found[1].casefold() if (found := _NUMBERED.fullmatch(text)) else None for text in texts}
    numbered = len(prefixes) == 1 and None not in prefixes
    noun = noun or (_noun(next(iter(prefixes)) or "") if numbered else None)
    if not chosen and ("" in texts or noun is None or not (numbered or noun in _AS_WRITTEN)):
        return None
    column.require_filled()
    ranks = np.argsort(sorted(range(len(texts)), key=lambda place: natural_key(texts[place])))
    if not numbered or as_written or (noun in _CYCLIC and len({*np.sign(np.diff(ranks))}) > 1):
        ranks = np.arange(len(texts))
    return _Sequence(column, noun or "lot", np.argsort(ranks[places], kind="stable"))


def _holds_dates(column: Column) -> bool:
    return mostly(column.sample(30), is_date)


def _dates(reader: Reader) -> Column | None:
    headers = {column: read_header(column.name) for column in reader.table.columns[:100]}
    named = [one for one, header in headers.items() if header.term in ("date", "created", "period", "time", "start")]
    others = [one for one, header in headers.items() if not header.term and not header.aside]
    return next((column for column in (*named, *others) if _holds_dates(column)), None)


def _steps(reader: Reader, *, designs: bool, single: bool) -> tuple[_Sequence | None, Floats | None]:
    """The rows' sequence and their dates. Groups with lots of their own are `designs` to compare, and have none."""
    chosen = reader.detail("order", lambda _: False)
    if chosen is None and (designs or "order" in reader.options.columns):
        return None, None
    dated = chosen if chosen and _holds_dates(chosen) else _dates(reader)
    found = None
    if chosen and chosen is not dated:
        found = _sequence(chosen, chosen=True, as_written=reader.table.origin.format in TEST_REPORTS)
    elif not chosen:
        unused = [one for one in reader.table.columns[:100] if one.name not in reader.names.values()]
        apart = "group" in reader and 1 < reader["group"].variety < reader.size
        candidates = [reader[role] for role in ("group",) if role in reader] + ([] if apart and not dated else unused)
        sequences = (_sequence(one, chosen=False) for one in candidates if one is not dated)
        found = next((one for one in sequences if one and one.column.variety >= _FEWEST_STEPS), None)
    if dated is None:
        return found, None
    with reader.optional("order" if chosen is dated else "", "The rows were not put in order of date"):
        dates = reader.moments(dated)
        order = np.argsort(dates.seconds, kind="stable")
        if found and (chosen or _stretches(found.column.distinct[1][order]) == found.column.variety):
            reader.consulted.add(dated.name)
            return found if chosen else found._replace(order=order), dates.seconds
        alone = single and dated.variety > reader.size * 0.9
        if chosen or dated.variety >= _FEWEST_STEPS:
            reader.note(*dates.notes)
            return _Sequence(dated, "trial" if alone else dates.span.replace("moment", "run"), order), dates.seconds
    return found, None


def _stretches(places: Integers) -> int:
    return int(np.count_nonzero(np.diff(places))) + 1


def _phases(reader: Reader, steps: list[str], dates: Floats | None, order: Integers) -> list[str] | None:
    """Each row's phase, for rows that are in order."""
    names, places = distinct(steps)
    firsts = np.unique(places, return_index=True)[1]
    if column := phase_column(reader):
        labels = reader.texts(column.take(order))
        phases, codes = distinct(labels)
        if "" in phases or _stretches(codes) > len(phases) or (codes[firsts][places] != codes).any():
            set_aside(reader, column, "its values do not follow one another")
            return None
        reader.consulted.add(column.name)
        return labels if "phase" in reader or labels != steps else None
    starts, folded = {}, [name.casefold() for name in names]
    for name, text in reader.options.milestones.items():
        if dates is not None and is_date(text):
            later = dates[firsts] >= parse_option_date(text, "milestones", reader.date_order).seconds[0]
            starts[name] = int(np.argmax(np.append(later, True)))
        elif text.casefold() in folded:
            starts[name] = folded.index(text.casefold())
        else:
            wanted = f"the name of a step, such as {quoted(names[-1])}{'' if dates is None else ', or a date'}"
            raise InputError(f"The milestone {quoted(name)} is at {quoted(text)}. Give {wanted}.", option="milestones")
    if not starts:
        return None
    ranked = sorted(starts, key=starts.__getitem__)
    at = np.searchsorted([starts[name] for name in ranked], places, side="right")
    for lost in (name for place, name in enumerate(ranked, 1) if place not in at):
        reader.note(f"The milestone {quoted(lost)} starts no phase, since no row lies in it.")
    labels = [f"before {ranked[0]}", *ranked]
    return [labels[place] for place in at.tolist()]


def read_runs(reader: Reader, size: Floats | Integers, failures: Integers, *, designs: bool) -> Runs | None:
    by = reader.split()
    sequence, dates = _steps(reader, designs=designs, single=bool((size == 1).all()))
    order = sequence.order if sequence else np.arange(reader.size)
    more: dict[str, Any] = {"by": by.name, "parts": reader.texts(by.take(order))} if by else {}
    if sequence is None:
        if reader.options.milestones or "phase" in reader:
            option = "milestones" if reader.options.milestones else "columns"
            detail = "Phases need rows in order. Give the column of dates, lots or builds the role order in `columns`."
            raise InputError(detail, option=option)
        return Runs(failures=failures, size=size, **more) if by else None
    steps, dates = reader.texts(sequence.column.take(order)), None if dates is None else dates[order]
    reader.consulted.add(sequence.column.name)
    reader.note(
        f"The rows are in order of {quoted(sequence.column.name)}, from {quoted(steps[0])} to {quoted(steps[-1])}. "
        'If they are in no order, set `columns` to "order=".'
    )
    if reader.table.origin.format in TEST_REPORTS:
        more["tests"] = reader.table.column("test", "columns").cells[order].tolist()
    return Runs(
        failures=failures[order],
        size=size[order],
        steps=steps,
        noun=sequence.noun,
        dates=None if dates is None else dates.astype("datetime64[s]"),
        phases=_phases(reader, steps, dates, order),
        **more,
    )
