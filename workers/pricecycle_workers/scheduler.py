"""The scheduler: it starts the runs that are due, and judges those that may approve themselves."""

import time

from pricecycle.records.runs import Role
from pricecycle.store.sessions import service_engine
from pricecycle_workers.schedules.firings import fire_due
from pricecycle_workers.schedules.verdicts import judge_runs
from pricecycle_workers.server import Server
from pricecycle_workers.settings import ClusterSettings
from pricecycle_workers.shutdown import until_stopped

# Laying out a very large catalogue leaves its transaction idle for minutes.
_LAYOUT_IDLE_LEASES = 30


def run_scheduler(db: str, settings: ClusterSettings) -> None:
    """Serve until SIGTERM or Ctrl-C."""
    server = Server(Role.SCHEDULER, db, settings)
    idle_seconds = _LAYOUT_IDLE_LEASES * settings.lease_seconds
    patient = service_engine(server.url, server.service.name, idle_seconds)

    def fire() -> None:
        if fire_due(patient, settings.batch_size):
            server.reconciling.wake()

    server.add_chore("Starting scheduled runs", fire)
    server.add_chore("Approving runs", lambda: judge_runs(patient))
    with until_stopped():
        server.start()
        while True:
            time.sleep(settings.poll_seconds)
    server.stop()
