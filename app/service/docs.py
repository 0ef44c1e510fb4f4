"""The OpenAPI document and its page, served without the network."""

from pathlib import Path
from typing import cast

import flask_openapi_swagger
from flask import Blueprint, Response, current_app, render_template
from flask_openapi import OpenAPI

from failfit.app.service.api import json_response

_SWAGGER = Path(flask_openapi_swagger.__file__).parent / "templates" / "swagger"
docs = Blueprint("docs", __name__, static_folder=_SWAGGER, static_url_path="/docs/swagger")


@docs.get("/openapi.json")
@docs.get("/api/v1/openapi.json")
def document() -> Response:
    return json_response(cast(OpenAPI, current_app).api_doc)


@docs.get("/docs")
def page() -> str:
    return render_template("docs.html")
