"""A million series on a cluster: import, two weekly cycles, approval, export and report."""

import argparse
import tempfile
from pathlib import Path

from benchmarks.scale.__main__ import cluster_for, stored_bytes
from benchmarks.scale.cycles import Place, compile_kernels, fresh_workers, price, servers
from benchmarks.scale.shop import Shop, write_shop
from benchmarks.scale.watching import call, watching
from benchmarks.timing import verdict

MOST_MB = 1000


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.scale.million", description=__doc__)
    parser.add_argument("--series", type=int, default=1_000_000)
    parser.add_argument("--locations", type=int, default=10)
    parser.add_argument("--workers", type=int, default=2)
    parser.add_argument("--rules", type=Path, help="by default there are none")
    asked = parser.parse_args()
    with tempfile.TemporaryDirectory(prefix="pricecycle-million-") as name:
        folder = Path(name)
        folder.chmod(0o711)  # under root, PostgreSQL runs as another user
        shop = write_shop(folder, asked.series, later=1, locations=asked.locations)
        compile_kernels()
        with servers(folder) as running:
            measure(cluster_for(shop, *running), shop, asked.workers, asked.rules)


def measure(place: Place, shop: Shop, workers: int, rules: Path | None) -> None:
    """Each row is printed as it ends, so a run that is cut short has not been in vain."""

    served, stored = [], []

    def row(step: str, seconds: float, megabytes: float) -> None:
        memory = f"{megabytes:,.0f}, {verdict(megabytes < MOST_MB)}"
        minutes = 1e7 / shop.series * seconds / 60
        print(f"| {step} | {seconds:,.1f} | {memory} | {minutes:,.1f} |", flush=True)

    def command(step: str, *arguments: object) -> None:
        with watching(place.servers) as watch:
            done = call(watch, place.environment, *arguments)
        served.append(watch.peak(done.start, done.end, place.servers))
        row(step, done.end - done.start, watch.peak(done.start, done.end, [done.pid]))

    def cycle(week: str) -> None:
        with fresh_workers(place, workers) as pids:
            run = price(place, pids)
        served.append(run.server_megabytes)
        for stage, figures in run.stages.items():
            row(f"{week}: {stage}", *figures)
        command(f"{week}: approve", "approve", "latest", "--by", "benchmark")
        command(f"{week}: export", "export", "latest", "--out", shop.sales.with_name("prices.csv"))
        stored.append(stored_bytes(place, shop.series))

    print("| step | seconds | MB of the largest process | minutes for ten million |")
    print("|---|---:|---:|---:|", flush=True)
    command("import the history", "import", "sales", shop.sales)
    command("import the stock", "import", "stock", shop.stock)
    if rules:
        command("set the rules", "rules", "set", rules)
    cycle("week 1")
    command("week 2: import", "import", "sales", shop.later[0])
    cycle("week 2")
    command("report", "report", "latest", "--out", shop.sales.with_name("report.html"))
    print(f"\nFor each series the store held {', and a week later '.join(stored)}.")
    print(f"The largest process of PostgreSQL or Redis took {max(served):,.0f} MB.")


if __name__ == "__main__":
    main()
