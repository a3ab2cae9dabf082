"""A worker: Celery's pool of processes, with the chores of a server in its parent."""

import logging
import os
import time
import warnings
from collections import deque
from collections.abc import Sequence
from contextlib import AbstractContextManager, redirect_stderr
from pathlib import Path
from typing import Any

import billiard
import numba
from celery import bootsteps, signals
from celery.exceptions import SecurityWarning, TimeLimitExceeded, WorkerLostError
from celery.utils.log import LoggingProxy
from celery.worker import state

from pricecycle.common.memory import spare_from_collector
from pricecycle.errors import PricecycleError
from pricecycle.records.runs import Role, UnitState
from pricecycle.store.engine import reading
from pricecycle.store.units import list_units
from pricecycle_workers.broker import open_line, waiting_in
from pricecycle_workers.reconciler import take_back
from pricecycle_workers.server import Server
from pricecycle_workers.settings import ClusterSettings
from pricecycle_workers.tasks import add_tasks

_LOOK_SECONDS = 0.2


def run_worker(db: str, settings: ClusterSettings, queues: Sequence[str], processes: int) -> int:
    """Serve until SIGTERM or Ctrl-C, finish the units in hand, and return an exit status."""
    if billiard.get_start_method() != "fork":
        raise PricecycleError(
            "A worker forks its processes, and this system spawns them, as macOS and Windows do. "
            "Run the workers on Linux or with Compose. `pricecycle run` needs none."
        )
    server = Server(Role.WORKER, db, settings, queues)
    # numba takes a second to set itself up. Children that are forked after that start at once.
    numba.njit(lambda: None)()
    add_tasks(server.app, server.url, server.service.name, settings)
    signals.task_failure.connect(_Deaths(server).report, weak=False)
    watch_celery(server, processes)
    for chore in server.chores:
        # A child that is forked during a round would inherit whatever locks the round holds.
        busy = chore.busy
        os.register_at_fork(
            before=busy.acquire, after_in_parent=busy.release, after_in_child=busy.release
        )
    # With any receiver of this signal, Celery leaves logging as it is.
    signals.setup_logging.connect(lambda **_: None, weak=False)
    warnings.simplefilter("ignore", SecurityWarning)  # its advice names an option that we lack
    signals.worker_ready.connect(lambda **_: server.start(), weak=False)
    worker = server.app.Worker(
        hostname=f"worker@{server.service.name}",
        queues=list(queues),
        concurrency=processes,
        pool_cls="prefork",
        without_gossip=True,
        without_mingle=True,
        quiet=True,
    )
    spare_from_collector()  # Celery collects before each fork
    try:
        with _printing_to_log():
            worker.start()
    finally:
        server.stop()
    return int(worker.exitcode or 0)


def _printing_to_log() -> AbstractContextManager[object]:
    """Celery's parts print a few lines directly, which would break a log of JSON."""
    with Path(os.devnull).open("w") as nowhere:
        os.dup2(nowhere.fileno(), 1)  # only its note on shutting down goes there
    return redirect_stderr(LoggingProxy(logging.getLogger("celery"), logging.WARNING))


class _Deaths:
    """Takes back the unit of a child that died, without waiting for its lease to run out."""

    def __init__(self, server: Server) -> None:
        self._server = server
        self._reported: deque[tuple[int, str]] = deque()
        self._chore = server.add_chore("Taking back units", self._take_back)

    def report(self, exception: BaseException, kwargs: dict[str, Any], **_: Any) -> None:
        if isinstance(exception, WorkerLostError):
            how = str(exception).partition(": ")[2].partition(" Job")[0].rstrip(".")
            self._reported.append((kwargs["unit"], f"its process died with {how}"))
        elif isinstance(exception, TimeLimitExceeded):
            self._reported.append((kwargs["unit"], "it took longer than PRICECYCLE_UNIT_SECONDS"))
        self._chore.wake()

    def _take_back(self) -> None:
        server = self._server
        while self._reported:
            unit_id, why = self._reported[0]
            with reading(server.engine) as connection:
                held = list_units(connection, id=unit_id, state=UnitState.RUNNING)
            for claim in held:
                if str(claim.holder).startswith(f"{server.service.name}/"):
                    take_back(server.engine, claim, why)
            self._reported.popleft()
            server.reconciling.wake()


def watch_celery(server: Server, processes: int) -> None:
    """Two things that Celery's event loop is slow to notice, or never does."""
    hearing = _Hearing(server, processes)
    server.add_chore("Listening to the broker", hearing.check)

    class Watchdog(bootsteps.StartStopStep):
        def register_with_event_loop(self, worker: Any, hub: Any) -> None:
            """Called for each new connection to the broker."""
            hearing.waiting_since = None
            hub.call_repeatedly(_LOOK_SECONDS, hearing.drop_if_deaf)
            # Celery often looks at a dying child too early, and then not again for five seconds.
            hub.call_repeatedly(_LOOK_SECONDS, worker.pool.maintain_pool)

    server.app.steps["worker"].add(Watchdog)


class _Hearing:
    """A connection that died without a word shows as messages that wait while we stand idle."""

    def __init__(self, server: Server, processes: int) -> None:
        self._server, self._processes = server, processes
        self._taken = 0
        self.waiting_since: float | None = None

    def check(self) -> None:
        before, self._taken = self._taken, state.all_total_count[0]
        idle = before == self._taken and len(state.reserved_requests) < self._processes
        if idle and self._messages_wait():
            self.waiting_since = self.waiting_since or time.monotonic()
        else:
            self.waiting_since = None

    def drop_if_deaf(self) -> None:
        since = self.waiting_since
        if since and time.monotonic() - since > self._server.settings.lease_seconds:
            raise ConnectionError("Messages wait in the broker, but none arrives.")

    def _messages_wait(self) -> bool:
        with open_line(self._server.app) as line:
            return any(waiting_in(line, queue) for queue in self._server.service.queues)
