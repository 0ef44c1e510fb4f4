"""`failfit samples`."""

import dataclasses

import click

from failfit.app.cli.output import echo_json, echo_text
from failfit.datasets.bundled import find_sample, samples


@click.command("samples")
@click.argument("name", required=False)
@click.option("--json", "as_json", is_flag=True, help="Write the list as JSON.")
def command(name: str | None, as_json: bool) -> None:
    """List the bundled logs, or write the one called NAME to standard output."""
    if name:
        click.echo(find_sample(name).data, nl=False)
    elif as_json:
        echo_json([dataclasses.asdict(sample) for sample in samples()])
    else:
        echo_text("".join(f"{s.name:<13}{s.kind:<11}{s.title}\n{'':<24}{s.credit}\n" for s in samples()))
