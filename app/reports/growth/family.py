"""This folder's entry in the table of log kinds."""

from collections.abc import Iterable
from typing import Any

from failfit.app.reports.family import Family
from failfit.app.reports.growth.page import growth_leads, growth_page, growth_tables
from failfit.app.reports.growth.report import growth_report


def _batch_rows(log: Any, options: Any) -> Iterable[dict[str, Any]]:
    from failfit.app.batching.figures import growth_rows  # a batch loads every life distribution too

    return growth_rows(log, options)


FAMILY = Family(growth_report, growth_page, growth_tables, _batch_rows, growth_leads)
