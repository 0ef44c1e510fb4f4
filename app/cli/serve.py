"""`failfit serve`."""

import click


@click.command("serve")
@click.option("--host", default="127.0.0.1", show_default=True, envvar="FAILFIT_HOST", help="The address to listen on.")
@click.option(
    "--port",
    type=click.IntRange(0, 65535),
    default=8000,
    show_default=True,
    envvar="FAILFIT_PORT",
    help="0 picks a free one.",
)
def command(host: str, port: int) -> None:
    """Start the service: the upload page, the API and its documentation.

    Any host but a loopback one needs FAILFIT_TOKEN. Logs and reports are kept in FAILFIT_DATA_DIR.
    """
    from failfit.app.service.server import serve

    serve(host, port, lambda url: click.echo(f"failfit is serving on {url}"))
