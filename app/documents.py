"""A request written out as JSON."""

from typing import Any

from failfit.app.fields import parse_json
from failfit.models.errors import InputError


def parse_request(content: bytes, what: str) -> dict[str, Any]:
    document = parse_json(content, what)
    if not isinstance(document, dict):
        raise InputError(f"{what} should be an object of option names and values.")
    return document
