from tests.servers import backend, client, kept, make_client, postgresql, start_server  # noqa: F401
