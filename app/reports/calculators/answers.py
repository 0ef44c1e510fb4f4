"""A calculator's page: the answer to its question, then its few figures and its chart, and the rest below."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from typing import Any

from failfit.app.analyses import Entry
from failfit.app.reports.calculations import present_result, title_of
from failfit.app.reports.calculators.charts import CHARTS
from failfit.app.reports.calculators.figures import figures_of, gave_fit, leading_figures
from failfit.app.reports.calculators.headlines import HEADLINES
from failfit.app.reports.calculators.labels import FIGURES, FOLDED, METHODS, SMALLEST_PERCENT, WORDS, unmarked
from failfit.app.reports.page import Block, Bullets, Chart, Page, Section, Table
from failfit.models.core.options import DEFAULT_CONFIDENCE
from failfit.models.core.phrases import Phrases
from failfit.models.core.quantities import per
from failfit.models.core.results import Estimate, Result, has_interval
from failfit.models.core.wording import listing

_NUMBER = re.compile(r"\d[\d,]*\.?\d*(?:e[-+]\d+)?")


def _shifted(text: str, places: int, suffix: str = "") -> str:
    """Each number in a cell with its point moved, so that nothing is rounded twice."""
    return _NUMBER.sub(
        lambda found: f"{Decimal(found[0].replace(',', '')).scaleb(places).normalize():,f}{suffix}", text
    )


@dataclass(frozen=True)
class _Wording:
    """Puts the labels that fields' names give, and the cells under them, into the words and units of one answer."""

    scope: str
    unit: str | None

    def _words(self, name: str) -> tuple[str, str]:
        plain = name.replace("Parameters ", "Parameter ")
        return unmarked(WORDS.get(f"{self.scope}: {name}", WORDS.get(name, plain)))

    def label(self, name: str) -> str:
        mark, words = self._words(name)
        unit = {"@": self.unit, "/": per(self.unit).strip(), "#": "FIT"}.get(mark)
        return f"{words} ({unit})" if unit else words

    def cells(self, name: str, texts: Sequence[str]) -> list[str]:
        mark = self._words(name)[0]
        sizes = (
            [float(each.replace(",", "")) for text in texts for each in _NUMBER.findall(text)] if mark == "%" else []
        )
        if sizes and not any(0 < size < SMALLEST_PERCENT for size in sizes):
            return [_shifted(text, 2, " %") for text in texts]
        if mark == "#":
            return [_shifted(text, 9) for text in texts]
        return [
            text.title() if name == "Model" else text.replace("_", " ") if name == "Status" else text for text in texts
        ]

    def block(self, block: Block) -> Block:
        if not isinstance(block, Table):
            return block
        columns = [
            (self.label(name), self.cells(name, texts))
            for name, *texts in zip(block.header, *block.rows, strict=True)
            if self.label(name)
        ]
        return Table(
            block.caption, [name for name, _ in columns], list(zip(*(each for _, each in columns), strict=True))
        )

    def section(self, section: Section) -> Section:
        blocks, folded = (
            list(map(self.block, section.blocks)),
            section.folded or bool({section.title, f"{self.scope}: {section.title}"} & set(FOLDED)),
        )
        return replace(section, title=self.label(section.title), blocks=blocks, folded=folded)

    def details(self, page: Page, table: Block | None, shown: set[str]) -> Iterator[tuple[str, str]]:
        rest = [
            (each.label, f"{each.value} ({each.detail.rpartition(' at ')[0]})" if each.detail else each.value)
            for each in page.figures
        ]
        for name, text in (*rest, *(table.rows if isinstance(table, Table) else ())):
            if name not in shown and (label := self.label(name)):
                yield label, self.cells(name, [text])[0]


def _scope(analysis: str, asked: Any, found: Any) -> str:
    """Two analyses have words of their own for one kind of question."""
    if analysis == "parts" and gave_fit(asked):
        return "fit"
    return "shares" if analysis == "posterior" and found.probability else analysis


def answer_page(entry: Entry, options: Mapping[str, Any] | None, result: Result) -> Page:
    """Without the `options`, as for a result in a notebook, the page leaves out what only they can tell."""
    page = replace(present_result(result, entry.name, entry.question), title=entry.question)
    if entry.name not in FIGURES:
        return page
    asked = None if options is None else entry.request.parse(options)
    say = Phrases(getattr(result, "unit", None), getattr(result, "confidence", None) or DEFAULT_CONFIDENCE)
    words = _Wording(_scope(entry.name, asked, result), say.unit)
    leading = leading_figures(entry.name, asked, result)
    titled = {section.title: section for section in page.sections}
    ahead = [titled.pop(title) for title in list(titled)[: list(titled).index("Charts") if "Charts" in titled else 0]]
    charts, details, notes = (titled.pop(title, Section(title, ())).blocks for title in ("Charts", "Details", "Notes"))
    own = CHARTS[entry.name](asked, result, say) if entry.name in CHARTS else []
    drawn = [block for block in charts if isinstance(block, Chart) and (block.name == "diagram" or not own)] + own
    rows = list(words.details(page, next(iter(details), None), set(map(title_of, leading))))
    methods = {
        METHODS.get(item.method) or item.method.replace("-", " "): None
        for _, item in leading.values()
        if isinstance(item, Estimate) and has_interval(item)
    }
    rows += [("Method of the intervals", listing(list(methods)))] if methods else []
    aside = [page.headline] if entry.name == "forecast" else []
    said = [*aside, *(text for each in notes for text in getattr(each, "items", ()))]
    tables = list(map(words.section, titled.values()))
    return replace(
        page,
        headline=HEADLINES[entry.name](asked, result, say) if entry.name in HEADLINES else page.headline,
        figures=figures_of(entry.name, leading, say),
        sections=[
            *ahead,
            Section("Charts", drawn),
            *(each for each in tables if not each.folded),
            Section("Notes", [Bullets(said)], in_summary=True),
            *(each for each in tables if each.folded),
            Section("Details", [Table("", ("Item", "Value"), rows)], folded=True, in_summary=True),
        ],
    )
