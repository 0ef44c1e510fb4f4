"""Every error leaves as a problem document, or for a browser as a page. No traceback does."""

from typing import Any

from flask import Flask, Response, current_app, render_template, request
from werkzeug.exceptions import HTTPException, RequestEntityTooLarge

from failfit.app.problems import input_problem, problem
from failfit.app.rendering.formats import json_bytes
from failfit.app.service.openapi import PROBLEM
from failfit.models.errors import InputError, TooLargeError


def problem_response(document: dict[str, Any]) -> Response:
    if request.path.startswith("/api/"):
        return Response(json_bytes(document), document["status"], content_type=PROBLEM)
    return Response(render_template("error.html", problem=document), document["status"])


def _http_error(error: HTTPException) -> Response:
    if isinstance(error, RequestEntityTooLarge):
        return problem_response(input_problem(TooLargeError("The request is past the size limit. Send a smaller one.")))
    code = error.name.lower().replace(" ", "_")
    response = problem_response(problem(error.code or 500, code, error.description or error.name))
    response.headers.extend((name, text) for name, text in error.get_headers() if name != "Content-Type")
    return response


def _fault(error: Exception) -> Response:
    current_app.logger.error("Unhandled error", exc_info=error)
    detail = "failfit met a fault of its own; the server's log has the details. Please report it."
    return problem_response(problem(500, "internal_error", detail))


def register_errors(app: Flask) -> None:
    app.register_error_handler(InputError, lambda error: problem_response(input_problem(error)))
    app.register_error_handler(HTTPException, _http_error)
    app.register_error_handler(Exception, _fault)
