"""PostgreSQL and Redis from this machine's programs, on loopback, each in a folder of its own."""

import contextlib
import os
import secrets
import shutil
import signal
import socket
import subprocess
import time
from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import psycopg
import psycopg.sql
import redis

from pricecycle.common.programs import find_program
from pricecycle.errors import InputError, PricecycleError

HOST = "127.0.0.1"
_START_SECONDS = 120


def free_port() -> int:
    """One below those that clients are given, so that none takes it while its server restarts."""
    while True:
        port = secrets.choice(range(15_000, 32_000))
        with contextlib.suppress(PricecycleError):
            check_port(port)
            return port


def check_port(port: int) -> None:
    with socket.socket() as probe:
        probe.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        try:
            probe.bind((HOST, port))
        except OSError as error:
            raise PricecycleError(f"Port {port} cannot be used: {error.strerror}.") from None


def is_listening(port: int) -> bool:
    with socket.socket() as probe:
        return probe.connect_ex((HOST, port)) == 0


def write_secret(file: Path, text: str) -> None:
    file.touch(mode=0o600)
    file.write_text(text)


class Program:
    """A process with its output in a file, which can be started again."""

    user: str | None = None
    stop_signal = signal.SIGTERM
    process: subprocess.Popen[bytes] | None = None

    def __init__(self, log: Path, command: Sequence[str] = (), **options: Any) -> None:
        self.log, self._arguments, self._options_of_process = log, command, options

    @property
    def running(self) -> bool:
        return self.process is not None and self.process.poll() is None

    def spawn(self) -> None:
        with self.log.open("ab") as output:
            # In a session of its own, Ctrl-C does not stop it before its clients.
            self.process = subprocess.Popen(
                self._arguments,
                stdin=subprocess.DEVNULL,
                stdout=output,
                stderr=output,
                user=self.user,
                start_new_session=True,
                **self._options_of_process,
            )


class LocalServer(Program, ABC):
    def __init__(self, folder: Path, port: int, password: str) -> None:
        self.folder, self.port, self.password = folder.absolute(), port, password
        super().__init__(self.folder / "log", cwd=self.folder)
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)

    @abstractmethod
    def _command(self) -> Sequence[str]: ...

    @abstractmethod
    def _answers(self) -> bool: ...

    def start(self) -> None:
        self.spawn()
        self.await_answer()

    def spawn(self) -> None:
        self._arguments = self._command()
        check_port(self.port)
        super().spawn()

    def await_answer(self) -> None:
        deadline, log = time.monotonic() + _START_SECONDS, self.log
        while not self._answers():
            if not self.running or time.monotonic() > deadline:
                self.stop()
                last = log.read_text(errors="replace").strip().rpartition("\n")[2]
                raise PricecycleError(f"{type(self).__name__} did not start: {last} See {log}.")
            time.sleep(0.05)

    def stop(self, how: signal.Signals | None = None) -> None:
        if self.process:
            self.process.send_signal(how or self.stop_signal)
            self.process.wait()


class Postgres(LocalServer):
    stop_signal = signal.SIGINT  # SIGTERM would wait for every client to leave

    def __init__(
        self, folder: Path, port: int, password: str, options: Mapping[str, str] | None = None
    ) -> None:
        super().__init__(folder, port, password)
        self._options = dict(options or {})
        if os.geteuid() == 0:  # PostgreSQL refuses to run as root
            self.user = "nobody"
            if closed := [each for each in self.folder.parents if not each.stat().st_mode & 0o001]:
                raise InputError(
                    f"Under root, PostgreSQL runs as nobody, who may not enter {closed[-1]}. "
                    "Choose another folder, or another user."
                )
            shutil.chown(self.folder, self.user)

    def url(self, database: str) -> str:
        return f"postgresql://pricecycle:{self.password}@{HOST}:{self.port}/{database}"

    def ensure_database(self, name: str) -> str:
        """Returns its URL."""
        with psycopg.connect(self.url("postgres"), autocommit=True) as server:
            if not server.execute("SELECT FROM pg_database WHERE datname = %s", [name]).rowcount:
                quoted = psycopg.sql.Identifier(name)
                server.execute(psycopg.sql.SQL("CREATE DATABASE {}").format(quoted))
        return self.url(name)

    def _command(self) -> Sequence[str]:
        data = self.folder / "data"
        if not data.exists():
            self._create(data)
        options = {"listen_addresses": HOST, "unix_socket_directories": ""} | self._options
        settings = [f"--{name}={value}" for name, value in options.items()]
        return [find_program("postgres"), "-D", str(data), "-p", str(self.port), *settings]

    def _create(self, data: Path) -> None:
        password = self.folder / "password"
        write_secret(password, self.password)
        if self.user:
            shutil.chown(password, self.user)
        command = [find_program("initdb"), "-D", str(data), "-U", "pricecycle", "-E", "UTF8"]
        command += ["--locale=C", "--auth=scram-sha-256", f"--pwfile={password}"]
        command += ["--no-sync"] if self._options.get("fsync") == "off" else []
        made = subprocess.run(
            command, user=self.user, cwd=self.folder, capture_output=True, text=True, check=False
        )
        password.unlink()
        if made.returncode:
            raise PricecycleError(f"initdb failed: {made.stderr.strip()}")

    def _answers(self) -> bool:
        try:
            psycopg.connect(self.url("postgres"), connect_timeout=2).close()
        except psycopg.OperationalError:
            return False
        return True


class Redis(LocalServer):
    """It keeps nothing on disk, since the store knows all that it holds."""

    @property
    def url(self) -> str:
        return f"redis://:{self.password}@{HOST}:{self.port}/0"

    def client(self) -> redis.Redis:
        return redis.Redis.from_url(self.url, socket_timeout=2)

    def _command(self) -> Sequence[str]:
        lines = [f"bind {HOST}", f"port {self.port}", f"requirepass {self.password}", 'save ""']
        write_secret(self.folder / "redis.conf", "\n".join(lines))
        return [find_program("redis-server"), str(self.folder / "redis.conf")]

    def _answers(self) -> bool:
        try:
            with self.client() as client:
                return bool(client.ping())
        except redis.RedisError:
            return False
