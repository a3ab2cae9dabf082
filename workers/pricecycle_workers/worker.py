"""A worker: Celery's pool of processes, with the chores of a server in its parent."""

import os
import time
import warnings
from collections import deque
from collections.abc import Sequence
from typing import Any

import numba
from billiard.util import get_logger as pool_logger
from celery import bootsteps, signals
from celery.exceptions import SecurityWarning, WorkerLostError
from celery.worker import state
from kombu.asynchronous import get_event_loop

from pricecycle.cycle.leases import running_claims
from pricecycle.store.engine import reading
from pricecycle.store.models.cluster import Role
from pricecycle.store.models.runs import UnitRow
from pricecycle_workers.broker import open_line
from pricecycle_workers.logs import log
from pricecycle_workers.reconciling import take_back
from pricecycle_workers.serving import Server
from pricecycle_workers.settings import ClusterSettings
from pricecycle_workers.tasks import add_tasks

_REAP_SECONDS = 0.2


def run_worker(db: str, settings: ClusterSettings, queues: Sequence[str], processes: int) -> int:
    """Serve until SIGTERM or Ctrl-C, finish the units in hand, and return an exit status."""
    server = Server(Role.WORKER, db, settings, queues)
    # numba takes a second to set itself up. Children that are forked after that start at once.
    numba.njit(lambda: None)()
    add_tasks(server.app, server.url, server.service.name, settings)
    signals.task_failure.connect(_Deaths(server).report, weak=False)
    server.add_chore("Listening to the broker", _Hearing(server, processes).check)
    for chore in server.chores:
        # A child that is forked during a round would inherit whatever locks the round holds.
        busy = chore.busy
        os.register_at_fork(
            before=busy.acquire, after_in_parent=busy.release, after_in_child=busy.release
        )
    # With any receiver of this signal, Celery leaves logging as it is.
    signals.setup_logging.connect(lambda **_: None, weak=False)
    pool_logger().propagate = True
    warnings.simplefilter("ignore", SecurityWarning)  # its advice names an option that we lack
    server.app.steps["worker"].add(_Reaping)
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
    try:
        worker.start()
    finally:
        server.stop()
    return int(worker.exitcode or 0)


class _Reaping(bootsteps.Step):
    """Celery often looks at a dying child too early, and then not again for five seconds."""

    def register_with_event_loop(self, worker: Any, hub: Any) -> None:
        hub.call_repeatedly(_REAP_SECONDS, worker.pool.maintain_pool)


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
            self._chore.wake()

    def _take_back(self) -> None:
        server = self._server
        ours = UnitRow.holder.startswith(f"{server.service.name}/", autoescape=True)
        while self._reported:
            unit_id, why = self._reported[0]
            with reading(server.engine) as connection:
                held = running_claims(connection, UnitRow.id == unit_id, ours)
            for claim, _ in held:
                take_back(server.engine, claim, why)
            self._reported.popleft()
            server.reconciling.wake()


class _Hearing:
    """Celery waits for ever on a connection that died without a word. This makes it reconnect."""

    def __init__(self, server: Server, processes: int) -> None:
        self._server, self._processes = server, processes
        self._taken, self._last_heard = 0, time.monotonic()

    def check(self) -> None:
        taken, since = state.all_total_count[0], self._last_heard
        idle = taken == self._taken and len(state.reserved_requests) < self._processes
        self._taken, self._last_heard = taken, time.monotonic()
        if not idle or not self._messages_wait():
            return
        if self._last_heard - since < self._server.settings.lease_seconds:
            self._last_heard = since
        else:
            log.warning("Messages wait, but none arrives. Reconnecting to the broker.")
            get_event_loop().call_soon(_drop_connection)

    def _messages_wait(self) -> bool:
        with open_line(self._server.app) as line:
            return any(map(line.waiting, self._server.service.queues))


def _drop_connection() -> None:
    raise ConnectionError("The broker has gone quiet.")
