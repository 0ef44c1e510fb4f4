"""A calculator's form: its fields and tables, filled from options or from what was sent, and read as options."""

import functools
import re
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from itertools import zip_longest
from typing import Any

from werkzeug.datastructures import MultiDict

from failfit.app.analyses import ANALYSES, Entry
from failfit.app.fields import TextField, assemble, cell_fields, text_fields
from failfit.app.service.pages.entry import layouts
from failfit.app.service.pages.entry.layouts import Rows, Way
from failfit.app.service.pages.entry.numerals import Numerals, entries, mark_of
from failfit.app.service.pages.entry.outlines import STRUCTURE_COLUMNS, TREE_COLUMNS, Structure, Tree
from failfit.app.service.pages.entry.sheets import MOST_ROWS, Column, Lists, OneOf, Records, Row, Sheet
from failfit.app.service.pages.forms import Control, controls_for, typed
from failfit.models.core.errors import InputError, TooLargeError
from failfit.models.core.wording import listing

_OUTLINES: dict[str, tuple[type[Structure | Tree], tuple[str, ...], tuple[Column, ...]]] = {
    "system.structure": (Structure, ("structure", "structures"), STRUCTURE_COLUMNS),
    "system.alternative": (Structure, ("alternative",), STRUCTURE_COLUMNS),
    "decision.nodes": (Tree, ("nodes",), TREE_COLUMNS),
}
_NO_FRACTION = re.compile(r"(?:at most 1|less than 1|such as 0\.9) \(got (\d\d?(?:\.\d+)?|100)\)\.")
_STEP = re.compile(r"\[(\d+)\]|\.([^.\[]+)")


def _sheet(entry: Entry, option: TextField, fields: Mapping[str, TextField]) -> Sheet | None:
    place = f"{entry.name}.{option.name}"
    rows = layouts.TABLES.get(place, Rows(""))
    words = layouts.label(entry.name, option.name), rows.hint

    def column(cell: TextField) -> Column:
        plain: Mapping[Any, str] = (
            {True: "yes", False: "no"} if cell.kind == "boolean" else {choice: choice for choice in cell.choices}
        )
        choices = rows.choices.get(cell.name, plain)
        usual = not rows.usual or cell.name in rows.usual.split()
        title = layouts.label(entry.name, cell.name, option.name)
        return Column(cell.name, title, cell.kind, layouts.hint(entry.name, cell).replace("`", ""), choices, usual)

    if place in _OUTLINES:
        kind, options, columns = _OUTLINES[place]
        return kind(options, *words, columns)
    if place == "life.times":
        lists = [fields[name] for name in layouts.AGES if name in fields]
        cells = [column(replace(each, kind="number" if each.kind == "numbers" else "text")) for each in lists]
        return Lists(tuple(each.name for each in lists), *words, cells, {"quantity": 1, "entry": 0, "modes": ""})
    if option.kind != "json" or place in ("system.structures", "availability.start"):
        return None
    holders, parts = cell_fields(entry.request, option.name)
    if holders:
        names = [Column(f"#{name.lower()}", name) for name in rows.names[: holders.count("{")]]
        cells = sorted(map(column, parts), key=lambda each: (each.key != "name", not each.usual))
        return Records((option.name,), *words, [*names, *cells], len(names))
    kinds = {part.path[0]: layouts.label(entry.name, part.path[0]) for part in parts if part.path}
    cells = [Column("kind", "Distribution", "choice", choices=kinds), *(column(part) for part in parts if part.path)]
    return OneOf((option.name,), *words, cells)


@functools.cache
def _parts(name: str) -> tuple[dict[str, TextField], dict[str, Sheet]]:
    """An analysis's fields and sheets by name. Each sheet's options have fields too, for those who prefer JSON."""
    fields = {each.name: each for each in text_fields(ANALYSES[name].request)}
    sheets = {each.name: sheet for each in fields.values() if (sheet := _sheet(ANALYSES[name], each, fields))}
    return fields, sheets


def ways(entry: Entry) -> list[Way]:
    fields = _parts(entry.name)[0].values()
    usual = (each.path[0] for each in fields if each.required or each.path[0] in (*entry.example, "confidence"))
    return layouts.WAYS.get(entry.name) or [Way("", " ".join(dict.fromkeys(usual)))]


