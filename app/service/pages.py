"""The front page: a log in, its report out."""

from flask import Blueprint, Response, render_template, request

from failfit.app.problems import input_problem
from failfit.app.reporting.build import report_on
from failfit.app.reporting.options import ReportOptions
from failfit.app.service.inputs import upload
from failfit.models.errors import InputError

pages = Blueprint("pages", __name__)


@pages.get("/")
def front() -> str:
    return render_template("front.html", problem=None, form={})


@pages.post("/")
def show_report() -> Response:
    try:
        given = upload()
        return Response(report_on(given.source, ReportOptions.parse(given.options), given.name).render("html"))
    except InputError as error:
        problem = input_problem(error)
        return Response(render_template("front.html", problem=problem, form=request.form), problem["status"])
