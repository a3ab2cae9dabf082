"""The review's pages at 1,000 series and at 100,000, and 20 people on the larger at once.

Only the number of lines matters to a page, so the shop is priced in the quickest way.
"""

import argparse
import os
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from collections import Counter
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, closing, contextmanager
from functools import partial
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

LOCATIONS, WEEKS, STARTS, TURNS, OVERRIDES, PEOPLE = 10, 8, 5, 15, 5, 20
PAGES = {
    "first page": "",
    "tenth page": "page=10",
    "one category, rises only": "category==Coffee&show=up",
    "by SKU": "by=sku",
    "sorted by margin": "sort=margin",
    "search": "search=coffee store 03",
}
Server = tuple[httpx2.Client, psutil.Process]


def priced_shop(series: int, folder: Path, scratch: Path) -> str:
    """The address of a copy of its store. One that an earlier turn left in `folder` is reused."""
    file = folder / f"{series}.db"
    if not file.exists():
        with closing(Desk(f"sqlite:///{file}", Actor("benchmark"))) as desk:
            sales = simulate_shop(series // LOCATIONS, WEEKS, 1, LOCATIONS)
            sales = sales[["week", "sku", "location", "category", "price", "units", "cost"]]
            services.imports.import_files(desk, "sales", [sales], ImportOptions())
            services.cycles.run_here(desk, parse_rules({"demand": "paper", "horizon_weeks": 1}))
            services.users.add_user(desk, "ann", UserRole.ANALYST)
    return f"sqlite:///{shutil.copy(file, scratch / f'served-{series}.db')}"


@contextmanager
def served(db: str) -> Iterator[Server]:
    with closing(Desk(db, Actor("benchmark"))) as desk:
        headers = {"Authorization": f"Bearer {services.users.make_token(desk, 'ann')['token']}"}
    command = [sys.executable, "-m", "pricecycle", "serve", "--port", "0", "--db", db]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server:
        try:
            assert server.stdout
            url = server.stdout.readline().split()[-1]
            with httpx2.Client(base_url=url, headers=headers, timeout=600) as client:
                client.get("/healthz").raise_for_status()
                yield client, psutil.Process(server.pid)
        finally:
            server.terminate()


def seconds(server: Server, path: str) -> float:
    started = time.perf_counter()
    answer = server[0].get(path).raise_for_status()
    assert '<th scope="row">' in answer.text, f"{path} shows no line"
    return time.perf_counter() - started


def prepare(db: str) -> float:
    """The CPU seconds that a server spends on a run as it ends."""
    with closing(Desk(db, Actor("benchmark"))) as desk:
        services.lines.show_plan(desk, 1)
        started = time.process_time()
        services.lines.prepare_review(desk, 1)
        return time.process_time() - started


def first_visit(db: str) -> float:
    with served(db) as server:
        return seconds(server, "/runs/1/prices")


def after_override(server: Server, line: dict[str, str]) -> float:
    kept = {"lines": [{key: line[key] for key in ("sku", "location")}]}
    child = server[0].post("/api/v1/runs/1/keep", json=kept).raise_for_status().json()
    return seconds(server, f"/runs/{child['run_id']}/prices")


def lines_of(server: Server, count: int, offset: int = 0) -> list[dict[str, str]]:
    found = server[0].get("/api/v1/runs/1/lines", params={"limit": count, "offset": offset})
    return list(found.json()["lines"])


def show(name: str, turns: list[list[float]]) -> None:
    few, many = (1000 * statistics.median(times) for times in zip(*turns, strict=True))
    ratio = f"{many / few:.2f} | {verdict(many <= 2 * few)}"
    print(f"| {name} | {few:.0f} ms | {many:.0f} ms | {ratio} |", flush=True)


def person(client: httpx2.Client, line: dict[str, str]) -> list[int]:
    """Looks through the review, opens a line, keeps its price, and looks again."""
    name = urlencode({key: line[key] for key in ("sku", "location")})
    paths = ["/", *(f"/runs/1/prices?{query}" for query in PAGES.values()), f"/runs/1/line?{name}"]
    answers = [client.get(path) for path in paths]
    kept = {"lines": [{key: line[key] for key in ("sku", "location")}]}
    answers.append(client.post("/api/v1/runs/1/keep", json=kept))
    return [each.status_code for each in (*answers, client.get("/runs/latest/prices"))]


def crowd(server: Server) -> None:
    client, process = server
    before, started = client.get("/api/v1/runs/latest").json()["overrides"], time.perf_counter()
    with ThreadPoolExecutor(PEOPLE) as people:
        visits = people.map(partial(person, client), lines_of(server, PEOPLE, OVERRIDES))
        statuses = Counter(status for visit in visits for status in visit)
    kept = client.get("/api/v1/runs/latest").json()["overrides"] - before
    print(f"\n{PEOPLE} people at once: statuses {dict(statuses)}, and {kept} overrides kept,")
    print(f"in {time.perf_counter() - started:.0f} s.", end=" ")
    print(f"The server then holds {process.memory_info().rss / 1e6:.0f} MB.")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--series", type=int, default=100_000)
    parser.add_argument("--folder", type=Path, help="keeps the stores for another turn")
    options = parser.parse_args()
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    with ExitStack() as stack:
        scratch = Path(stack.enter_context(tempfile.TemporaryDirectory()))
        folder = options.folder or scratch
        stores = [priced_shop(series, folder, scratch) for series in (1000, options.series)]
        print("Preparing the review takes {:.1f} and {:.1f} CPU s.\n".format(*map(prepare, stores)))
        print(f"| | 1,000 series | {options.series:,} | ratio | at most 2 |\n|---|--:|--:|--:|---|")
        show(
            "first visit, as the server starts",
            [[*map(first_visit, stores)] for _ in range(STARTS)],
        )
        servers = [stack.enter_context(served(db)) for db in stores]
        for name, query in PAGES.items():
            path = f"/runs/1/prices?{query}"
            show(name, [[seconds(each, path) for each in servers] for _ in range(TURNS)])
        pairs = zip(*(lines_of(each, OVERRIDES) for each in servers), strict=True)
        show(
            "first visit after an override", [list(map(after_override, servers, p)) for p in pairs]
        )
        crowd(servers[1])


if __name__ == "__main__":
    main()
