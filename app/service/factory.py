"""The application factory."""

import mimetypes
from pathlib import Path
from typing import Any

from flask import Flask
from flask_openapi import OpenAPI
from jinja2 import FileSystemLoader
from werkzeug.routing import BaseConverter

from failfit import __version__
from failfit.app.reports.rendering.html import TEMPLATES
from failfit.app.service.api import api
from failfit.app.service.docs import docs
from failfit.app.service.errors import register_errors
from failfit.app.service.guard import register_guard
from failfit.app.service.pages import register_pages
from failfit.app.service.settings import Settings
from failfit.app.service.state import Service
from failfit.app.service.tracing import register_tracing
from failfit.app.storage.records import ID_PATTERN
from failfit.datasets.limits import Limits

_FORM_OVERHEAD = 1 << 20
_MOST_FILES = 100_000  # a test run can leave a report for each class
# Windows lets its registry redefine these, and a browser runs no script that comes as plain text.
_MEDIA_TYPES = {".js": "text/javascript", ".css": "text/css", ".html": "text/html", ".svg": "image/svg+xml"}


class _Id(BaseConverter):
    regex = ID_PATTERN


class _Number(BaseConverter):
    regex = "[1-9][0-9]{0,8}"

    def to_python(self, value: str) -> int:
        return int(value)


def create_app() -> Flask:
    """Build the WSGI application. Its settings are the `FAILFIT_*` variables."""
    settings = Settings.from_environment()
    for ending, media_type in _MEDIA_TYPES.items():
        mimetypes.add_type(media_type, ending)
    bearer: dict[str, Any] = {"token": {"type": "http", "scheme": "bearer"}}
    app = OpenAPI(__name__, info={"title": "failfit", "version": __version__}, security_schemes=bearer, doc_ui=False)
    app.openapi_version = "3.1.0"
    app.extensions["failfit"] = Service(settings)
    app.jinja_loader = FileSystemLoader([Path(__file__).parent / "templates", TEMPLATES])
    app.url_map.converters.update(id=_Id, number=_Number)
    app.config["MAX_CONTENT_LENGTH"] = Limits.from_environment().bytes + _FORM_OVERHEAD
    app.config["MAX_FORM_MEMORY_SIZE"] = max(settings.max_json_bytes, _FORM_OVERHEAD)
    app.config["MAX_FORM_PARTS"] = _MOST_FILES
    register_tracing(app)
    register_guard(app)
    register_errors(app)
    app.register_api(api)
    app.register_blueprint(docs)
    register_pages(app)
    return app
