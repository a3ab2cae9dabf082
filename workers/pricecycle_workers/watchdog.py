"""Two things that Celery's event loop is slow to notice, or never does."""

import time
from typing import Any

from celery import bootsteps
from celery.worker import state

from pricecycle_workers.broker import open_line
from pricecycle_workers.server import Server

_LOOK_SECONDS = 0.2


def watch_celery(server: Server, processes: int) -> None:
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
            return any(map(line.waiting, self._server.service.queues))
