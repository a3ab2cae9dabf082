"""A year of weekly cycles on a cluster that is struck every few weeks, beside an undisturbed twin.

The cluster runs from a schedule and approves by itself. The twin is restored from its first backup,
gets the same files, and is run and approved by hand. The shop charges what the cluster exports.
"""

import argparse
import contextlib
import random
import signal
import statistics
import subprocess
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd
import psutil
from sqlalchemy import text

from benchmarks.timing import verdict
from pricecycle.simulation.shop import simulate_shop
from pricecycle.store.engine import browsing, writing
from pricecycle.store.models.inputs import Imported, PackRow, SeriesRow
from pricecycle.store.schema import open_store
from tests.support.cli import COMMAND
from tests.support.cluster import Cluster, units_of, until
from tests.support.servers import Postgres, Redis

SETTINGS = {"PRICECYCLE_LEASE_SECONDS": "4", "PRICECYCLE_POLL_SECONDS": "0.2"}
RULES = "[[rule]]\nmin_margin = '5%'\nendings = [0.09, 0.29, 0.49, 0.79, 0.99]\n"
SCHEDULE = (
    *("--cron", "0 3 29 2 *", "--stale-after", 36_500),
    *("--approve-max-move", "1000%", "--approve-max-exceptions", 10**6),
)
FAULTS = ("child", "worker", "scheduler", "redis", "postgres", "read-only")
ELASTICITY = -2.0
KEPT_RUNS = 2
FLAT = 1.25
"""The most that the last quarter's median may be, against the first's."""
BYTES_A_SERIES = 500


@dataclass(frozen=True)
class Week:
    fault: str | None
    same: bool
    automatic: bool
    seconds: float
    """From the due time to the export."""
    cpu_seconds: float
    """Of the worker and the scheduler, in that time."""
    megabytes: float
    """Of the largest process of the worker and the scheduler."""
    run_bytes: int
    import_bytes: int


