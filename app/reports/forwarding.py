"""A report for someone who did not make it: a first page that stands alone, then the findings, then an appendix."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

from failfit.app.reports.document import Document
from failfit.app.reports.input_data import input_of
from failfit.app.reports.page import Block, Chart, Page, Section, Table
from failfit.app.reports.presenting import METHODS, present
from failfit.models.core.wording import count

_MOST_ROWS, _MOST_COLUMNS = 500, 8
_SENTENCE_END = re.compile(r"(?<=[.?])\s+(?=[A-Z`])")
_NAME = re.compile(r'"[^"]*"|“[^”]*”|`(?P<option>[^`]+)`')


def without_advice(text: str) -> str:
    """A later sentence that names an option tells the operator what to type; the first says what was found, and stays.

    What stands in quotation marks is the user's, and is left alone.
    """
    first, *later = _SENTENCE_END.split(text)
    first = _NAME.sub(lambda found: (found["option"] or "").replace("_", " ") or found[0], first)
    return " ".join([first, *(each for each in later if not any(found["option"] for found in _NAME.finditer(each)))])


@dataclass(frozen=True)
class Forwarded:
    first: Page
    chart: Chart | None
    findings: Sequence[Section]
    appendix: Sequence[Section]
    source: str
    sha256: str


def _data(report: Document) -> list[Block]:
    if not (data := input_of(report)):
        return []
    columns = [column.take(slice(_MOST_ROWS)) for column in data.columns[:_MOST_COLUMNS]]
    rows = list(zip(map(str, columns[0].rows.tolist()), *(column.cells.tolist() for column in columns), strict=True))
    part = f"The first {len(rows):,} of {data.rows:,} rows" if len(rows) < data.rows else count(data.rows, "row")
    return [Table(f"{part}, in the columns that were used.", ("Row", *(column.name for column in columns)), rows)]


def first_chart_apart(page: Page) -> tuple[Chart | None, list[Section]]:
    """The chart for the first page, and the sections that are left for a reader without it."""
    chart = next(iter(page.main_charts()), None)
    rest = [replace(each, blocks=[block for block in each.blocks if block is not chart]) for each in page.sections]
    return chart, [section for section in rest if section.blocks and not section.for_operator]


def forwarded(report: Document) -> Forwarded:
    page, origin = present(report), report.provenance
    chart, sections = first_chart_apart(page)
    methods = [section for section in sections if section.folded or section.title in METHODS]
    appendix = [*methods, Section("Input data", _data(report))] if origin.options.get("appendix", True) else []
    return Forwarded(
        replace(page, sections=()),
        chart,
        [section for section in sections if section not in methods],
        [section for section in appendix if section.blocks],
        f"Made by failfit {origin.version} from {origin.file or 'data'} with this SHA-256:",
        origin.sha256,
    )
