"""Private Redis and PostgreSQL servers, on loopback and in temporary folders.

`python -m tests.servers COMMAND…` runs a command with DATABASE_URL set to a fresh PostgreSQL.
"""

import os
import secrets
import shutil
import signal
import socket
import subprocess
import sys
import tempfile
import uuid
from contextlib import contextmanager, suppress
from pathlib import Path

import psycopg
import pytest

from tests.site import missing, wait_for


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def find_program(name):
    """Debian keeps PostgreSQL's programs off the PATH."""
    debian = sorted(Path("/usr/lib/postgresql").glob(f"*/bin/{name}"), key=lambda path: float(path.parts[-3]))
    return shutil.which(name) or (str(debian[-1]) if debian else missing(name))


class Server:
    """It can be stopped, and started again on the same port and folder."""

    def __init__(self, command, port, folder, **options):
        self.command, self.port, self.folder, self.options = list(map(str, command)), port, folder, options

    def start(self):
        with (self.folder / "server.log").open("a") as log:
            self.process = subprocess.Popen(self.command, stdout=log, stderr=log, cwd=self.folder, **self.options)
        wait_for(lambda: self.process.poll() is not None or self.answers())
        assert self.process.poll() is None, (self.folder / "server.log").read_text()

    def answers(self):
        with suppress(OSError), socket.create_connection(("127.0.0.1", self.port)):
            return True

    def stop(self, how=signal.SIGINT):
        self.process.send_signal(how)
        self.process.wait(60)

    def __enter__(self):
        self.start()
        return self

    def __exit__(self, *error):
        self.stop()


class PostgreSQL(Server):
    password = ""

    def url(self, database="postgres"):
        return f"postgresql://gaitsite:{self.password}@127.0.0.1:{self.port}/{database}"

    def answers(self):
        with suppress(psycopg.OperationalError), psycopg.connect(self.url()):
            return True

    def new_database(self, name=None):
        name = name or f"site_{uuid.uuid4().hex}"
        with psycopg.connect(self.url(), autocommit=True) as connection:
            connection.execute(f"CREATE DATABASE {name}")
        return self.url(name)


@contextmanager
def running_postgresql(password=None):
    initdb, postgres, port = find_program("initdb"), find_program("postgres"), free_port()
    password = password or secrets.token_hex(8)
    with tempfile.TemporaryDirectory(prefix="gaitsite-postgresql-") as name:
        folder, owner = Path(name), {}
        (folder / "password").write_text(password)
        if os.geteuid() == 0:  # PostgreSQL refuses to run as root
            owner = {"user": "nobody"}
            shutil.chown(folder, **owner)
        options = ["-U", "gaitsite", "-A", "scram-sha-256", "--pwfile=password", "-E", "UTF8", "--no-locale", "-N"]
        subprocess.run([initdb, "-D", "data", *options], check=True, stdout=subprocess.DEVNULL, cwd=folder, **owner)
        command = [postgres, "-D", "data", "-h", "127.0.0.1", "-p", port, "-k", "", "-F"]
        server = PostgreSQL(command, port, folder, **owner)
        server.password = password
        with server:
            yield server


@contextmanager
def running_redis(*arguments):
    with tempfile.TemporaryDirectory(prefix="gaitsite-redis-") as folder:
        port = free_port()
        command = [find_program("redis-server"), *arguments, "--bind", "127.0.0.1", "--port", port, "--dir", folder]
        with Server(command, port, Path(folder)) as server:
            yield server


@pytest.fixture(scope="session")
def postgresql():
    with running_postgresql() as server:
        yield server


@pytest.fixture
def redis():
    with running_redis() as server:
        yield server


if __name__ == "__main__":
    if len(sys.argv) < 2:
        sys.exit(__doc__)
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    with running_postgresql() as fresh:
        sys.exit(subprocess.call(sys.argv[1:], env={**os.environ, "DATABASE_URL": fresh.new_database()}))
