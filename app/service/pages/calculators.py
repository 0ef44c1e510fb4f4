"""A calculator for each analysis in the table."""

import dataclasses
import json
import shlex
from collections.abc import Mapping
from typing import Any

from flask import Blueprint, request, url_for
from werkzeug import Response

from failfit.app.analyses import ANALYSES, Entry
from failfit.app.fields import text_fields
from failfit.app.presenting.page import Page
from failfit.app.presenting.result import present_result
from failfit.app.service.keeping import submit
from failfit.app.service.pages.forms import REFUSALS, Control, again, controls_for, controls_from, onward, options_of
from failfit.app.service.responses import page
from failfit.app.service.state import service
from failfit.app.storage.errors import NotFoundError
from failfit.models.results import Result

calculators = Blueprint("calculators", __name__, url_prefix="/calculators")


def _entry(name: str) -> Entry:
    if name not in ANALYSES:
        raise NotFoundError("calculator")
    return ANALYSES[name]


def _curl(entry: Entry, options: Mapping[str, Any]) -> str:
    lines = [f"curl {shlex.quote(url_for(f'api.{entry.name}', _external=True))}", "-H 'Content-Type: application/json'"]
    lines += ['-H "Authorization: Bearer $FAILFIT_TOKEN"'] if service().settings.token else []
    return " \\\n  ".join([*lines, f"-d {shlex.quote(json.dumps(options))}"])


def _groups(entry: Entry, controls: list[Control]) -> dict[str, Any]:
    """What the example or the request needs is in view, and the rest folded away until it is used."""
    usual = {*entry.example, "confidence", *(control.field.path[0] for control in controls if control.field.required)}
    further = [control for control in controls if control.field.path[0] not in usual]
    return {
        "usual": [control for control in controls if control.field.path[0] in usual],
        "further": further,
        "unfolded": any(control.is_set for control in further),
    }


def _result_page(entry: Entry, result: Result) -> Page:
    """The calculator's own heading asks the question already."""
    shown = present_result(entry, result)
    return dataclasses.replace(
        shown, title="Answer", headline="" if shown.headline == entry.question else shown.headline
    )


def calculator(entry: Entry, options: Mapping[str, Any], result: Result | None = None, **more: Any) -> Response:
    """The page with these options filled in."""
    controls = controls_for(text_fields(entry.analysis.request), options)
    shown = result and _result_page(entry, result)
    return page(
        "calculator.html", entry=entry, **_groups(entry, controls), curl=_curl(entry, options), shown=shown, **more
    )


@calculators.get("")
def index() -> Response:
    return page("calculators.html", entries=ANALYSES.values())


@calculators.get("/<name>")
def form(name: str) -> Response:
    return calculator(entry := _entry(name), entry.example)


@calculators.post("/<name>")
def calculate(name: str) -> Response:
    entry = _entry(name)
    request.max_content_length = service().settings.max_json_bytes
    controls = controls_from(text_fields(entry.analysis.request), request.form)
    try:
        with service().workload.turn():
            asked = entry.analysis.request.parse(options := options_of(controls))
            if "as_job" in request.form or getattr(asked, "samples", False):
                return onward(submit(name, options))
            shown = _result_page(entry, entry.analysis.run(asked))
            curl = _curl(entry, options)
            return page("calculator.html", entry=entry, **_groups(entry, controls), curl=curl, shown=shown)
    except REFUSALS as error:
        return again("calculator.html", error, entry=entry, **_groups(entry, controls))
