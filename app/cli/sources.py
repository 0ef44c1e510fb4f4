"""Where a command's log comes from."""

import sys
from collections.abc import Sequence

import click

from failfit.datasets.sources import Source


def files_argument() -> click.Argument:
    return click.Argument(["files"], nargs=-1, metavar="FILE...")


def source_of(files: Sequence[str]) -> Source:
    if not files:
        raise click.UsageError("Name a log file, or - for standard input.")
    if list(files) == ["-"]:
        return sys.stdin.buffer
    return files[0] if len(files) == 1 else list(files)
