"""The application factory."""

from pathlib import Path

from flask import Flask
from flask_openapi import OpenAPI
from jinja2 import FileSystemLoader

from failfit.app.rendering.html import TEMPLATES
from failfit.app.service.api import api
from failfit.app.service.docs import docs
from failfit.app.service.errors import register_errors
from failfit.app.service.pages import pages
from failfit.app.version import VERSION
from failfit.datasets.limits import Limits

_FORM_OVERHEAD = 1 << 20


def create_app() -> Flask:
    """Build the WSGI application. Its settings are the `FAILFIT_*` variables."""
    app = OpenAPI(__name__, info={"title": "failfit", "version": VERSION}, doc_ui=False)
    app.openapi_version = "3.1.0"
    app.jinja_loader = FileSystemLoader([Path(__file__).parent / "templates", TEMPLATES])
    app.config["MAX_CONTENT_LENGTH"] = Limits.from_environment().bytes + _FORM_OVERHEAD
    app.register_api(api)
    app.register_blueprint(docs)
    app.register_blueprint(pages)
    register_errors(app)
    return app
