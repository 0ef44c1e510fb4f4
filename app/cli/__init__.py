"""The `failfit` command."""

from failfit.app.cli.root import main

__all__ = ["main"]
