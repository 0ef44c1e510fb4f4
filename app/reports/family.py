"""What each folder of reports provides, as `FAMILY` in its `family.py`."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from failfit.app.reports.document import Document, LogSummary, Provenance
from failfit.app.reports.options import ReportOptions
from failfit.app.reports.page import Figure, Section
from failfit.app.reports.tables import DataTable
from failfit.models.core.phrases import Phrases

if TYPE_CHECKING:
    from failfit.app.batching.figures import Row
    from failfit.app.batching.options import BatchOptions


@dataclass(frozen=True)
class Family:
    """Kinds that share a folder in `reports`."""

    report: Callable[[Any, ReportOptions, LogSummary, Provenance], Document]
    page: Callable[[Document, Phrases], tuple[list[Figure], list[Section]]]
    tables: Callable[[Document], list[DataTable]]
    """For a workbook. The last one alone is the report's CSV."""
    batch_rows: "Callable[[Any, BatchOptions], Iterable[Row]]"
    leads: Callable[[Document], dict[str, str]] = lambda _: {}
    """The titles of the fits that a user may choose to lead with, by "model method"."""
