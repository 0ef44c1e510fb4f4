"""The command group. A command's module is imported only when it is run, so that each starts quickly."""

import importlib
import io
import sys
from typing import Any

import click

from failfit.app.analyses import ANALYSES
from failfit.app.cli.output import BadInput, Fault
from failfit.models.core.errors import InputError

# name: (module, summary)
_COMMANDS = {
    "report": ("report", "Analyse a failure log."),
    "assess": ("assess", "Give its verdict and gate alone, quickly."),
    "inspect": ("inspect", "Show how a file is understood."),
    "batch": ("batch", "Fit thousands of logs in one call."),
    "samples": ("samples", "List the bundled logs, or write one out."),
    "serve": ("serve", "Start the service."),
}


class _Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return [*_COMMANDS, *ANALYSES]

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name in ANALYSES:
            from failfit.app.cli.analysis import analysis_command

            return analysis_command(ANALYSES[cmd_name])
        if cmd_name not in _COMMANDS:
            return None
        command: click.Command = importlib.import_module(f"failfit.app.cli.{_COMMANDS[cmd_name][0]}").command
        return command

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        with formatter.section("Commands"):
            formatter.write_dl([(name, summary) for name, (_, summary) in _COMMANDS.items()])
        with formatter.section("Analyses that need no file"):
            formatter.write_dl([(entry.name, entry.question) for entry in ANALYSES.values()])

    def invoke(self, ctx: click.Context) -> Any:
        as_json = "--json" in ctx.args
        if isinstance(sys.stdout, io.TextIOWrapper):  # a legacy code page lacks some of the help's symbols
            sys.stdout.reconfigure(errors="replace")
        try:
            return super().invoke(ctx)
        except InputError as error:
            raise BadInput(error, as_json=as_json) from None
        except KeyboardInterrupt:
            raise click.exceptions.Exit(130) from None
        except (click.ClickException, click.exceptions.Exit, click.Abort, BrokenPipeError):
            raise
        except Exception as error:  # Python would exit with 1, which a pipeline reads as a requirement not shown
            raise Fault(error) from None


@click.group(
    "failfit", cls=_Commands, context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110}
)
@click.version_option(package_name="failfit", message="failfit %(version)s")
def main() -> None:
    """Reliability statistics from the failure log you already have.

    Exit codes: 0 done, 1 a --require was not shown, 2 bad input, 3 a fault in failfit.
    """