@dataclass
class Table:
    """A sheet with its rows. What `written` holds, as JSON or lists, takes their place."""

    sheet: Sheet
    rows: list[Row]
    written: list[Control]
    pasted: str = ""
    spare: int = 1

    @property
    def is_written(self) -> bool:
        return any(control.is_set for control in self.written)

    @property
    def is_set(self) -> bool:
        return bool(self.rows or self.pasted) or self.is_written

    @property
    def shown(self) -> list[Row]:
        if self.sheet.style == "single":
            return self.rows or [{}]
        blank = range(len(self.rows), max(len(self.rows) + self.spare, 3))
        return [*self.rows, *({"level": "2" if index else "1"} for index in blank)]

    def in_view(self, column: Column) -> bool:
        return column.usual or any(row.get(column.key) for row in self.rows)


@dataclass
class Worksheet:
    """`way` is a place among the analysis's ways, or None for the form of all its options."""

    entry: Entry
    way: int | None
    usual: list[Control | Table] = field(default_factory=list)
    further: list[Control | Table] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)

    def __post_init__(self) -> None:
        (fields, sheets), known = _parts(self.entry.name), ways(self.entry)
        inner = {name for sheet in sheets.values() for name in sheet.options[1:]}
        names = [name for name in dict.fromkeys(each.path[0] for each in fields.values()) if name not in inner]
        named = {name.removesuffix("*") for way in known for name in f"{way.asks} {way.more}".split()}
        named |= set(layouts.FOR_SCRIPTS.get(self.entry.name, "").split())
        way = Way("", " ".join(name for name in names if name in named)) if self.way is None else known[self.way]
        self._needed = [name[:-1] for name in way.asks.split() if name.endswith("*")]

        def items(name: str) -> Iterator[Control | Table]:
            if name in sheets:
                yield Table(sheets[name], [], [Control(fields[option], "") for option in sheets[name].options])
            else:
                yield from (Control(each, "") for each in fields.values() if each.path[0] == name)

        rest = [*way.more.split(), *(name for name in names if name not in named)]
        self.usual, self.further = (
            [item for name in some for item in items(name)] for some in (way.asks.replace("*", "").split(), rest)
        )

    @property
    def tables(self) -> list[Table]:
        return [item for item in (*self.usual, *self.further) if isinstance(item, Table)]

    @property
    def _controls(self) -> list[Control]:
        """The fields whose text counts."""
        items = (*self.usual, *self.further)
        return [each for item in items for each in (item.written if isinstance(item, Table) else [item])]

    @classmethod
    def holding(cls, entry: Entry, options: Mapping[str, Any], way: int | None = None) -> "Worksheet":
        """Filled with options, in the first way that has a place for them all, beginning with `way`."""
        given = {name for name, value in options.items() if value is not None}
        for place in (*([] if way is None else [way]), *range(len(ways(entry))), None):
            made = cls(entry, place)
            if given <= {control.field.path[0] for control in made._controls}:
                break
        for items in (made.usual, made.further):
            items[:] = [made._filled(item, options) for item in items]
        return made

    def _filled(self, item: Control | Table, options: Mapping[str, Any]) -> Control | Table:
        if isinstance(item, Control):
            given = options.get(item.field.name)
            return Control(item.field, given) if isinstance(given, str) else controls_for([item.field], options)[0]
        rows = item.sheet.rows_for(options)
        return Table(
            item.sheet, rows or [], controls_for([each.field for each in item.written], options if rows is None else {})
        )

    def take(self, form: MultiDict[str, str]) -> None:
        """Fill it with what a browser sent."""
        for items in (self.usual, self.further):
            items[:] = [
                replace(item, text=form.get(item.field.name, "")) if isinstance(item, Control) else item
                for item in items
            ]
        for table in self.tables:
            name, keys = table.sheet.name, [column.key for column in table.sheet.columns]
            lines = list(zip_longest(*(form.getlist(f"{name}:{key}") for key in keys), fillvalue=""))
            if len(lines) > 2 * MOST_ROWS:
                raise TooLargeError(f"A form holds {MOST_ROWS:,} rows. For more, use the command or the API.")
            table.rows = table.sheet.filled([dict(zip(keys, map(str.strip, line), strict=True)) for line in lines])
            table.written = [replace(each, text=form.get(each.field.name, "")) for each in table.written]
            table.pasted = form.get(f"{name}::pasted", "")

    def _value(self, control: Control, numerals: Numerals) -> Any:
        name, text = control.field.name, control.text.strip()
        place = f"“{self.label(name)}”"
        if control.field.kind == "number":
            return numerals.read(text, place, name)
        if control.field.kind == "numbers" and not text.startswith("["):
            mark = mark_of(entries(text))
            return [numerals.read(each, place, name, mark) for each in entries(text)]
        return typed(control)

    def options(self) -> dict[str, Any]:
        controls, tables = [each for each in self._controls if each.is_set], self.tables
        texts = [each.text for each in controls if each.field.kind == "number"]
        for table in tables:
            texts += [
                row.get(each.key, "") for each in table.sheet.columns if each.kind == "number" for row in table.rows
            ]
        numerals = Numerals(texts)
        options = assemble({control.field: self._value(control, numerals) for control in controls})
        for table in tables:
            if table.is_written and table.rows:
                detail = f"“{table.sheet.label}” is given both as rows and as text. Clear one of them."
                raise InputError(detail, option=table.sheet.name)
            options |= table.sheet.read(table.rows, numerals)
        if (first := self.usual[0]) and not options:
            name = first.sheet.name if isinstance(first, Table) else first.field.name
            raise InputError(f"The form is empty. Begin with “{self.label(name.partition('.')[0])}”.", option=name)
        if missing := [name for name in self._needed if name not in options]:
            names = listing([f"“{self.label(name)}”" for name in missing])
            raise InputError(
                f"{names} {'are' if missing[1:] else 'is'} needed. Fill {'them' if missing[1:] else 'it'} in.",
                option=missing[0],
            )
        self.notes += list(dict.fromkeys(numerals.notes))[:5]
        return options

    def sketched(self) -> dict[str, Any]:
        """The options of the outlines alone, which can be drawn before the rest is filled in."""
        found: dict[str, Any] = {}
        for table in self.tables:
            if table.sheet.style == "outline":
                with suppress(InputError):
                    found |= table.sheet.read(table.rows, Numerals())
        return found

    def entered(self) -> Iterator[tuple[str, Table | str]]:
        """What is filled in, under its label."""
        for item in (*self.usual, *self.further):
            if isinstance(item, Table) and item.rows:
                yield item.sheet.label, item
        for control in self._controls:
            if control.is_set:
                whole = f"{self.label(control.field.path[0])}: " if control.field.path[1:] else ""
                yield whole + self.label(control.field.name), control.text

    def label(self, name: str) -> str:
        whole, _, part = name.partition(".")
        return layouts.label(self.entry.name, name if whole == "prior" or not part else part)

    def choice(self, value: str, name: str) -> str:
        return layouts.CHOICES.get(value, value.title() if name == "model" else value)

    def hint(self, control: Control) -> str:
        return self.in_words(layouts.hint(self.entry.name, control.field))

    def in_words(self, text: str) -> str:
        """With the options that a sentence names between backticks as the form labels them."""
        fields, sheets = _parts(self.entry.name)
        options = {each.path[0] for each in fields.values()}
        cells = {column.key for sheet in sheets.values() for column in sheet.columns}
        known = cells | {key.partition(".")[0] for key in cells} | {each.path[-1] for each in fields.values()}

        def label(name: str) -> str:
            return layouts.label(self.entry.name, name) if name in known else name

        def words(found: re.Match[str]) -> str:
            first = re.split(r"[.\[]", found[1])[0]
            if first not in options:
                return f"“{label(found[1])}”"
            steps = [] if first in sheets and sheets[first].style == "outline" else _STEP.findall(found[1])
            rest = [f"row {int(row) + 1}" if row else name for row, name in steps]
            if rest and (cell := ".".join(rest[-2:])) in cells:  # a distribution's parameter is one column
                rest[-2:] = [cell]
            return f"“{', '.join([self.label(first), *map(label, rest)])}”"

        return re.sub("`([^`]+)`", words, text)

    def problem(self, problem: Mapping[str, Any]) -> dict[str, Any]:
        detail = _NO_FRACTION.sub(r"\g<0> For a percentage, write \1 %.", self.in_words(problem["detail"]))
        return {**problem, "detail": detail}
