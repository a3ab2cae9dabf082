"""How long a run takes to recover, with default settings, from losing its worker and Redis."""

import argparse
import os
import signal
import tempfile
import time
from pathlib import Path

from benchmarks.timing import verdict
from pricecycle.simulation.shop import simulate_shop
from tests.support.cli import COMMAND
from tests.support.cluster import Cluster, assert_same_results, units_of, until
from tests.support.servers import Postgres, Redis
from tests.support.shops import run_here, stock_the_store

TARGET_SECONDS = 120


def recover(cluster: Cluster, series: int, redis_down_seconds: float, *, cold: bool) -> float:
    """Seconds from the kill to the end of the run, whose results must be the undisturbed ones."""
    stock_the_store(cluster.engine, simulate_shop(series, 104, seed=1))
    undisturbed = run_here(cluster.engine)
    command = [*COMMAND, "worker", "--concurrency", 2]
    worker = cluster.ready(cluster.spawn(command, cluster.environment))
    run_id = cluster.submit()
    while True:
        until(lambda: units_of(cluster.engine, run_id, state="running"))
        os.killpg(worker.pid, signal.SIGSTOP)
        time.sleep(0.2)
        if units_of(cluster.engine, run_id, state="running"):
            break
        os.killpg(worker.pid, signal.SIGCONT)
    cluster.kill(worker)
    cluster.redis.stop()
    killed = time.monotonic()
    kernels = {"NUMBA_CACHE_DIR": str(cluster.folder / "kernels")} if cold else {}
    cluster.spawn(command, cluster.environment | kernels)
    time.sleep(redis_down_seconds)
    cluster.redis.start()
    run = cluster.ended(run_id, seconds=5 * TARGET_SECONDS)
    seconds = time.monotonic() - killed
    assert_same_results(cluster.engine, run, undisturbed)
    return seconds


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--series", type=int, default=2000)
    parser.add_argument("--redis-down", type=float, default=10, metavar="SECONDS")
    parser.add_argument("--cold", action="store_true", help="The new worker compiles its kernels.")
    options = parser.parse_args()
    postgres, redis = Postgres(), Redis()
    try:
        postgres.start()
        redis.start()
        with tempfile.TemporaryDirectory() as folder:
            cluster = Cluster(postgres, redis, Path(folder), settings={})
            try:
                seconds = recover(cluster, options.series, options.redis_down, cold=options.cold)
            finally:
                cluster.close()
    finally:
        redis.remove()
        postgres.remove()
    met = verdict(seconds <= TARGET_SECONDS)
    print("| measure | result | target | |\n|---|---|---|---|")
    print(f"| from the kill to the run's end | {seconds:.0f} s | {TARGET_SECONDS} s | {met} |")


if __name__ == "__main__":
    main()
