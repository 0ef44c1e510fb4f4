"""Fixtures for the service: databases, applications, and real server processes on loopback."""

import json
import os
import secrets
import signal
import subprocess
import sys
import time
from contextlib import suppress

import pytest
import requests
import sqlalchemy as sa

from failfit.app import create_app

TOKEN = "a-token-for-the-tests"


def until(condition, seconds=90):
    """The condition's first true value. The limit is generous, for a machine that is busy with other tests."""
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, "it did not happen in time"
        time.sleep(0.02)
    return value


@pytest.fixture
def postgresql():
    """The URL of a fresh database, on the server that FAILFIT_TEST_POSTGRESQL names."""
    if not (server := os.environ.get("FAILFIT_TEST_POSTGRESQL")):
        pytest.skip("needs PostgreSQL: run the tests under .ci/with-postgresql, or set FAILFIT_TEST_POSTGRESQL")
    url, name = sa.make_url(server), f"failfit_{secrets.token_hex(6)}"
    engine = sa.create_engine(url.set(drivername="postgresql+psycopg"), isolation_level="AUTOCOMMIT")
    with engine.connect() as connection:
        connection.exec_driver_sql(f"CREATE DATABASE {name}")
        yield url.set(database=name).render_as_string(hide_password=False)
        connection.exec_driver_sql(f"DROP DATABASE {name} WITH (FORCE)")
    engine.dispose()


@pytest.fixture(params=["sqlite", "postgresql"])
def backend(request, monkeypatch):
    """Runs a test on each database."""
    if request.param == "postgresql":
        monkeypatch.setenv("FAILFIT_DATABASE_URL", request.getfixturevalue("postgresql"))
    return request.param


@pytest.fixture
def make_client(monkeypatch):
    """A test client of a new application, with settings such as `max_jobs=1`."""
    apps = []

    def make(**settings):
        for name, value in settings.items():
            monkeypatch.setenv(f"FAILFIT_{name.upper()}", str(value))
        apps.append(create_app())
        return apps[-1].test_client()

    yield make
    for app in apps:
        app.extensions["failfit"].close()


@pytest.fixture
def client(make_client):
    return make_client()


@pytest.fixture
def kept(backend, make_client):
    """A client on each database."""
    return make_client()


def service_of(client):
    return client.application.extensions["failfit"]


class Server:
    """`failfit serve` on a free port."""

    def __init__(self, folder, **settings):
        self._log = folder / f"server-{secrets.token_hex(4)}.log"
        environment = os.environ | {f"FAILFIT_{name.upper()}": str(value) for name, value in settings.items()}
        command = [sys.executable, "-c", "from failfit.app.cli import main; main()", "serve", "--port", "0"]
        with self._log.open("wb") as log:
            self.process = subprocess.Popen(command, env=environment, stdout=subprocess.PIPE, stderr=log, cwd=folder)
        announced = self.process.stdout.readline().decode()
        assert "serving on" in announced, self._log.read_text()
        self.url = announced.split()[-1]

    def ask(self, method, path, **more):
        with requests.Session() as session:
            session.trust_env = False  # no proxy
            return session.request(method, self.url + path, timeout=90, **more)

    def get(self, path, **more):
        return self.ask("GET", path, **more)

    def post(self, path, **more):
        return self.ask("POST", path, **more)

    def events(self, name=None):
        lines = [json.loads(line) for line in self._log.read_text().split("\n")[:-1]]
        return [line for line in lines if name in (None, line["event"])]

    def worker(self, number):
        """The process id of the server's nth worker, which is frozen before it can do its work."""
        pid = until(lambda: self.events("worker_started")[number - 1 : number])[0]["pid"]
        os.kill(pid, signal.SIGSTOP)
        return pid

    def ended(self, job, seconds=90):
        return until(lambda: (found := self.get(f"/api/v1/jobs/{job['id']}").json())["finished_at"] and found, seconds)

    def stop(self):
        self.process.terminate()
        with suppress(subprocess.TimeoutExpired):
            self.process.wait(30)
        self.process.kill()
        self.process.communicate()


@pytest.fixture
def start_server(tmp_path):
    servers = []

    def start(**settings):
        servers.append(Server(tmp_path, **settings))
        return servers[-1]

    yield start
    for server in servers:
        server.stop()
