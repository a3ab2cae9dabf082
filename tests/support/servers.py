"""Real servers for tests, on loopback, each in a temporary folder of its own."""

import os
import secrets
import shutil
import signal
import tempfile
import uuid
from pathlib import Path

from pricecycle_workers.local import servers
from pricecycle_workers.local.servers import free_port

__all__ = ["Postgres", "Redis", "free_port", "scratch_folder"]

MEMORY = "/dev/shm"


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
        super().__init__(*_place(), {"fsync": "off"})

    def remove(self):
        self.stop()
        shutil.rmtree(self.folder)

    def new_database(self):
        """The URL of an empty database."""
        return self.ensure_database(f"t{uuid.uuid4().hex}")


class Redis(servers.Redis):
    stop_signal = signal.SIGKILL

    def __init__(self):
        super().__init__(*_place())

    def remove(self):
        self.stop()
        shutil.rmtree(self.folder)
