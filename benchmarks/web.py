"""The review's pages at 1,000 series and at 100,000, and 20 people on the larger at once.

Only the number of lines matters to a page, so the shop is priced in the quickest way.
"""

import argparse
import os
import statistics
import subprocess
import sys
import tempfile
import time
from collections import Counter
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager
from pathlib import Path
from urllib.parse import urlencode

import httpx2
import psutil

from benchmarks.timing import verdict
from pricecycle import services
from pricecycle.ingest.options import ImportOptions
from pricecycle.records.users import UserRole
from pricecycle.rules.files.forms import parse_rules
from pricecycle.services.desk import Actor, Desk
from pricecycle.simulation.shop import simulate_shop

LOCATIONS, WEEKS, TURNS, PEOPLE = 10, 8, 15, 20
PAGES = {
    "first page": "",
    "tenth page": "page=10",
    "one category, rises only": "category==Coffee&show=up",
    "sorted by margin": "sort=margin",
    "search": "search=coffee store 03",
}
Server = tuple[httpx2.Client, psutil.Process]


@contextmanager
def served(series: int, folder: Path) -> Iterator[Server]:
    db = f"sqlite:///{folder}/{series}.db"
    with closing(Desk(db, Actor("benchmark"))) as desk:
        sales = simulate_shop(series // LOCATIONS, WEEKS, 1, LOCATIONS)
        sales = sales[["week", "sku", "location", "category", "price", "units", "cost"]]
        services.imports.import_files(desk, "sales", [sales], ImportOptions())
        services.cycles.run_here(desk, parse_rules({"demand": "paper", "horizon_weeks": 1}))
        services.users.add_user(desk, "ann", UserRole.ANALYST)
        token = services.users.make_token(desk, "ann")["token"]
    command = [sys.executable, "-m", "pricecycle", "serve", "--port", "0", "--db", db]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server:
        try:
            assert server.stdout
            url, headers = (
                server.stdout.readline().split()[-1],
                {"Authorization": f"Bearer {token}"},
            )
            with httpx2.Client(base_url=url, headers=headers, timeout=600) as client:
                yield client, psutil.Process(server.pid)
        finally:
            server.terminate()


def seconds(server: Server, path: str) -> tuple[float, float]:
    """On the clock, and of the server's CPU."""
    client, process = server
    before, started = sum(process.cpu_times()[:2]), time.perf_counter()
    client.get(path).raise_for_status()
    return time.perf_counter() - started, sum(process.cpu_times()[:2]) - before


def person(client: httpx2.Client, line: dict[str, str]) -> list[int]:
    """Looks through the review, opens a line, keeps its price, and looks again."""
    name = urlencode({key: line[key] for key in ("sku", "location")})
    paths = ["/", *(f"/runs/1/prices?{query}" for query in PAGES.values()), f"/runs/1/line?{name}"]
    answers = [client.get(path) for path in paths]
    kept = {"lines": [{key: line[key] for key in ("sku", "location")}]}
    answers.append(client.post("/api/v1/runs/1/keep", json=kept))
    return [each.status_code for each in (*answers, client.get("/runs/latest/prices"))]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--series", type=int, default=100_000)
    large = parser.parse_args().series
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    with (
        tempfile.TemporaryDirectory(prefix="pricecycle-") as folder,
        served(1000, Path(folder)) as small,
        served(large, Path(folder)) as big,
    ):
        print(f"| | 1,000 series | {large:,} | ratio | at most 2 |\n|---|--:|--:|--:|---|")
        cold = [seconds(each, "/api/v1/runs/1/categories")[1] for each in (small, big)]
        print(f"| first visit to a run, CPU time | {cold[0]:.1f} s | {cold[1]:.1f} s | | |")
        for name, query in PAGES.items():
            path = f"/runs/1/prices?{query}"
            turns = [[seconds(each, path)[0] for each in (small, big)] for _ in range(TURNS)]
            few, many = (1000 * statistics.median(times) for times in zip(*turns, strict=True))
            ratio = f"{many / few:.2f} | {verdict(many <= 2 * few)}"
            print(f"| {name} | {few:.0f} ms | {many:.0f} ms | {ratio} |")
        client, process = big
        lines = client.get(f"/api/v1/runs/1/lines?limit={PEOPLE}").json()["lines"]
        with ThreadPoolExecutor(PEOPLE) as people:
            visits = people.map(lambda line: person(client, line), lines)
            statuses = Counter(status for visit in visits for status in visit)
        kept = client.get("/api/v1/runs/latest").json()["overrides"]
        print(f"\n{PEOPLE} people at once: statuses {dict(statuses)}, and {kept} overrides kept.")
        print(f"The server then holds {process.memory_info().rss / 1e6:.0f} MB.")


if __name__ == "__main__":
    main()
