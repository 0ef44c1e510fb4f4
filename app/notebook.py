"""Any result as a notebook shows it, and its charts as a picture. Results reach this through `core.providers`."""

import os
from collections.abc import Iterator
from dataclasses import dataclass, replace
from html import escape
from pathlib import Path
from typing import Any

import numpy as np

from failfit.app.analyses import ANALYSES
from failfit.app.reports.calculations import present_result, title_of
from failfit.app.reports.calculators.answers import answer_page
from failfit.app.reports.charts.intervals import intervals_chart
from failfit.app.reports.document import Document
from failfit.app.reports.page import Chart, Page, Section
from failfit.app.reports.presenting import present
from failfit.app.reports.rendering.formats import write_file
from failfit.app.reports.rendering.html import fragment_html
from failfit.app.reports.rendering.images import chart_png, chart_svg, picture_of
from failfit.models.core.errors import InputError
from failfit.models.core.results import Estimate, Picture, Result, has_interval, parts_of


@dataclass(frozen=True)
class _Picture:
    chart: Chart

    @property
    def spec(self) -> dict[str, Any]:
        return self.chart.spec

    def save(self, path: str | os.PathLike[str]) -> None:
        if (ending := Path(path).suffix.lower()) not in (".svg", ".png"):
            raise InputError(f"The name {Path(path).name!r} names no picture. End it in .svg or .png.")
        write_file(Path(path), chart_png(self.chart) if ending == ".png" else chart_svg(self.chart).encode())

    def _repr_svg_(self) -> str:
        return chart_svg(self.chart)

    def __repr__(self) -> str:
        return "<Picture: save it as SVG or PNG>"


def _answer(result: Result) -> Page:
    """A calculator's result has its page of the browser. A part of a result has one made from its fields."""
    if isinstance(result, Document):
        return present(result)
    kind = type(result).__name__  # to ask each analysis for its result would import them all
    entry = ANALYSES.get({"Comparison": "compare", "Fit": "growth"}.get(kind, kind.removesuffix("Result").lower()))
    return answer_page(entry, None, result) if entry and entry.result is type(result) else present_result(result, kind)


def _page(result: Result) -> Page:
    """A result without a curve is drawn as its first interval, or a comparison as its two."""
    page = _answer(result)
    found = {name: part for name, part in parts_of(result).items() if isinstance(part, Estimate) and has_interval(part)}
    if page.main_charts() or not found:
        return page
    rows = [(title_of(name), found[name]) for name in (["a", "b"] if {"a", "b"} <= found.keys() else list(found)[:1])]
    chart = Chart(
        "intervals", "Estimate and interval", "", intervals_chart(rows, rows[0][0] if len(rows) == 1 else "Value")
    )
    return replace(page, sections=[Section("Chart", [chart]), *page.sections])


def _arrays(result: Result, path: str = "") -> Iterator[str]:
    for name, part in parts_of(result).items():
        if isinstance(part, Result):
            yield from _arrays(part, f"{path}{name}.")
        elif isinstance(part, np.ndarray):
            yield f"{path}{name} = {part}"


def html(result: Result) -> str:
    if arrays := "\n".join(_arrays(result)):  # many answers at once have no page
        return f"<pre>{escape(arrays)}</pre>"
    page = _page(result)
    return fragment_html(replace(page, cautions=page.cautions or getattr(result, "notes", ())))


def plot(result: Result, chart: str | None) -> Picture:
    return _Picture(picture_of(_page(result), chart))
