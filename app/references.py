"""A system's component may name a stored report. Each door knows where its reports are kept."""

from collections.abc import Callable, Mapping
from typing import Any

from failfit.models.errors import InputError

FindReport = Callable[[str], Mapping[str, Any]]


def with_reports(options: Mapping[str, Any], find: FindReport) -> dict[str, Any]:
    """The options with each `{"report": NAME}` of a component or type replaced by that report's document."""
    resolved, found = dict(options), dict[str, Mapping[str, Any]]()
    for section in ("components", "types"):
        if not isinstance(parts := options.get(section), dict):
            continue
        resolved[section] = dict(parts)
        for name, part in parts.items():
            if isinstance(part, dict) and isinstance(wanted := part.get("report"), str):
                try:
                    found[wanted] = found.get(wanted) or find(wanted)
                except InputError as error:
                    place = f"{section}.{name}"
                    raise InputError(f"In `{place}`: {error.detail}", option=f"{place}.report") from None
                resolved[section][name] = part | {"report": found[wanted]}
    return resolved
