"""Real servers for tests, on loopback, each in a temporary folder of its own."""

import os
import secrets
import shutil
import signal
import tempfile
import uuid
from pathlib import Path

import psycopg

from pricecycle_workers.local import servers
from pricecycle_workers.local.servers import free_port

__all__ = ["Postgres", "Redis", "free_port", "scratch_folder"]

MEMORY = "/dev/shm"
# Every test on PostgreSQL meets these, so that none passes by the luck of the usual defaults.
UNUSUAL = {
    "client_encoding": "LATIN1",
    "DateStyle": "SQL, DMY",
    "IntervalStyle": "sql_standard",
    "TimeZone": "<+1245>-12:45",
    "default_transaction_isolation": "serializable",
    "extra_float_digits": "-5",
    "bytea_output": "escape",
    "standard_conforming_strings": "off",
}


def scratch_folder():
    # Not under pytest's folder, which the user that runs PostgreSQL for root may not enter.
    # In memory if there is room, since a database is hundreds of files and each test makes one.
    roomy = os.access(MEMORY, os.W_OK) and shutil.disk_usage(MEMORY).free > 6 * 2**30
    return Path(tempfile.mkdtemp(prefix="pricecycle-server-", dir=MEMORY if roomy else None))


def _place():
    return scratch_folder(), free_port(), secrets.token_hex(8)


class Postgres(servers.Postgres):
    stop_signal = signal.SIGQUIT  # as a crash: the next start replays the log

    def __init__(self):
        super().__init__(*_place(), {"fsync": "off"} | UNUSUAL)

    def remove(self):
        self.stop()
        shutil.rmtree(self.folder)

    def new_database(self, encoding="UTF8"):
        """The URL of an empty database."""
        name = f"t{uuid.uuid4().hex}"
        self.execute(f"CREATE DATABASE {name} TEMPLATE template0 ENCODING '{encoding}'")
        return self.url(name)

    def execute(self, statement):
        with psycopg.connect(self.url("postgres"), autocommit=True) as server:
            server.execute(statement)

    def configure(self, url, setting):
        """As `SET x = 1` or `RESET x`, for the database. Its open sessions end."""
        name = url.rpartition("/")[2]
        self.execute(f"ALTER DATABASE {name} {setting}")
        self.execute(
            f"SELECT pg_terminate_backend(pid, 5000) FROM pg_stat_activity WHERE datname = '{name}'"
        )


class Redis(servers.Redis):
    stop_signal = signal.SIGKILL

    def __init__(self):
        super().__init__(*_place())

    def remove(self):
        self.stop()
        shutil.rmtree(self.folder)
