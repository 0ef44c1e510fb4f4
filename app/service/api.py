"""The stateless routes: one for each analysis in the table, and those that take a log."""

from dataclasses import dataclass
from typing import Any

from flask import Response, request
from flask_openapi import APIBlueprint

from failfit.app.analyses import ANALYSES, Entry
from failfit.app.rendering.formats import FORMATS, format_named, json_bytes
from failfit.app.reporting.build import report_on
from failfit.app.reporting.document import Report
from failfit.app.reporting.options import ReportOptions
from failfit.app.service.inputs import json_body, upload
from failfit.app.service.openapi import json_content, problem_responses, schema_of
from failfit.app.version import VERSION
from failfit.datasets.inspection import Inspection
from failfit.datasets.options import ReadOptions
from failfit.datasets.reading import read_source
from failfit.models.requests import Request

api = APIBlueprint("api", __name__, url_prefix="/api/v1")
_PROBLEMS = problem_responses(api)
_FORMAT = {"name": "format", "in": "query", "schema": {"type": "string", "enum": list(FORMATS), "default": "json"}}


def json_response(document: Any, status: int = 200) -> Response:
    return Response(json_bytes(document), status, mimetype="application/json")


def _add_analysis(entry: Entry) -> None:
    analysis = entry.analysis

    @api.post(
        f"/{entry.name}",
        endpoint=entry.name,
        operation_id=entry.name,
        summary=entry.question,
        description=analysis.__doc__,
        tags=[{"name": "Analyses"}],
        request_body=json_content(api, analysis.request, example=entry.example) | {"required": True},
        responses={200: json_content(api, analysis.result), **_PROBLEMS},
    )
    def run() -> Response:
        return json_response(analysis.run(analysis.request.parse(json_body())).to_dict())


for _entry in ANALYSES.values():
    _add_analysis(_entry)


def _log_body(options: type[Request]) -> dict[str, Any]:
    schema_of(api, options)
    fields = api.components_schemas[options.__name__]

    def with_field(name: str, schema: dict[str, Any]) -> dict[str, Any]:
        return {"schema": fields | {"properties": {name: schema} | fields["properties"], "required": [name]}}

    rows = {"type": "array", "items": {"type": "object"}, "minItems": 1}
    example = {"rows": [{"interval": gap} for gap in (12.5, 30, 0, 88, 130, 150)], "end": 500}
    content = {
        "multipart/form-data": with_field("file", {"type": "string", "format": "binary"}),
        "application/json": with_field("rows", rows) | {"example": example},
    }
    return {"content": content, "required": True}


@api.post(
    "/report",
    operation_id="report",
    tags=[{"name": "Logs"}],
    request_body=_log_body(ReportOptions),
    responses={
        200: {"content": {entry.media_type: {} for entry in FORMATS.values()} | json_content(api, Report)["content"]},
        **_PROBLEMS,
    },
    openapi_extensions={"parameters": [_FORMAT]},
)
def report() -> Response:
    """Analyse a failure log."""
    form, given = format_named(request.args.get("format", "json")), upload()
    found = report_on(given.source, ReportOptions.parse(given.options), given.name)
    return Response(form.render(found), content_type=form.media_type)


@api.post(
    "/inspect",
    operation_id="inspect",
    tags=[{"name": "Logs"}],
    request_body=_log_body(ReadOptions),
    responses={200: json_content(api, Inspection), **_PROBLEMS},
)
def inspect() -> Response:
    """Show how a file is understood."""
    given = upload()
    reading = read_source(given.source, ReadOptions.parse(given.options), name=given.name)
    return json_response(reading.inspection.to_dict())


@dataclass(frozen=True)
class Health:
    status: str
    version: str


@api.get(
    "/health",
    operation_id="health",
    tags=[{"name": "Service"}],
    responses={200: json_content(api, Health), **_PROBLEMS},
)
def health() -> Response:
    """Say that the service is running."""
    return json_response({"status": "ok", "version": VERSION})
