"""What a request carries: a JSON body, or a log with its options."""

from dataclasses import dataclass
from typing import Any

from flask import request
from werkzeug.datastructures import MultiDict

from failfit.app.documents import parse_request
from failfit.datasets.sources import Source
from failfit.models.errors import InputError


@dataclass(frozen=True)
class Upload:
    source: Source
    name: str | None
    options: dict[str, Any]


def json_body() -> dict[str, Any]:
    return parse_request(request.get_data(), "The request body")


def form_options(form: MultiDict[str, str], *, without: tuple[str, ...] = ()) -> dict[str, Any]:
    """A blank field is not set, and a repeated one is a list."""
    filled = {name: [text for text in texts if text.strip()] for name, texts in form.lists() if name not in without}
    return {name: texts[0] if len(texts) == 1 else texts for name, texts in filled.items() if texts}


def upload() -> Upload:
    """The log of a multipart form (`file`), of a JSON body (`rows`), or of a body that is the file itself."""
    query = form_options(request.args, without=("format",))
    if request.mimetype == "multipart/form-data":
        files = [file for file in request.files.getlist("file") if file.filename or file.read(1)]
        if not files:
            raise InputError("No file came with the request. Send the log in the field `file`.", option="file")
        for file in files:
            file.seek(0)
        options = query | form_options(request.form)
        if len(files) > 1:
            return Upload([(file.filename or "", file.read()) for file in files], None, options)
        return Upload(files[0].stream, files[0].filename, options)
    if request.is_json:
        options = json_body()
        rows = options.pop("rows", None)
        if not (isinstance(rows, list) and rows and all(isinstance(row, dict) for row in rows)):
            raise InputError('`rows` should be a list of objects, such as [{"interval": 12.5}].', option="rows")
        return Upload(rows, None, query | options)
    return Upload(request.get_data(), None, query)
