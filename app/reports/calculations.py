"""The page of any analysis's result, made from its fields, so that a new analysis needs no page of its own."""

from collections.abc import Iterator, Sequence
from typing import Any

from failfit.app.reports.charts.series import series_chart
from failfit.app.reports.page import Bullets, Chart, Figure, Page, Section, Table
from failfit.models.core.phrases import Phrases, span, value
from failfit.models.core.results import Curve, Estimate, Result, Verdict, has_interval, parts_of
from failfit.models.core.wording import number, percent

_WORDS = {
    "mtbf": "MTBF",
    "mttf": "MTTF",
    "mttr": "MTTR",
    "aic": "AIC",
    "a": "A",
    "b": "B",
    "cdf": "CDF",
    "sd": "SD",
    "meier": "Meier",
}
_SAID_ELSEWHERE = ("verdict", "notes", "confidence", "diagram")
_MOST_ROWS = 50


def title_of(name: str) -> str:
    """A field's or an analysis's name as a label."""
    first, *rest = name.replace(".", "_").split("_")
    return " ".join([_WORDS.get(first, first.capitalize()), *(_WORDS.get(word, word) for word in rest)])


def _precise(amount: float) -> str:
    """Four digits, and more where fewer would round a reliability up to 1."""
    if not 0.999 < amount < 1:
        return number(amount, 4)
    return f"{amount:.12f}".rstrip("0")[: 5 + len(f"{1 / (1 - amount):.0f}")].rstrip(".")


def _cell(item: Any) -> str:
    if isinstance(item, Estimate):
        return value(item, _precise) + (f" ({span(item, _precise, from_zero=True)})" if has_interval(item) else "")
    if isinstance(item, Verdict):
        return item.text
    if isinstance(item, bool):
        return "yes" if item else "no"
    if isinstance(item, tuple | list):
        return ", ".join(map(_cell, item))
    return _precise(item) if isinstance(item, int | float) else "–" if item is None else str(item)


def _parts(item: Any) -> dict[str, Any] | None:
    if isinstance(item, Result) and not isinstance(item, Estimate | Verdict):
        return parts_of(item)
    return item if isinstance(item, dict) else None


def _leaves(parts: dict[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    for name, item in parts.items():
        inner = _parts(item)
        if inner is None:
            if item is not None and item != ():
                yield prefix + name, item
        elif "x" not in inner:  # a curve is for a chart
            yield from _leaves(inner, f"{prefix}{name}.")


def _listed(name: str, items: Sequence[Any]) -> Table:
    rows = [dict(_leaves(parts)) if (parts := _parts(item)) else {name: item} for item in items[:_MOST_ROWS]]
    columns = list(dict.fromkeys(column for row in rows for column in row))
    caption = f"The first {_MOST_ROWS} of {len(items):,}; the JSON has all." if len(items) > _MOST_ROWS else ""
    return Table(caption, [title_of(c) for c in columns], [[_cell(row.get(c)) for c in columns] for row in rows])


def _charts(parts: dict[str, Any], prefix: str = "") -> Iterator[Chart]:
    for name, item in parts.items():
        inner = _parts(item) or {}
        if name == "diagram" and item:
            from failfit.app.reports.charts.structure import structure_chart

            yield Chart(prefix + name, "Structure", "", structure_chart(item))
        elif "x" not in inner:
            yield from _charts(inner, f"{prefix}{name}-")
        elif inner["x"]:
            series = {
                title_of(key): values for key, values in inner.items() if isinstance(values, tuple) and key != "x"
            }
            banded = isinstance(item, Curve) and item.lower != item.upper
            x_title, steps = getattr(item, "x_title", "Time"), getattr(item, "steps", False)
            y_title = getattr(item, "y_title", title_of(name))
            spec = series_chart(inner["x"], series, x_title=x_title, y_title=y_title, steps=steps)
            caption = getattr(item, "caption", "The band is the interval, point by point." * banded)
            yield Chart(prefix + name, title_of(name), caption, spec)


def _own_sections(result: Result, parts: dict[str, Any]) -> list[Section]:
    """Lives fitted to data have the report's charts and tables, in place of the parts that these are made from."""
    if not parts.get("probability_plot"):
        return [Section("Charts", list(_charts(parts)))]
    from failfit.app.reports.lives.field import field_sections
    from failfit.app.reports.lives.page import life_charts
    from failfit.models.lifetimes.results import Life

    if not isinstance(result, Life):
        return [Section("Charts", list(_charts(parts | {"probability_plot": None, "acceleration": None})))]
    say = Phrases(result.unit, parts["confidence"])
    for name in ("modes", "acceleration", "returns", "replacement"):
        del parts[name]
    return [*field_sections(result, say), Section("Charts", list(life_charts(result, say)))]


def present_result(result: Result, title: str, question: str = "") -> Page:
    parts = _parts(result) or {}
    confidence = parts.get("confidence")
    level = f" at {percent(confidence)}" if confidence else ""
    figures, rows, lists, own = [], [], [], _own_sections(result, parts)
    for name, item in _leaves({name: item for name, item in parts.items() if name not in _SAID_ELSEWHERE}):
        if isinstance(item, Estimate) and "." not in name:
            how = f"{item.method}, exact" if item.exact and "exact" not in item.method else item.method
            detail = f"{span(item, _precise, from_zero=True)}{level} ({how})" if has_interval(item) else ""
            figures.append(Figure(title_of(name), value(item, _precise), detail))
        elif isinstance(item, tuple) and (_parts(item[0]) or isinstance(item[0], tuple)):
            lists.append(
                Section(title_of(name), [_listed(name, item)], folded=len(item) > 12, in_summary=len(item) <= 12)
            )
        else:
            rows.append((title_of(name), _cell(item[:_MOST_ROWS] if isinstance(item, tuple) else item)))
    verdict = parts.get("verdict")
    sections = [
        *own,
        Section("Details", [Table("", ("Item", "Value"), rows)], in_summary=True),
        *lists,
        Section("Notes", [Bullets(parts.get("notes", ()))], in_summary=True),
    ]
    return Page(title_of(title), "", verdict.text if verdict else question, figures=figures, sections=sections)
