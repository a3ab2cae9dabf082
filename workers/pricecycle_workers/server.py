"""What workers and schedulers have in common: a name, a heartbeat, and the care of all runs."""

import contextlib
import os
import secrets
import socket
import time
from collections.abc import Callable, Sequence
from dataclasses import replace

from celery import Celery
from sqlalchemy import URL

from pricecycle.common.release import release
from pricecycle.errors import explain_error
from pricecycle.records.runs import Role
from pricecycle.store.addresses import parse_url
from pricecycle.store.engine import OUTAGES, service_engine, writing
from pricecycle.store.heartbeats import Service, beat, sign_off
from pricecycle.store.schema import open_store
from pricecycle_workers.broker import celery_app, refuse_unfit_broker
from pricecycle_workers.chores import Chore
from pricecycle_workers.logs import log, start_logging
from pricecycle_workers.reconciler import Reconciler
from pricecycle_workers.settings import ClusterSettings
from pricecycle_workers.webhook import Alarms, send_notices

_BEATS_PER_LEASE = 4
# With the pids, a name must fit the 63 bytes of a PostgreSQL session's name.
_HOST_LETTERS = 30


class Server:
    def __init__(
        self, role: Role, db: str, settings: ClusterSettings, queues: Sequence[str] = ()
    ) -> None:
        self.settings, self.url = settings, parse_url(db)
        self.app: Celery = celery_app(settings)
        password = self.url.password or self.url.normalized_query.get("password", [None])[0]
        start_logging(settings, password)
        refuse_unfit_broker(self.app)
        _wait_for_store(self.url, settings)
        host = socket.gethostname()
        # In containers the pid is always 1, and a restart keeps the host's name.
        name = f"{host[:_HOST_LETTERS]}-{os.getpid()}-{secrets.token_hex(2)}"
        self.service = Service(name, role, host, release(), list(queues))
        self.engine = service_engine(self.url, name, settings.lease_seconds)
        self.chores = [
            Chore("The heartbeat", self._beat, settings.lease_seconds / _BEATS_PER_LEASE)
        ]
        self.reconciling = self.add_chore(
            "Reconciling", Reconciler(self.engine, self.app, settings).reconcile
        )
        if settings.webhook:
            webhook = settings.webhook.get_secret_value()
            self.add_chore("The webhook", lambda: send_notices(self.engine, webhook, settings))
            alarms = Alarms(self.engine, self._beat, self.service.name, webhook, settings)
            self.chores.append(Chore("The alarm", alarms.check, settings.lease_seconds))

    def add_chore(self, name: str, work: Callable[[], object]) -> Chore:
        self.chores.append(Chore(name, work, self.settings.poll_seconds))
        return self.chores[-1]

    def start(self) -> None:
        with contextlib.suppress(*OUTAGES):
            self._beat()
        for chore in self.chores:
            chore.start()
        log.info("The %s %s is ready.", self.service.role, self.service.name)

    def stop(self) -> None:
        for chore in self.chores:
            chore.stop()
        with contextlib.suppress(*OUTAGES), writing(self.engine) as connection:
            sign_off(connection, self.service)
        log.info("The %s %s has stopped.", self.service.role, self.service.name)

    def _beat(self) -> None:
        failing = (chore for chore in self.chores[1:] if chore.trouble)
        trouble = next(
            (f"{c.name} fails on {self.service.host}: {c.trouble}" for c in failing), None
        )
        with writing(self.engine) as connection:
            beat(connection, replace(self.service, trouble=trouble), self.settings.lease_seconds)


def _wait_for_store(url: URL, settings: ClusterSettings) -> None:
    """After a power cut, a service may well be up before its store."""
    said = None
    while True:
        try:
            return open_store(url).dispose()
        except OUTAGES as error:
            if (trouble := explain_error(error)) != said:
                log.warning("Waiting for the store: %s", trouble)
            said = trouble
            time.sleep(settings.poll_seconds)
