"""What share of a week's routine is arithmetic, by sampling its CPU time in one process."""

import argparse
import os
import signal
import tempfile
import time
from collections import Counter
from contextlib import chdir
from pathlib import Path
from types import FrameType

from benchmarks.scale.shop import write_shop
from tests.support.cli import call

_TICK_SECONDS = 0.005
# A sample goes to the first kind that names the innermost of the project's files on the stack.
_KINDS = {
    "compiled kernels": ("qcasm/kernels.py",),
    "numpy, in demand and regular prices": ("pricecycle/demand/", "pricecycle/regular/"),
    "moving data": ("/store/", "/ingest/", "/review/", "/records/packing", "/records/columns"),
    "checking": ("pricecycle/checking/",),
    "Python and small arrays, in planning and the cycle": ("qcasm/", "pricecycle/"),
}


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.speed.shares", description=__doc__)
    parser.add_argument("--series", type=int, default=20_000)
    parser.add_argument("--locations", type=int, default=10)
    asked = parser.parse_args()
    os.environ.update(PRICECYCLE_PROCESSES="1", PRICECYCLE_DB="sqlite:///store.db")
    with tempfile.TemporaryDirectory() as folder, chdir(folder):
        shop = write_shop(Path(folder), asked.series, later=1, locations=asked.locations)
        call("import", "stock", shop.stock)
        week(shop.sales)
        spent = sampled(shop.later[0])
    print("| kind | ms a series | share |\n|---|---:|---:|")
    for kind in _KINDS:
        each, share = 1e3 * spent[kind] / shop.series, spent[kind] / spent.total()
        print(f"| {kind} | {each:.2f} | {share:.0%} |")


def week(sales: Path) -> None:
    call("import", "sales", sales)
    call("run")
    call("approve", "latest", "--by", "benchmark")
    call("export", "latest", "--out", "prices.csv")


def sampled(sales: Path) -> Counter[str]:
    spent, last = Counter(), time.process_time()

    def tick(_signal: int, frame: FrameType | None) -> None:
        nonlocal last
        before, last = last, time.process_time()
        while frame:
            file = frame.f_code.co_filename
            if frame.f_globals.get("__name__", "").startswith(("qcasm", "pricecycle")):
                kinds = (kind for kind, parts in _KINDS.items() if any(p in file for p in parts))
                spent[next(kinds, "moving data")] += last - before
                return
            frame = frame.f_back

    signal.signal(signal.SIGPROF, tick)
    signal.setitimer(signal.ITIMER_PROF, _TICK_SECONDS, _TICK_SECONDS)
    week(sales)
    signal.setitimer(signal.ITIMER_PROF, 0)
    return spent


if __name__ == "__main__":
    main()
