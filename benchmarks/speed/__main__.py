"""Time what users wait for. Each figure is the median of its turns."""

import argparse
import sys
import tempfile
from collections import defaultdict
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from pathlib import Path
from statistics import median

from benchmarks.reference import reference
from benchmarks.sales_files import FILES
from benchmarks.scale.cycles import compile_kernels, servers
from benchmarks.scale.shop import Shop, write_shop
from benchmarks.speed.releases import Release, Spent, current, released
from benchmarks.timing import verdict

PARTS = ("start", "routine", "review")
STORES = ("SQLite", "PostgreSQL")
STEPS = ("import", "run", "approve", "export")
ALONE = "now, `substitution = false`"
FEW_SERIES = 1000


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.speed", description=__doc__)
    parser.add_argument("--parts", nargs="+", choices=PARTS, default=PARTS)
    parser.add_argument("--stores", nargs="+", choices=STORES, default=STORES)
    parser.add_argument("--series", type=int, default=100_000)
    parser.add_argument("--locations", type=int, default=10)
    parser.add_argument("--turns", type=int, default=3, help="of the short commands")
    parser.add_argument("--weeks", type=int, default=3, help="turns of the routine")
    asked = parser.parse_args()
    with tempfile.TemporaryDirectory(prefix="pricecycle-speed-") as name, ExitStack() as stack:
        folder = Path(name)
        folder.chmod(0o711)  # under root, PostgreSQL runs as another user
        old, new = released(folder), current()
        if "start" in asked.parts:
            start(folder, old, new, asked.turns)
        if set(asked.parts) == {"start"}:
            return
        compile_kernels()
        sizes = (asked.series, FEW_SERIES)
        large, small = (
            write_shop(folder, n, False, 2 * asked.weeks, asked.locations) for n in sizes
        )
        for store in asked.stores:
            address: Callable[[str], str] = f"sqlite:///{folder}/{{}}.db".format
            if store == "PostgreSQL":
                address = stack.enter_context(servers(folder))[0].ensure_database
            # Side by side, since these are not timed, and much of each takes only one core.
            with ThreadPoolExecutor() as pool:
                many = pool.submit(opened, new, address("many"), large)
                if "routine" in asked.parts:
                    before = pool.submit(opened, old, address("old"), large)
                if "review" in asked.parts:
                    few = pool.submit(opened, new, address("few"), small)
            if "routine" in asked.parts:
                routine(store, large, before.result(), many.result(), asked.weeks)
            if "review" in asked.parts:
                review(store, [(small, few.result()), (large, many.result())], asked.turns)


def start(folder: Path, old: Release, new: Release, turns: int) -> None:
    path, columns = FILES["tech-gadget"]
    run = ["run", reference(f"data/{path}"), "--out", folder / "prices.csv"]
    run += [f"--column={name}={header}" for name, header in columns.items()]
    spent = defaultdict(list)
    for turn in range(turns):
        for number, which in enumerate(("first", "later", "later", "later")):
            for release in (old, new):
                own = folder / f"{release.name}-{turn}"
                fresh = release.having(NUMBA_CACHE_DIR=own)
                spent[which, release.name].append(
                    fresh.time(*run, f"--db=sqlite:///{own}-{number}")
                )
    print("| 44 series | 0.1.0 | now | faster | by CPU time | target |\n|---|" + "---:|" * 5)
    for which, target in (("first", 2), ("later", 1.5)):
        before, after = (_median(spent[which, release.name]) for release in (old, new))
        print(f"| {which} run | {before.wall:.1f} s | {after.wall:.1f} s |", end=" ")
        print(_against(before, after, target), flush=True)


def opened(release: Release, db: str, shop: Shop) -> Release:
    """A store in use: it has the history, and last week's approved run."""
    release = release.having(PRICECYCLE_DB=db, PRICECYCLE_USER="benchmark")
    for arguments in (("import", "sales", shop.sales), ("import", "stock", shop.stock), ("run",)):
        release.ask(*arguments)
    release.ask("approve", "latest")
    return release


def routine(store: str, shop: Shop, old: Release, new: Release, turns: int) -> None:
    """Our two variants share a store, and price every other week."""
    rules, spent = shop.sales.with_name("rules.toml"), defaultdict(list)

    def take(name: str, release: Release, sales: Path) -> None:
        spent[name].append(steps := list(week(release, sales)))
        seconds = " + ".join(f"{step.wall:.1f}" for step in steps)
        print(f"{store}, {name}: {seconds} s", file=sys.stderr, flush=True)

    for turn in range(turns):
        take(old.name, old, shop.later[turn])
        for later, (name, on) in enumerate(((ALONE, "false"), (new.name, "true")), 2 * turn):
            rules.write_text(f"substitution = {on}\n")
            new.ask("rules", "set", rules)
            take(name, new, shop.later[later])
    print(f"\n| {shop.series:,} series, {store} | {' | '.join(STEPS)} | all | faster |", end=" ")
    print("by CPU time | target |\n|---|" + "---:|" * (len(STEPS) + 4))
    whole = {name: _median([sum(each, Spent()) for each in spent[name]]) for name in spent}
    for name, target in ((old.name, None), (new.name, 2), (ALONE, 4)):
        steps = [*map(_median, zip(*spent[name], strict=True)), whole[name]]
        print(f"| {name} | {' | '.join(f'{step.wall:.1f} s' for step in steps)} |", end=" ")
        print(_against(whole[old.name], whole[name], target) if target else "| | |", flush=True)


def week(release: Release, sales: Path) -> Iterator[Spent]:
    yield release.time("import", "sales", sales)
    yield release.time("run")
    yield release.time("approve", "latest")
    yield release.time("export", "latest", "--out", sales.with_name("prices.csv"))


def review(store: str, shops: list[tuple[Shop, Release]], turns: int) -> None:
    spent = defaultdict(list)
    for turn in range(turns):
        for size, (shop, release) in enumerate(shops):
            header, *lines = shop.stock.read_text().splitlines()
            sku, location, *_ = lines[turn * len(lines) // turns].split(",")
            where = ["--location", location] if "location" in header else []
            today = release.ask("explain", "latest", sku, *where)["current_price"]
            for command, *more in (("explain",), ("override", today, "--force")):
                spent[command, size].append(release.time(command, "latest", sku, *more, *where))
    sizes = " | ".join(f"{shop.series:,} series" for shop, _ in shops)
    print(f"\n| {store} | {sizes} | ratio | target |\n|---|" + "---:|" * 4)
    for command in ("explain", "override"):
        few, many = (_median(spent[command, size]).wall for size in range(2))
        ratio = f"{many / few:.2f} | 1.5, {verdict(many <= 1.5 * few)}"
        print(f"| {command} | {few:.1f} s | {many:.1f} s | {ratio} |", flush=True)


def _median(turns: list[Spent]) -> Spent:
    return Spent(median(turn.wall for turn in turns), median(turn.cpu for turn in turns))


def _against(before: Spent, after: Spent, target: float) -> str:
    faster = before.wall / after.wall
    return (
        f"{faster:.2f}x | {before.cpu / after.cpu:.2f}x | {target}x, {verdict(faster >= target)} |"
    )


if __name__ == "__main__":
    main()
