"""A cluster of real processes on real servers, with a small shop in its store."""

import contextlib
import os
import signal
import subprocess
import time
from unittest.mock import patch

from pandas.testing import assert_frame_equal
from sqlalchemy import select

from pricecycle.records.runs import LIVE
from pricecycle.review.tables import fit_table
from pricecycle.store.engine import OUTAGES, reading
from pricecycle.store.models.runs import UnitRow
from pricecycle.store.runs import find_run
from pricecycle.store.schema import open_store
from tests.support.cli import call
from tests.support.forking import ROOT, Forked
from tests.support.shops import prices_of, run_here, stock_the_store

QUICK = {
    "PRICECYCLE_BATCH_SIZE": "8",
    "PRICECYCLE_LEASE_SECONDS": "2",
    "PRICECYCLE_POLL_SECONDS": "0.2",
}
# Enough to compile every kernel on a busy machine.
PATIENCE_SECONDS = 240


def until(condition, seconds=PATIENCE_SECONDS):
    """The first true value of `condition`. The limit only keeps a failing test from hanging."""
    deadline, pause = time.monotonic() + seconds, 0.02
    while time.monotonic() < deadline:
        with contextlib.suppress(*OUTAGES):
            if value := condition():
                return value
        time.sleep(pause := min(1.5 * pause, 0.2))
    raise TimeoutError("the cluster did not get there")


def units_of(engine, run_id, **having):
    with reading(engine) as connection:
        query = select(UnitRow).filter_by(run_id=run_id, **having).order_by(UnitRow.id)
        return connection.execute(query).all()


def run_now(engine, run_id):
    with reading(engine) as connection:
        return find_run(connection, run_id)


def assert_same_results(engine, run, other):
    assert (run.status, run.totals) == (other.status, other.totals)
    assert_frame_equal(prices_of(engine, run), prices_of(engine, other), check_exact=True)
    with reading(engine) as connection:
        fits = [fit_table(connection, each) for each in (run, other)]
    assert_frame_equal(*fits, check_exact=True)


class Cluster:
    def __init__(self, postgres, redis, folder, settings=QUICK):
        self.postgres, self.redis, self.folder = postgres, redis, folder
        self.url = postgres.new_database()
        self.engine = open_store(self.url)
        self.environment = {"PRICECYCLE_DB": self.url, "PRICECYCLE_BROKER": redis.url} | settings
        self.processes = []
        stock_the_store(self.engine)
        self.undisturbed = run_here(self.engine)

    def spawn(self, command, environment):
        """Start a process in a group of its own. What it prints is in `log_of` it."""
        with self._new_log().open("a") as file:
            process = subprocess.Popen(
                list(map(str, command)),
                env=os.environ | environment,
                stdout=file,
                stderr=file,
                cwd=ROOT,
                start_new_session=True,
            )
        self.processes.append(process)
        return process

    def start(self, *arguments, rigged=False, sign="is ready", **environment):
        """Start a command without the cost of its imports, and wait until it is ready."""
        module = "tests.workers.rigged" if rigged else "pricecycle.cli"
        environment = os.environ | self.environment | {"RIG": str(self.folder)} | environment
        self.processes.append(Forked(module, [*map(str, arguments)], environment, self._new_log()))
        return self.ready(self.processes[-1], sign)

    def _new_log(self):
        log = self.folder / f"{len(self.processes)}.log"
        log.touch()
        return log

    def ready(self, process, sign="is ready"):
        until(lambda: sign in self.log_of(process) or process.poll() is not None)
        assert process.poll() is None, self.log_of(process)
        return process

    def log_of(self, process):
        return (self.folder / f"{self.processes.index(process)}.log").read_text()

    def kill(self, process):
        if process.poll() is None:
            with contextlib.suppress(ProcessLookupError):
                os.killpg(process.pid, signal.SIGKILL)
            process.kill()  # in case it has no group yet
            process.wait()

    def close(self):
        for process in self.processes:
            self.kill(process)
        self.engine.dispose()

    def cli(self, *arguments, expect=0, **environment):
        with patch.dict(os.environ, self.environment | environment):
            return call(*arguments, expect=expect)

    def submit(self, **environment):
        return self.cli("submit", "--json", **environment).json["run_id"]

    def ended(self, run_id, seconds=PATIENCE_SECONDS):
        until(lambda: run_now(self.engine, run_id).status not in LIVE, seconds)
        return run_now(self.engine, run_id)

    def assert_undisturbed(self, run_id):
        assert_same_results(self.engine, self.ended(run_id), self.undisturbed)
