"""Rows of an issue tracker that may not be failures of their own: duplicates, rejected reports and other work."""

import re
from typing import NamedTuple

import numpy as np

from failfit.datasets.headers import read_header
from failfit.datasets.kinds.reader import Reader
from failfit.datasets.options import Condition
from failfit.datasets.table import Column, quoted
from failfit.models.core.errors import AmbiguousInputError
from failfit.models.core.wording import count, listing

_TYPE_COLUMN = re.compile(
    r"(?i)(fields\.)?((issue|vorgangs|work.?item|ticket)?.?type?|tracker"
    r"|(type de|tipo( de| di)?|typ|тип)( \w+)?)(\.name)?"
)
_BUG = re.compile(r"(?i)bug|bogue|błąd|chyba|ошибка|баг|^(defe[ck]t|fehler|erro(r|re)?|incident|anomal)")
_VERDICT_COLUMN = re.compile(
    r"(?i)(fields\.)?(l(ö|oe)sung|status|state.?(reason)?|labels?( #\d+)?|r[ée]solution|resolu[cç]\w+)(\.name)?"
)
_DISMISSED = re.compile(
    r"(?i)dupli[ckq]|doublon|invalid|not.a.(bug|problem|defect)|(cannot|can't).reproduce|not.reproducible"
    r"|works.?(for.?me|as.designed)|not.planned|^rejected$|^abgelehnt$"
)
_OTHER_WORK = re.compile(
    r"(?i)^((user )?story|task|sub-?task|epic|improvement|(new )?feature|enhancement|wish|aufgabe|tâche|tarea|tarefa"
    r"|historia|test( case)?)$"
)
_MOST_VALUES, _FEW_COLUMNS = 12, 10


class _Doubt(NamedTuple):
    """So many `rows`, `marked` in a column, and the condition that leaves them out."""

    column: str
    rows: int
    marked: str
    condition: str
    other_work: bool

    @property
    def sentence(self) -> str:
        return f"Column {quoted(self.column)} marks {count(self.rows, 'row')} as {self.marked}"


def _doubt(column: Column, *, tracked: bool) -> _Doubt | None:
    if column.name == "pull_request" and (pulls := int((column.cells != "").sum())):
        return _Doubt(column.name, pulls, "a pull request", "pull_request=", other_work=True)
    typed = bool(_TYPE_COLUMN.fullmatch(column.name))
    if not (typed or _VERDICT_COLUMN.fullmatch(column.name)):
        return None
    texts, places = column.distinct
    found = (_OTHER_WORK.search(text) or _DISMISSED.search(text) for text in texts)
    doubtful = {place: one[0] for place, one in enumerate(found) if one and "|" not in texts[place]}
    if typed and tracked and len(texts) <= _MOST_VALUES and any(map(_BUG.search, texts)):  # in any language
        doubtful |= {place: text for place, text in enumerate(texts) if text and not _BUG.search(text)}
    if not doubtful:
        return None
    listed = "label" in column.name.casefold()  # a cell holds several
    values = tuple(dict.fromkeys(doubtful.values() if listed else (texts[place] for place in doubtful)))[:_MOST_VALUES]
    condition = str(Condition(column.name, "!~" if listed else "!=", values))
    marked = listing([quoted(value) for value in values], "or")
    return _Doubt(column.name, int(np.isin(places, list(doubtful)).sum()), marked, condition, typed)


def sift(reader: Reader) -> None:
    """Ask if much of a tracker is other work. Else point such rows out, and offer the reading without any of them."""
    options = reader.options
    settled = {reader.table.column(Condition.parse(text).column, "where").name for text in options.where}
    unused = (column for column in reader.table.columns if column.name not in reader.names.values())
    tracked = read_header(reader.names["date"]).term == "created" and len(reader.table.columns) > _FEW_COLUMNS
    doubts = [doubt for column in unused if (doubt := _doubt(column, tracked=tracked)) and not options.failed_if]
    for doubt in doubts:
        if doubt.other_work and doubt.column not in settled and max(2, reader.size / 10) < doubt.rows < reader.size:
            everything = str(Condition(doubt.column, "~", ("",)))
            raise AmbiguousInputError(
                f"{doubt.sentence}. Are those failures too?",
                advice=f"To leave them out, set `where` to {quoted(doubt.condition, 200)}.",
                column=doubt.column,
                option="where",
                remedies=[
                    {"where": [doubt.condition]},
                    {"where": [one.condition for one in doubts]},
                    {"where": [everything]},
                ],
            )
        reader.note(
            f"{doubt.sentence}; such rows were counted as failures. "
            f"To leave them out, set `where` to {quoted(doubt.condition, 200)}."
        )
    if doubts:
        reader.variants.append({"where": [doubt.condition for doubt in doubts]})
