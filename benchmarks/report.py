"""The report of a large run: its size, the time to write it, and the time to use it in a browser.

A simulated shop is priced under four rules, which takes most of the benchmark's time.
"""

import argparse
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

from benchmarks.browser import LAPTOP, chromium, wait_for_charts, wait_for_table
from benchmarks.timing import verdict
from pricecycle.cycle.runners.embedded import run_cycle
from pricecycle.cycle.units.start import RunRequest
from pricecycle.ingest.options import ImportOptions
from pricecycle.ingest.sales import import_sales
from pricecycle.review.report.document import write_page
from pricecycle.rules.schema import Rules
from pricecycle.settings import Settings
from pricecycle.simulation.shop import simulate_shop
from pricecycle.store.addresses import sqlite_url
from pricecycle.store.engine import reading
from pricecycle.store.schema import open_store

LOCATIONS = 10
LARGEST_MB, LONGEST_OPENING = 20, 5
RULES = [
    {"name": "steps", "max_change": "10%"},
    {"name": "margin", "min_margin": "20%"},
    {"name": "no rises", "location": "Store 01", "never_raise": True},
    {"name": "endings", "category": "Coffee", "endings": [0.49, 0.99]},
]


def timed(step: Callable[[], object]) -> float:
    started = time.perf_counter()
    step()
    return time.perf_counter() - started


def browse(path: Path) -> tuple[dict[str, float], list[str]]:
    """Seconds for each step, and whatever the page logged or fetched."""
    faults: list[str] = []
    with chromium() as browser:
        page = browser.new_page(viewport=LAPTOP)
        page.on("console", lambda message: faults.append(message.text))
        page.on("pageerror", lambda error: faults.append(str(error)))
        page.on("request", lambda asked: asked.url == path.as_uri() or faults.append(asked.url))
        meter = page.context.new_cdp_session(page)
        meter.send("Performance.enable", {"timeDomain": "threadTicks"})
        usable = timed(lambda: (page.goto(path.as_uri()), wait_for_table(page)))
        charted = usable + timed(lambda: wait_for_charts(page))
        used = {m["name"]: m["value"] for m in meter.send("Performance.getMetrics")["metrics"]}
        seconds = {
            "open, until the table can be used": usable,
            "open, until the first charts are drawn": charted,
            "open, CPU time of the page": used["ProcessTime"],
            "sort by gain": timed(lambda: page.click("#series [data-sort=gain] button")),
            "search": timed(lambda: page.fill("#search", "coffee store 03")),
        }
    return seconds, faults


def measure(series: int, weeks: int, folder: Path) -> None:
    engine, path, settings = (
        open_store(sqlite_url(folder / "store.db")),
        folder / "r.html",
        Settings(),
    )
    import_sales(engine, [simulate_shop(series // LOCATIONS, weeks, 1, LOCATIONS)], ImportOptions())
    request = RunRequest(settings.batch_size, Rules.model_validate({"rule": RULES}))
    run = run_cycle(engine, request, settings.processes)
    started = time.process_time()
    with reading(engine) as connection:
        written = write_page(connection, run, path)
    writing = time.process_time() - started
    engine.dispose()
    seconds, faults = browse(path)

    def row(name: str, value: str, target: str = "", met: bool | None = None) -> None:
        print(f"| {name} | {value} | {target} | {'' if met is None else verdict(met)} |")

    print(f"| {run.series:,} series, {weeks} weeks of sales | measured | target | |")
    print("|---|--:|---|---|")
    size = written.bytes / 1e6
    row("size", f"{size:.1f} MB", f"under {LARGEST_MB} MB", size < LARGEST_MB)
    row("series in the table", f"{written.series_in_table:,}")
    row("series with charts", f"{written.series_with_charts:,}")
    row("write, CPU time", f"{writing:.1f} s")
    for name, taken in seconds.items():
        target = (f"under {LONGEST_OPENING} s", taken < LONGEST_OPENING)
        row(name, f"{taken:.2f} s", *(target if name.startswith("open") else ()))
    row("console messages and network requests", str(len(faults)), "none", not faults)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--series", type=int, default=100_000, help="3000 makes a quick sample")
    parser.add_argument("--weeks", type=int, default=52)
    options = parser.parse_args()
    with tempfile.TemporaryDirectory(prefix="pricecycle-") as folder:
        measure(options.series, options.weeks, Path(folder))


if __name__ == "__main__":
    main()
