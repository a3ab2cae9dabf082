"""A worker: Celery's pool of processes, with the chores of a server in its parent."""

import gc
import logging
import os
import warnings
from collections import deque
from collections.abc import Sequence
from contextlib import AbstractContextManager, redirect_stderr
from pathlib import Path
from typing import Any

import numba
from celery import signals
from celery.exceptions import SecurityWarning, TimeLimitExceeded, WorkerLostError
from celery.utils.log import LoggingProxy

from pricecycle.records.runs import Role, UnitState
from pricecycle.store.engine import reading
from pricecycle.store.units import list_units
from pricecycle_workers.reconciler import take_back
from pricecycle_workers.server import Server
from pricecycle_workers.settings import ClusterSettings
from pricecycle_workers.tasks import add_tasks
from pricecycle_workers.watchdog import watch_celery


def run_worker(db: str, settings: ClusterSettings, queues: Sequence[str], processes: int) -> int:
    """Serve until SIGTERM or Ctrl-C, finish the units in hand, and return an exit status."""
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
    gc.freeze()  # Celery collects before each fork, which is slow and unshares the parent's memory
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
