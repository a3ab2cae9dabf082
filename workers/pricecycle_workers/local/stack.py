"""The servers and services together: started in order, restarted if they die, stopped in order."""

import contextlib
import fcntl
import json
import os
import secrets
import signal
import sys
import time
from collections.abc import Iterable
from pathlib import Path
from urllib.parse import urlsplit

import psutil
from sqlalchemy import Engine

from pricecycle.errors import ConflictError, InputError, PricecycleError
from pricecycle.records.runs import Role
from pricecycle.store.engine import connect, reading
from pricecycle.store.heartbeats import live_services
from pricecycle.store.schema import upgrade
from pricecycle_workers.local.servers import (
    HOST,
    LocalServer,
    Postgres,
    Program,
    Redis,
    check_port,
    free_port,
    is_listening,
    write_secret,
)
from pricecycle_workers.logs import log, start_logging
from pricecycle_workers.settings import ClusterSettings

_STOP_SECONDS = 60
_WEB_PORT, _GREETING = 8000, "The app is at "
_US = (sys.executable, "-m", "pricecycle")


class Stack:
    def __init__(
        self,
        folder: Path,
        workers: int,
        flower_port: int,
        web_port: int | None,
        settings: ClusterSettings,
    ) -> None:
        folder.mkdir(parents=True, exist_ok=True)
        self.env_file, self._settings = folder.absolute() / "env", settings
        self._lock = (folder / "lock").open("w")
        try:
            fcntl.flock(self._lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            raise ConflictError(f"A stack is already running in {folder}.") from None
        self._noted = folder / "processes"
        web_port = web_port or (free_port() if is_listening(_WEB_PORT) else _WEB_PORT)
        self._ports = (flower_port, web_port)
        environment = _environment(self.env_file)
        store, broker = (urlsplit(environment[f"PRICECYCLE_{name}"]) for name in ("DB", "BROKER"))
        self._postgres = Postgres(folder / "postgres", store.port or 0, store.password or "")
        self._redis = Redis(folder / "redis", broker.port or 0, broker.password or "")
        worker = ["worker", "--concurrency", str(max(settings.processes // workers, 1))]
        commands = {f"worker-{number + 1}": worker for number in range(workers)}
        commands |= {"scheduler": ["scheduler"], "flower": ["flower", "--port", str(flower_port)]}
        commands["web"] = ["serve", "--port", str(web_port)]
        self._services = {
            name: Program(folder / f"{name}.log", [*_US, *arguments], env=os.environ | environment)
            for name, arguments in commands.items()
        }

    def start(self) -> None:
        """Returns once every service is ready."""
        start_logging(self._settings, self._postgres.password)
        end_leftovers(self._noted, _STOP_SECONDS)
        for port in self._ports:
            check_port(port)
        self._start(self._postgres)
        self._start(self._redis)
        engine = connect(self._postgres.ensure_database("pricecycle"))
        upgrade(engine)
        before = _heartbeats(engine)  # those of a killed stack last for a lease
        for service in self._services.values():
            self._start(service)
        beating = len(self._services) - len(self._ports)  # Flower and the app have no heartbeat
        while len(_heartbeats(engine) - before) < beating or not self._answers():
            time.sleep(0.2)
            for name, service in self._services.items():
                if not service.running:
                    raise PricecycleError(f"The {name} did not start. See {service.log}.")
        engine.dispose()

    def web_greeting(self) -> str:
        """What the app said as it started, with its one-time link if there are no users."""
        log = self._services["web"].log.read_text(errors="replace")
        return _GREETING + log.rpartition(_GREETING)[2].partition("\n")[0]

    def _answers(self) -> bool:
        return all(map(is_listening, self._ports))

    def keep_running(self) -> None:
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

    def _start(self, part: Program) -> None:
        part.spawn()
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


def note_processes(file: Path, processes: Iterable[tuple[int, signal.Signals]]) -> None:
    """So that the next stack can end what a killed one left: each pid in turn, by its signal."""
    draft = file.with_suffix(".new")
    draft.write_text(json.dumps([(pid, _started(pid), how) for pid, how in processes]))
    draft.replace(file)


def end_leftovers(file: Path, seconds: float) -> None:
    """A process is known by its start as well, since its pid may have gone to another."""
    for pid, started, how in json.loads(file.read_text() or "[]") if file.exists() else []:
        if started and _started(pid) == started:
            log.warning("Stopping process %d, a server or service that a killed stack left.", pid)
            for each in (how, signal.SIGKILL):
                _signal_and_wait(pid, started, each, seconds)


def _signal_and_wait(pid: int, started: float, how: int, seconds: float) -> None:
    # psutil's own wait never ends for an orphan that no init process reaps.
    deadline = time.monotonic() + seconds
    if _started(pid) == started:
        with contextlib.suppress(ProcessLookupError):
            os.kill(pid, how)
    while _started(pid) == started and time.monotonic() < deadline:
        time.sleep(0.05)


def _started(pid: int) -> float | None:
    with contextlib.suppress(psutil.Error):
        process = psutil.Process(pid)
        if process.status() != psutil.STATUS_ZOMBIE:
            return float(process.create_time())
    return None
