"""The servers and services together: started in order, restarted if they die, stopped in order."""

import fcntl
import os
import secrets
import signal
import subprocess
import sys
import time
from pathlib import Path
from urllib.parse import urlsplit

from sqlalchemy import Engine

from pricecycle.errors import ConflictError, InputError, PricecycleError
from pricecycle.records.runs import Role
from pricecycle.store.engine import connect, reading
from pricecycle.store.heartbeats import live_services
from pricecycle.store.schema import upgrade
from pricecycle_workers.local.leftovers import end_leftovers, note_processes
from pricecycle_workers.local.servers import (
    HOST,
    LocalServer,
    Postgres,
    Redis,
    check_port,
    free_port,
    is_listening,
    write_secret,
)
from pricecycle_workers.logs import log, start_logging
from pricecycle_workers.settings import ClusterSettings

_STOP_SECONDS = 60


class _Service:
    stop_signal = signal.SIGTERM

    def __init__(self, arguments: list[str], environment: dict[str, str], log_file: Path) -> None:
        self._arguments, self._environment, self.log_file = arguments, environment, log_file
        self.process: subprocess.Popen[bytes] | None = None

    @property
    def running(self) -> bool:
        return self.process is not None and self.process.poll() is None

    def spawn(self) -> None:
        with self.log_file.open("ab") as output:
            self.process = subprocess.Popen(
                [sys.executable, "-m", "pricecycle", *self._arguments],
                env=os.environ | self._environment,
                stdin=subprocess.DEVNULL,
                stdout=output,
                stderr=output,
                start_new_session=True,
            )


class Stack:
    def __init__(
        self, folder: Path, workers: int, flower_port: int, settings: ClusterSettings
    ) -> None:
        folder.mkdir(parents=True, exist_ok=True)
        self.env_file, self._settings = folder.absolute() / "env", settings
        self._lock = (folder / "lock").open("w")
        try:
            fcntl.flock(self._lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            raise ConflictError(f"A stack is already running in {folder}.") from None
        self._noted, self._flower_port = folder / "processes", flower_port
        environment = _environment(self.env_file)
        store, broker = (urlsplit(environment[f"PRICECYCLE_{name}"]) for name in ("DB", "BROKER"))
        self._postgres = Postgres(folder / "postgres", store.port or 0, store.password or "")
        self._redis = Redis(folder / "redis", broker.port or 0, broker.password or "")
        worker = ["worker", "--concurrency", str(max(settings.processes // workers, 1))]
        commands = {f"worker-{number + 1}": worker for number in range(workers)}
        commands |= {"scheduler": ["scheduler"], "flower": ["flower", "--port", str(flower_port)]}
        self._services = {
            name: _Service(arguments, environment, folder / f"{name}.log")
            for name, arguments in commands.items()
        }

    def start(self) -> None:
        """Returns once every service is ready."""
        start_logging(self._settings, self._postgres.password)
        end_leftovers(self._noted, _STOP_SECONDS)
        check_port(self._flower_port)
        self._start(self._postgres)
        self._start(self._redis)
        engine = connect(self._postgres.ensure_database("pricecycle"))
        upgrade(engine)
        before = _heartbeats(engine)  # those of a killed stack last for a lease
        for service in self._services.values():
            self._start(service)
        beating = len(self._services) - 1  # Flower has no heartbeat
        while len(_heartbeats(engine) - before) < beating or not is_listening(self._flower_port):
            time.sleep(0.2)
            for name, service in self._services.items():
                if not service.running:
                    raise PricecycleError(f"The {name} did not start. See {service.log_file}.")
        engine.dispose()

    def keep_running(self) -> None:
        parts: dict[str, LocalServer | _Service]
        parts = {"PostgreSQL": self._postgres, "Redis": self._redis, **self._services}
        while True:
            time.sleep(self._settings.poll_seconds)
            for name, part in parts.items():
                if not part.running:
                    log.warning("%s has stopped, and is started again.", name)
                    try:
                        self._start(part)
                    except PricecycleError as error:
                        log.error("%s", error)

    def _start(self, part: LocalServer | _Service) -> None:
        part.spawn()
        parts: list[LocalServer | _Service]
        parts = [*self._services.values(), self._redis, self._postgres]
        note_processes(self._noted, [(p.process.pid, p.stop_signal) for p in parts if p.process])
        if isinstance(part, LocalServer):
            part.await_answer()

    def stop(self) -> None:
        processes = [service.process for service in self._services.values() if service.process]
        try:
            for process in processes:
                process.terminate()
            deadline = time.monotonic() + _STOP_SECONDS
            while any(each.poll() is None for each in processes) and time.monotonic() < deadline:
                time.sleep(0.1)
        finally:
            for process in processes:
                process.kill()
            self._redis.stop()
            self._postgres.stop()
            self._lock.close()


def _heartbeats(engine: Engine) -> set[str]:
    with reading(engine) as connection:
        return {service.name for role in Role for service in live_services(connection, role)}


def _environment(file: Path) -> dict[str, str]:
    """Passwords and ports are drawn once, and kept in a file that a shell can read."""
    if not file.exists():
        store, broker, flower = (secrets.token_hex(16) for _ in range(3))
        write_secret(
            file,
            f"export PRICECYCLE_DB=postgresql://pricecycle:{store}@{HOST}:{free_port()}/pricecycle\n"
            f"export PRICECYCLE_BROKER=redis://:{broker}@{HOST}:{free_port()}/0\n"
            f"export PRICECYCLE_FLOWER_LOGIN=admin:{flower}\n",
        )
    lines = (line.removeprefix("export ").partition("=") for line in file.read_text().splitlines())
    found = {name: value for name, _, value in lines if name.startswith("PRICECYCLE_")}
    if not {"PRICECYCLE_DB", "PRICECYCLE_BROKER"} <= found.keys():
        raise InputError(f"{file} is not the file of a stack. Choose another folder.")
    return found
