"""What the command writes besides results: errors and progress."""

import os
import shlex
import sys
import traceback
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import IO, Any

import click

from failfit.app.problems import input_problem
from failfit.app.reports.inspection import option_texts
from failfit.app.reports.rendering.formats import json_bytes, write_file
from failfit.app.reports.rendering.text import printable
from failfit.models.core.errors import InputError, PossibleReading
from failfit.models.core.progress import on_progress
from failfit.models.core.wording import listing


def flag(option: str) -> str:
    return "--" + option.replace("_", "-").replace(".", "-")


def _word(text: str) -> str:
    """A user's text as one word of a shell's command."""
    word = shlex.quote(text := printable(text))
    if sys.platform == "win32" and word != text:  # cmd.exe knows only double quotation marks
        return '"' + text.replace('"', '""') + '"'
    return word


def flags_of(reading: PossibleReading) -> str:
    return " ".join(f"{flag(name)} {_word(text)}" for name, text in option_texts(reading.options))


def readings_text(readings: Sequence[PossibleReading]) -> str:
    """Numbered readings, each with the flags that select it."""
    lines = (f"  {place}. {printable(one.summary)}\n     {flags_of(one)}" for place, one in enumerate(readings, 1))
    return "\n".join(lines)


def echo_text(text: str) -> None:
    """Write UTF-8 whatever the console's code page, which may lack a user's letters."""
    click.echo(text.encode(errors="replace"), nl=False)


def echo_json(document: Any) -> None:
    click.echo(json_bytes(document), nl=False)


class BadInput(click.ClickException):
    exit_code = 2

    def __init__(self, error: InputError, *, as_json: bool) -> None:
        super().__init__(printable(error.detail))
        self.error, self.as_json = error, as_json

    def show(self, file: IO[Any] | None = None) -> None:
        super().show(file)
        if self.error.readings:
            click.echo(f"\n{readings_text(self.error.readings)}", err=True)
        elif self.error.option and self.error.choices:
            flags = [f"{flag(self.error.option)} {_word(choice)}" for choice in self.error.choices]
            click.echo(f"Try {listing(flags, 'or')}.", err=True)
        if self.as_json:
            echo_json(input_problem(self.error))


class Fault(click.ClickException):
    exit_code = 3

    def __init__(self, error: Exception) -> None:
        cause = "".join(traceback.format_exception(error)) if os.environ.get("FAILFIT_TRACEBACK") else repr(error)
        super().__init__(f"failfit met a fault of its own: {cause}\nPlease report it, run with FAILFIT_TRACEBACK=1.")


@contextmanager
def progress_bar() -> Iterator[None]:
    """Show long work's progress on standard error, where that is a terminal."""
    if not sys.stderr.isatty():
        yield
        return
    from rich.console import Console
    from rich.progress import Progress

    with Progress(console=Console(stderr=True), transient=True, redirect_stdout=False) as bar:
        task = bar.add_task("", total=1.0, visible=False)
        with on_progress(lambda stage, done: bar.update(task, description=stage, completed=done, visible=True)):
            yield


@contextmanager
def saving_draws(path: Path | None) -> Iterator[None]:
    if path is None:
        yield
        return
    from failfit.models.bayes.draws import collect_draws

    with collect_draws() as runs:
        yield
    if not runs:
        raise InputError("Nothing was sampled, so there are no draws to save. Leave out --draws-output.")
    write_file(path, runs[0].to_netcdf())
