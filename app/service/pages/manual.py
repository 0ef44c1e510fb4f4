"""The manual. It is built once, when it is first asked for."""

import functools
import mimetypes
import threading

from flask import Blueprint, Response

from failfit.app.service.state import working
from failfit.app.service.workload import apart
from failfit.app.storage.errors import NotFoundError

routes = Blueprint("manual", __name__, url_prefix="/manual")
_BUILDING = threading.Lock()


@functools.cache
def _files() -> dict[str, bytes]:
    from failfit.app.manual.building import manual_files

    with working():
        return apart(manual_files)


@routes.get("/", defaults={"name": "index.html"})
@routes.get("/<path:name>")
def show(name: str) -> Response:
    with _BUILDING:
        files = _files()
    if name not in files:
        raise NotFoundError("page in the manual")
    return Response(files[name], mimetype=mimetypes.guess_type(name)[0] or "text/plain")
