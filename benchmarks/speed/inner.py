"""Whether `qcasm.kernels.inner` still earns its use of numba's private classes."""

import multiprocessing
import os
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor

import numba
import numpy as np

import qcasm
from qcasm import compiler


def compile_plans(plain: bool) -> float:
    """CPU seconds. If `plain`, inner functions go through numba's public decorator."""
    if plain:
        compiler.translated = lambda function, counts_references: numba.njit(
            function, error_model="numpy", no_cpython_wrapper=True, no_cfunc_wrapper=True
        )
    numba.njit(lambda: None)()
    item = qcasm.Item("sku", qcasm.Curve([8, 12], [120, 80]), season=np.ones(4), low=8, high=12)
    with tempfile.TemporaryDirectory() as cache:
        os.environ["NUMBA_CACHE_DIR"] = cache
        start = time.process_time()
        qcasm.plan_prices(qcasm.PricingProblem([item]))
        return time.process_time() - start


def main() -> None:
    fresh = multiprocessing.get_context("spawn")
    with ProcessPoolExecutor(1, fresh, max_tasks_per_child=1) as pool:
        ours, plain = pool.map(compile_plans, (False, True))
    print(f"The continuous planner compiles in {ours:.1f} CPU-s with `inner`, {plain:.1f} without.")


if __name__ == "__main__":
    main()
