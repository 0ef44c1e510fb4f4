"""The service under a production WSGI server."""

from collections.abc import Callable

from waitress.server import create_server

from failfit.app.service.factory import create_app
from failfit.models.errors import InputError


def serve(host: str, port: int, on_ready: Callable[[str], None]) -> None:
    try:
        server = create_server(create_app(), host=host, port=port, ident="failfit")
    except (OSError, ValueError) as error:
        raise InputError(f"Cannot listen on {host}:{port} ({error}). Choose another host or port.") from None
    bound = getattr(server, "effective_port", port)
    on_ready(f"http://{f'[{host}]' if ':' in host else host}:{bound}")
    server.run()
