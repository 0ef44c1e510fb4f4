"""The table of formats that a report can be written in, for the command, the service and Python alike."""

import importlib
import json
import os
import pkgutil
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

from failfit.models.core.errors import InputError
from failfit.models.core.wording import listing

if TYPE_CHECKING:
    from failfit.app.reports.document import Document

_XLSX = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"


@dataclass(frozen=True)
class Format:
    name: str
    title: str
    suffix: str
    media_type: str
    render: Callable[["Document"], bytes]
    has_appendix: bool = False


def json_bytes(document: Any) -> bytes:
    return json.dumps(document, allow_nan=False).encode() + b"\n"


def _lazily(name: str) -> Callable[["Document"], bytes]:
    """A JSON report loads no chart or template engine."""
    return lambda report: getattr(importlib.import_module("failfit.app.reports.rendering.files"), name)(report)


def _from_page(renderer: str) -> Callable[["Document"], bytes]:
    """Nor does one in words alone."""

    def render(report: "Document") -> bytes:
        from failfit.app.reports.presenting import present

        text: str = pkgutil.resolve_name(f"failfit.app.reports.rendering.{renderer}")(present(report))
        return text.encode()

    return render


FORMATS = {
    entry.name: entry
    for entry in (
        Format("html", "Web page", ".html", "text/html; charset=utf-8", _lazily("html")),
        Format("pdf", "PDF", ".pdf", "application/pdf", _lazily("pdf"), has_appendix=True),
        Format("xlsx", "Excel workbook", ".xlsx", _XLSX, _lazily("xlsx"), has_appendix=True),
        Format("json", "JSON", ".json", "application/json", lambda report: json_bytes(report.to_dict())),
        Format("csv", "Curves or groups as CSV", ".csv", "text/csv; charset=utf-8", _lazily("csv")),
        Format("svg", "Charts as SVG", ".svg", "image/svg+xml", _lazily("svg")),
        Format("png", "Charts as PNG", ".png", "image/png", _lazily("png")),
        Format("text", "Summary as text", ".txt", "text/plain; charset=utf-8", _from_page("text:page_text")),
        Format(
            "markdown",
            "Summary as Markdown",
            ".md",
            "text/markdown; charset=utf-8",
            _from_page("markdown:page_markdown"),
        ),
        Format("junit", "Requirements as JUnit XML", ".xml", "application/xml", _from_page("junit:page_junit")),
    )
}


def format_named(name: str) -> Format:
    if name not in FORMATS:
        detail = f"There is no format {name!r}. Choose {listing(list(FORMATS), 'or')}."
        raise InputError(detail, option="format", choices=list(FORMATS))
    return FORMATS[name]


def format_of(path: Path) -> Format:
    by_suffix = {entry.suffix: entry for entry in FORMATS.values()}
    if path.suffix.lower() not in by_suffix:
        raise InputError(f"The name {path.name!r} names no format. End it in {listing(list(by_suffix), 'or')}.")
    return by_suffix[path.suffix.lower()]


def write_file(path: Path, content: bytes) -> None:
    """Write whole or not at all, so that a full disk does not cost the previous file."""
    try:
        if path.exists() and not path.is_file():  # a pipe or a device cannot be replaced
            path.write_bytes(content)
            return
        target = path.resolve()
        draft = target.with_name(f".{target.name}.{os.getpid()}.part")
        try:
            draft.write_bytes(content)
            draft.replace(target)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        remedy = (
            "Close it if another program has it open, or choose" if isinstance(error, PermissionError) else "Choose"
        )
        raise InputError(f"Cannot write {path}: {error.strerror}. {remedy} another place.") from None