class Soak:
    def __init__(self, cluster: Cluster, asked: argparse.Namespace) -> None:
        self.cluster, self.random = cluster, random.Random(asked.seed)
        cluster.engine.dispose()
        cluster.url, self.twin = (cluster.postgres.new_database() for _ in range(2))
        cluster.engine, cluster.environment["PRICECYCLE_DB"] = open_store(cluster.url), cluster.url
        sales = simulate_shop(
            asked.series // asked.stores, asked.history + asked.weeks, asked.seed, asked.stores
        )
        weeks = [table for _, table in sales.groupby("week")]
        self.last, self.coming = weeks[asked.history - 1], weeks[asked.history :]
        pd.concat(weeks[: asked.history]).to_parquet("sales.parquet")
        Path("rules.toml").write_text(RULES)
        cluster.cli("import", "sales", "sales.parquet")
        cluster.cli("rules", "set", "rules.toml")
        self.start_experiment(asked.weeks)
        cluster.cli("db", "backup", "first.backup")
        cluster.cli("db", "restore", "first.backup", PRICECYCLE_DB=self.twin)
        cluster.cli("schedule", "add", "weekly", *SCHEDULE)
        self.services = {name: self.start(name) for name in ("worker", "scheduler")}

    def start_experiment(self, weeks: int) -> None:
        """Before the backup, so that the twin has the same arms."""
        self.cluster.cli("experiment", "start", "soak", "--control", "20%", "--weeks", weeks)

    def start(self, name: str) -> subprocess.Popen:
        options = ("--concurrency", 2) if name == "worker" else ()
        return self.cluster.ready(
            self.cluster.spawn([*COMMAND, name, *options], self.cluster.environment)
        )

    def on_both(self, *arguments: object) -> None:
        for url in (self.cluster.url, self.twin):
            self.cluster.cli(*arguments, PRICECYCLE_DB=url)

    def week(self, number: int, fault: str | None) -> Week:
        cli = self.cluster.cli
        self.correct(number)
        began, spent = time.monotonic(), self.cpu_seconds()
        run_id = self.fire()
        if fault:
            self.strike(fault, run_id)
        self.cluster.ended(run_id)
        word = until(lambda: {cli("runs", "show", run_id, "--json").json["approval"]} - {"draft"})
        if word != {"approved"}:
            print(cli("approve", run_id, "--force").err)
        cli("export", run_id, "--current", "--out", "cluster.csv")
        times = time.monotonic() - began, self.cpu_seconds() - spent
        twin = {"PRICECYCLE_DB": self.twin, "PRICECYCLE_PROCESSES": "1"}
        for command in (("run",), ("approve", "latest"), ("export", "latest", "--out", "twin.csv")):
            cli(*command, **twin)
        same = Path("cluster.csv").read_bytes() == Path("twin.csv").read_bytes()
        self.sell(self.coming[number])
        cli("runs", "prune", "--keep", KEPT_RUNS, "--compact")
        return Week(
            fault, same, word == {"approved"}, *times, self.megabytes(), *self.stored_bytes()
        )

    def correct(self, number: int) -> None:
        """Now and then, costs in the wrong unit that are undone, and a week's sales restated."""
        if number % 5 == 1:
            self.last[["sku", "location"]].assign(cost=10 * self.last["cost"]).to_parquet(
                "costs.parquet"
            )
            self.on_both("import", "skus", "costs.parquet")
            self.on_both("import", "undo")
        if number % 7 == 2:
            self.last.assign(units=self.last["units"] + 1).to_parquet("week.parquet")
            self.on_both("import", "sales", "week.parquet", "--period", "week-start")

    def fire(self) -> int:
        def latest() -> int:
            with browsing(self.cluster.engine) as connection:
                return connection.scalar(text("SELECT coalesce(max(run_id), 0) FROM firings"))

        before = latest()
        with writing(self.cluster.engine) as connection:
            connection.execute(text("UPDATE schedules SET next_due = now()"))
        until(lambda: latest() > before)
        return latest()

    def strike(self, fault: str, run_id: int) -> None:
        """Once a drawn share of the run's units has been begun."""
        cluster = self.cluster
        goal = self.random.randint(1, len(units_of(cluster.engine, run_id)) - 1)
        until(lambda: sum(unit.attempt > 0 for unit in units_of(cluster.engine, run_id)) >= goal)
        if fault == "child":
            for child in psutil.Process(self.services["worker"].pid).children():
                child.send_signal(signal.SIGKILL)
        elif fault in self.services:
            cluster.kill(self.services[fault])
            self.services[fault] = self.start(fault)
        elif fault == "read-only":
            cluster.postgres.configure(cluster.url, "SET default_transaction_read_only = on")
            time.sleep(2)
            cluster.postgres.configure(cluster.url, "RESET default_transaction_read_only")
        else:
            getattr(cluster, fault).stop()
            getattr(cluster, fault).start()

    def sell(self, week: pd.DataFrame) -> None:
        prices = pd.read_csv("cluster.csv").drop_duplicates(["sku", "location"])
        charged = week.merge(prices, "left", on=["sku", "location"], suffixes=("_usual", ""))[
            "price"
        ]
        response = (charged.to_numpy() / week["price"]) ** ELASTICITY
        units = np.rint(week["units"] * response)
        self.last = week.assign(price=charged.to_numpy(), units=units, promo=False)
        self.last.to_parquet("week.parquet")
        self.on_both("import", "sales", "week.parquet", "--period", "week-start")

    def family(self) -> list[psutil.Process]:
        parents = [psutil.Process(service.pid) for service in self.services.values()]
        return [*parents, *(child for parent in parents for child in parent.children())]

    def cpu_seconds(self) -> float:
        """A process that is killed takes its time along, so it holds only between faults."""
        return sum(sum(process.cpu_times()[:2]) for process in self.family())

    def megabytes(self) -> float:
        return max(process.memory_info().rss for process in self.family()) / 1e6

    def stored_bytes(self) -> tuple[int, int]:
        """On disk, with indexes: all but the imported tables, and those."""
        models = (SeriesRow, PackRow, *Imported.__subclasses__())
        query = text("SELECT relname, pg_total_relation_size(relid) FROM pg_stat_user_tables")
        with browsing(self.cluster.engine) as connection:
            connection.exec_driver_sql("VACUUM")  # as the server would within a real week
            sizes = dict(connection.execute(query).all())
        inputs = sum(sizes[model.__tablename__] for model in models)
        return sum(sizes.values()) - inputs, inputs


