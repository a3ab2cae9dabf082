"""Importing and pricing a shop with the real commands, and what each stage took."""

import contextlib
import os
import subprocess
import sys
import time
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from sqlalchemy import func, select

from benchmarks.scale.shop import Shop
from benchmarks.scale.watching import COMMAND, call, watching
from pricecycle.cycle.stages.table import position, stage_named, stage_of
from pricecycle.records.runs import Role
from pricecycle.store.engine import connect, reading
from pricecycle.store.heartbeats import live_services
from pricecycle.store.models.runs import UnitRow
from pricecycle_workers.local.servers import Postgres, Redis, free_port


@dataclass(frozen=True)
class Measured:
    stages: dict[str, tuple[float, float]]
    """Seconds, and megabytes of the largest process that does the stage."""
    seconds: float
    cpu_seconds: float
    """Of every process, the servers included."""
    gain: float = 0.0
    solves: Sequence[int] = ()
    """How many solve units each worker did."""
    server_megabytes: float = 0.0
    """Of the largest process of PostgreSQL or Redis."""


@dataclass(frozen=True)
class Place:
    """A store, and the servers behind it."""

    db: str
    broker: str = ""
    servers: Sequence[int] = ()

    @property
    def environment(self) -> Mapping[str, str]:
        return os.environ | {"PRICECYCLE_DB": self.db, "PRICECYCLE_BROKER": self.broker}


@contextlib.contextmanager
def servers(folder: Path) -> Iterator[tuple[Postgres, Redis]]:
    """With their default settings, so PostgreSQL writes through to the disk."""
    with contextlib.ExitStack() as stack:
        postgres = Postgres(folder / "postgres", free_port(), "benchmark")
        redis = Redis(folder / "redis", free_port(), "benchmark")
        for server in (postgres, redis):
            server.start()
            stack.callback(server.stop)
        yield postgres, redis


def compile_kernels() -> None:
    subprocess.run([sys.executable, "-m", "pricecycle.rehearsal"], check=True)


def load(place: Place, shop: Shop) -> Measured:
    with watching(place.servers) as watch:
        sales = call(watch, place.environment, "import", "sales", shop.sales)
        stock = call(watch, place.environment, "import", "stock", shop.stock)
    seconds, peak = stock.end - sales.start, watch.peak(0, stock.end, [sales.pid, stock.pid])
    return Measured({"import": (seconds, peak)}, seconds, watch.cpu_seconds)


def price(place: Place, workers: Sequence[int] = ()) -> Measured:
    """By those workers, or else by the embedded runner."""
    with watching([*place.servers, *workers]) as watch:
        run = call(watch, place.environment, *(("submit", "--wait") if workers else ("run",)))
    ours = UnitRow.run_id == run.json["run_id"]
    spans = select(UnitRow.stage, func.min(UnitRow.started_at), func.max(UnitRow.finished_at))
    solves = (
        select(func.count())
        .where(ours, UnitRow.stage == stage_named("solve").code)
        .group_by(UnitRow.holder)
    )
    with reading(connect(place.db)) as connection:
        rows = connection.execute(spans.where(ours).group_by(UnitRow.stage)).all()
        rows = sorted(rows, key=lambda row: position(row[0]))
        times = {stage_of(stage).name: (a.timestamp(), b.timestamp()) for stage, a, b in rows}
        shares = connection.scalars(solves).all()
    begun = times["snapshot"][0]
    stages = {"layout": (begun - run.start, watch.peak(run.start, begun, [run.pid]))}
    # A stage lasts from the end of the one before, so that the wait between them is counted.
    for name, ended in [*((name, end) for name, (_, end) in times.items()), ("totals", run.end)]:
        stages[name] = ended - begun, watch.peak(begun, ended, workers or [run.pid])
        begun = ended
    gain, served = run.json["expected_gain"], watch.peak(run.start, run.end, place.servers)
    return Measured(stages, run.end - run.start, watch.cpu_seconds, gain, shares, served)


@contextlib.contextmanager
def fresh_workers(place: Place, count: int) -> Iterator[list[int]]:
    """Workers of one process each, ready for work."""
    command, engine = [*COMMAND, "worker", "--concurrency", "1"], connect(place.db)
    quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    started = [subprocess.Popen(command, env=place.environment, **quiet) for _ in range(count)]
    try:
        while True:
            if any(worker.poll() is not None for worker in started):
                raise SystemExit("A worker ended as it started. Try `pricecycle worker`.")
            with reading(engine) as connection:
                if len(live_services(connection, Role.WORKER)) == count:
                    break
            time.sleep(0.5)
        yield [worker.pid for worker in started]
    finally:
        for worker in started:
            worker.terminate()
        for worker in started:
            worker.wait()
