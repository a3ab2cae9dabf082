"""Time what users wait for. Each figure is the median of its turns."""

import argparse
import tempfile
from collections import defaultdict
from collections.abc import Callable, Iterator
from contextlib import ExitStack
from pathlib import Path
from statistics import median

from benchmarks.reference import reference
from benchmarks.sales_files import FILES
from benchmarks.scale.cycles import servers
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
    parser.add_argument("--turns", type=int, default=3)
    asked = parser.parse_args()
    with tempfile.TemporaryDirectory(prefix="pricecycle-speed-") as name, ExitStack() as stack:
        folder = Path(name)
        folder.chmod(0o711)  # under root, PostgreSQL runs as another user
        old, new = released(folder), current()
        if "start" in asked.parts:
            start(folder, old, new, asked.turns)
        if set(asked.parts) == {"start"}:
            return
        sizes = (asked.series, FEW_SERIES)
        large, small = (
            write_shop(folder, n, False, 2 * asked.turns, asked.locations) for n in sizes
        )
        for store in asked.stores:
            address: Callable[[str], str] = f"sqlite:///{folder}/{{}}.db".format
            if store == "PostgreSQL":
                address = stack.enter_context(servers(folder))[0].ensure_database
            # The small shop comes first, and so compiles the kernels.
            few, many = (opened(new, address(f"new{s.series}"), s) for s in (small, large))
            if "routine" in asked.parts:
                opened(old, address("warm"), small)
                routine(store, large, opened(old, address("old"), large), many, asked.turns)
            if "review" in asked.parts:
                review(store, {small.series: few, large.series: many}, small, large, asked.turns)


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
    for turn in range(turns):
        spent[old.name].append(list(week(old, shop.later[turn])))
        for later, (name, on) in enumerate(((ALONE, "false"), (new.name, "true")), 2 * turn):
            rules.write_text(f"substitution = {on}\n")
            new.ask("rules", "set", rules)
            spent[name].append(list(week(new, shop.later[later])))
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


def review(store: str, stores: dict[int, Release], small: Shop, large: Shop, turns: int) -> None:
    spent = defaultdict(list)
    for turn in range(turns):
        for shop in (small, large):
            header, *lines = shop.stock.read_text().splitlines()
            sku, location, *_ = lines[turn * len(lines) // turns].split(",")
            where = ["--location", location] if "location" in header else []
            release = stores[shop.series]
            today = release.ask("explain", "latest", sku, *where)["current_price"]
            for command, *more in (("explain",), ("override", today, "--force")):
                taken = release.time(command, "latest", sku, *more, *where)
                spent[command, shop.series].append(taken)
    sizes = f"{small.series:,} series | {large.series:,}"
    print(f"\n| {store} | {sizes} | ratio | target |\n|---|" + "---:|" * 4)
    for command in ("explain", "override"):
        few, many = (_median(spent[command, shop.series]).wall for shop in (small, large))
        met = verdict(many <= 1.5 * few)
        print(f"| {command} | {few:.1f} s | {many:.1f} s | {many / few:.2f} | 1.5, {met} |")


def _median(turns: list[Spent]) -> Spent:
    return Spent(median(turn.wall for turn in turns), median(turn.cpu for turn in turns))


def _against(before: Spent, after: Spent, target: float) -> str:
    faster = before.wall / after.wall
    return (
        f"{faster:.2f}x | {before.cpu / after.cpu:.2f}x | {target}x, {verdict(faster >= target)} |"
    )


if __name__ == "__main__":
    main()
