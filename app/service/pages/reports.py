"""A kept report: its page, another report on the same log, and two side by side."""

import re
from typing import Any

from flask import Blueprint, request
from werkzeug import Response

from failfit.app.fields import TextField, text_fields
from failfit.app.presenting.report import present
from failfit.app.rendering.formats import FORMATS
from failfit.app.reporting.document import Report
from failfit.app.reporting.options import ReportOptions
from failfit.app.service.api.reports import opened
from failfit.app.service.keeping import make_report
from failfit.app.service.pages.forms import REFUSALS, Control, again, controls_for, controls_from, onward, options_of
from failfit.app.service.pages.history import reports_page
from failfit.app.service.responses import page
from failfit.app.service.state import reading, service
from failfit.app.storage import logs
from failfit.app.storage.records import ID_PATTERN, KeptReport
from failfit.app.storage.reports import reading_options
from failfit.datasets.options import ReadOptions
from failfit.models.errors import InputError
from failfit.models.growth_models.catalogue import MODELS

reports = Blueprint("reports", __name__)
_LEVELS = (0.6, 0.8, 0.9, 0.95, 0.99)
_CHOSEN_APART = ("model", "method", "confidence")


def _further_fields() -> list[TextField]:
    apart = {*ReadOptions.model_fields, *_CHOSEN_APART}
    return [field for field in text_fields(ReportOptions) if field.path[0] not in apart]


def _fits(report: Report) -> dict[str, list[str]]:
    """The methods of each model that can lead this report, with those that were not run because they sample."""
    methods: dict[str, list[str]] = {}
    for fit in report.fits:
        methods.setdefault(fit.model, []).append(fit.method)
    for model, known in methods.items():
        sampled = MODELS[model].estimators.get("bayes", ()) if model in MODELS else ()
        known += ["bayes"] if report.log.kind in sampled and "bayes" not in known else []
    return methods


def _values(kept: KeptReport, report: Report, controls: list[Control], lead: str, level: str) -> dict[str, Any]:
    with reading() as connection:
        latest = logs.find(connection, kept.log).version
    return {
        "kept": kept,
        "latest": latest,
        "shown": present(report),
        "formats": FORMATS.values(),
        "fits": _fits(report),
        "lead": lead,
        "levels": sorted({*_LEVELS, report.confidence}),
        "level": level,
        "controls": controls,
    }


@reports.get("/reports/<id:report>")
def show(report: str) -> Response:
    kept, found = opened(report)
    model = kept.options.get("model", "")
    lead = f"{model} {kept.options.get('method') or next(iter(_fits(found).get(model, ())), '')}".strip()
    controls = controls_for(_further_fields(), kept.options)
    return page("report.html", **_values(kept, found, controls, lead, str(found.confidence)))


@reports.post("/reports/<id:report>")
def redo(report: str) -> Response:
    """A report never changes under its link: other options make another one."""
    kept, found = opened(report)
    controls = controls_from(_further_fields(), request.form)
    lead, level = request.form.get("lead", ""), request.form.get("confidence", str(found.confidence))
    try:
        chosen = dict(zip(("model", "method"), lead.split(), strict=False)) | {"confidence": level}
        options = ReportOptions.parse(reading_options(kept.options) | options_of(controls) | chosen)
        with reading() as connection:
            log = logs.find(connection, kept.log, kept.version)
        with service().workload.turn():
            return onward(make_report(log, options))
    except REFUSALS as error:
        return again("report.html", error, **_values(kept, found, controls, lead, level))


@reports.get("/side-by-side")
def side_by_side() -> Response:
    chosen = [report for report in request.args.getlist("report") if re.fullmatch(ID_PATTERN, report)]
    if len(chosen) != 2:
        return again("history.html", InputError("Tick two reports to see them side by side."), **reports_page(chosen))
    return page("side_by_side.html", sides=[(kept, present(found)) for kept, found in map(opened, chosen)])
