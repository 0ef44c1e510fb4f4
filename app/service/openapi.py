"""The pieces of the OpenAPI document, made from the request and result types."""

from dataclasses import dataclass
from typing import Any

from flask_openapi import APIBlueprint
from pydantic import TypeAdapter

PROBLEM = "application/problem+json"


@dataclass(frozen=True)
class Problem:
    """An RFC 9457 problem document. `detail` names the cause and the remedy."""

    type: str
    title: str
    status: int
    code: str
    detail: str
    row: int | None = None
    column: str | None = None
    option: str | None = None
    choices: list[str] | None = None


def schema_of(blueprint: APIBlueprint, described: Any) -> dict[str, Any]:
    """A type's schema; the types it names become components of the document."""
    schema = TypeAdapter(list[described]).json_schema(ref_template="#/components/schemas/{model}")
    blueprint.components_schemas.update(schema.get("$defs", {}))
    return dict(schema["items"])


def json_content(blueprint: APIBlueprint, described: Any, **more: Any) -> dict[str, Any]:
    return {"content": {"application/json": {"schema": schema_of(blueprint, described), **more}}}


def problem_responses(blueprint: APIBlueprint) -> dict[Any, Any]:
    content = {PROBLEM: {"schema": schema_of(blueprint, Problem)}}
    return {
        422: {"description": "Invalid or ambiguous input.", "content": content},
        "default": {"description": "Any other error.", "content": content},
    }
