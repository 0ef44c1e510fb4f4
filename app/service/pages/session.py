"""Signing in with the token, and out again."""

import re

from flask import Blueprint, redirect, request, url_for
from werkzeug import Response

from failfit.app.problems import problem
from failfit.app.service.guard import end_session, is_token, start_session
from failfit.app.service.responses import page
from failfit.app.service.state import service

routes = Blueprint("session", __name__)
_OWN_PATH = re.compile(r"/(?!/)[\w/?&=%+.~-]*", re.ASCII)


@routes.get("/sign-in")
def form() -> Response:
    return page("sign_in.html") if service().settings.token else redirect(url_for("intake.front"), 303)


@routes.post("/sign-in")
def sign_in() -> Response:
    request.max_content_length = 4096
    if not is_token(request.form.get("token", "").strip()):
        refusal = problem(403, "forbidden", "That is not this service's token. Ask whoever runs it.")
        return page("sign_in.html", 403, problem=refusal)
    wanted = request.args.get("next", "")
    return start_session(redirect(request.script_root + (wanted if _OWN_PATH.fullmatch(wanted) else "/"), 303))


@routes.post("/sign-out")
def sign_out() -> Response:
    return end_session(redirect(url_for("session.form"), 303))
