"""A calculator's answer as a file, with what was entered."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

from failfit import __version__
from failfit.app.reports.calculations import title_of
from failfit.app.reports.page import Block, Bullets, Page, Section, Table
from failfit.app.reports.rendering.formats import FORMATS, json_bytes
from failfit.app.reports.tables import Cell, DataTable
from failfit.models.core.results import Result

DOWNLOADS = {name: FORMATS[name] for name in ("pdf", "html", "xlsx", "png", "json")}


def _cells(row: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, Cell]]:
    for name, item in row.items():
        if isinstance(item, dict) and "x" not in item:  # a curve fits no cell
            yield from _cells(item, f"{prefix}{name} ")
        elif isinstance(item, list) and all(isinstance(each, str) for each in item):
            yield prefix + name, ", ".join(item)
        elif isinstance(item, str | int | float) and not (prefix and name in ("method", "exact")):
            yield prefix + name, item


def _lists(result: Result) -> Iterator[DataTable]:
    """A result's lists, whole and as numbers. The page has only their first rows, as text."""
    for name, items in result.to_dict().items():
        if isinstance(items, list) and items and isinstance(items[0], dict):
            rows = [dict(_cells(item)) for item in items]
            columns = list(dict.fromkeys(column for row in rows for column in row))
            yield DataTable(title_of(name), list(map(title_of, columns)), [list(map(row.get, columns)) for row in rows])


def answer_bytes(page: Page, result: Result, entered: Sequence[Table], kind: str) -> bytes:
    from failfit.app.reports.forwarding import Forwarded, first_chart_apart, without_advice
    from failfit.app.reports.rendering.html import page_html
    from failfit.app.reports.rendering.images import chart_png, picture_of
    from failfit.app.reports.rendering.pdf import report_pdf
    from failfit.app.reports.rendering.spreadsheets import workbook

    def for_a_reader(block: Block) -> Block:
        return Bullets(list(map(without_advice, block.items))) if isinstance(block, Bullets) else block

    sections = [replace(each, blocks=list(map(for_a_reader, each.blocks))) for each in page.sections]
    page = replace(page, sections=[Section("What was entered", entered), *sections])
    if kind == "pdf":
        chart, rest = first_chart_apart(page)
        first = replace(
            page, title="Calculation", question=page.title, subtitle="As entered; see the next page.", sections=()
        )
        return report_pdf(Forwarded(first, chart, rest, (), f"Made by failfit {__version__}.", ""))
    if kind == "png":
        return chart_png(picture_of(page))
    if kind == "xlsx":
        return workbook(page, list(_lists(result)), chart_png(picture_of(page)) if page.main_charts() else None)
    return page_html(page).encode(errors="replace") if kind == "html" else json_bytes(result.to_dict())
