"""An id for every request, in its answer and in its line of the log."""

import logging
import re
import secrets
import time

from flask import Flask, Response, g, request

_ACCEPTED = re.compile(r"[\w.:-]{1,64}", re.ASCII)
_log = logging.getLogger(__name__)


def new_request_id() -> str:
    return secrets.token_hex(8)


def _begin() -> None:
    given = request.headers.get("X-Request-ID", "")
    g.request_id, g.started = given if _ACCEPTED.fullmatch(given) else new_request_id(), time.perf_counter()


def _end(response: Response) -> Response:
    response.headers["X-Request-ID"] = g.request_id
    facts = {
        "request_id": g.request_id,
        "method": request.method,
        "path": request.path[:200],
        "status": response.status_code,
        "milliseconds": round(1000 * (time.perf_counter() - g.started), 1),
        "client": request.remote_addr,
    }
    _log.info("request", extra=facts)
    return response


def register_tracing(app: Flask) -> None:
    app.before_request(_begin)
    app.after_request(_end)