def faults_of(weeks: int, every: int, seed: int) -> dict[int, str]:
    """Each kind comes once before any comes again."""
    kinds = random.Random(seed).sample(FAULTS, len(FAULTS))
    return {week: kinds[at % len(kinds)] for at, week in enumerate(range(every - 1, weeks, every))}


def show(weeks: list[Week], series: int) -> None:
    def row(measure: str, figure: str, target: str, met: bool) -> None:
        print(f"| {measure} | {figure} | {target} | {verdict(met)} |")

    def flat(measure: str, first: float, last: float, unit: str) -> None:
        row(
            measure, f"{first:,.1f}, then {last:,.1f} {unit}", f"{FLAT} times", last <= FLAT * first
        )

    def growth(part: list[Week], name: str) -> float:
        return (getattr(part[-1], name) - getattr(part[0], name)) / (len(part) - 1) / series

    # Until the first run is compacted, the store fills and the workers load their kernels.
    steady = weeks[KEPT_RUNS + 1 :]
    count = max(len(steady) // 4, 3)
    quarters = steady[:count], steady[-count:]
    print("\n| measure | first quarter, then last | target | |\n|---|---:|---:|---|")
    for measure, name in (
        ("exports equal to the twin's", "same"),
        ("approved unattended", "automatic"),
    ):
        good = sum(getattr(week, name) for week in weeks)
        row(measure, f"{good} of {len(weeks)}", "all", good == len(weeks))
    for measure, name in (("due time to export", "seconds"), ("its CPU time", "cpu_seconds")):
        calm = [[getattr(week, name) for week in part if not week.fault] for part in quarters]
        if all(calm):
            flat(f"{measure}, in weeks without a fault", *map(statistics.median, calm), "s")
    flat("largest process", *(max(week.megabytes for week in part) for part in quarters), "MB")
    flat("growth a series and week, of runs", *(growth(p, "run_bytes") for p in quarters), "bytes")
    runs, imports = growth(steady, "run_bytes"), growth(steady, "import_bytes")
    figure = f"{runs:,.0f} bytes, and {imports:,.0f} of imports"
    row("the same over all weeks", figure, f"{BYTES_A_SERIES} bytes", runs < BYTES_A_SERIES)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--weeks", type=int, default=52)
    parser.add_argument("--series", type=int, default=1000)
    parser.add_argument("--stores", type=int, default=10)
    parser.add_argument("--history", type=int, default=104, help="weeks of sales at the start")
    parser.add_argument("--fault-every", type=int, default=4, metavar="WEEKS")
    parser.add_argument("--seed", type=int, default=1)
    asked = parser.parse_args()
    if asked.weeks < KEPT_RUNS + 4 or asked.stores < 2:
        parser.error(f"it takes {KEPT_RUNS + 4} weeks and two stores, or more")
    faults, weeks = faults_of(asked.weeks, asked.fault_every, asked.seed), []
    with contextlib.ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))
        stack.enter_context(contextlib.chdir(folder))
        postgres, redis = Postgres(), Redis()
        for server in (postgres, redis):
            server.start()
            stack.callback(server.remove)
        cluster = stack.enter_context(
            contextlib.closing(Cluster(postgres, redis, folder, SETTINGS))
        )
        soak = Soak(cluster, asked)
        for number in range(asked.weeks):
            weeks.append(soak.week(number, faults.get(number)))
            print(number + 1, weeks[-1], flush=True)
    show(weeks, asked.series)


if __name__ == "__main__":
    main()
