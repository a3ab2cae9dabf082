"""Processor time of a call, for the solver's benchmarks."""

import time
from collections.abc import Callable
from typing import TypeVar

Result = TypeVar("Result")


def timed(call: Callable[[], Result], repeats: int = 1) -> tuple[Result, float]:
    """The call's result, and its mean CPU seconds."""
    start = time.process_time()
    results = [call() for _ in range(repeats)]
    return results[0], (time.process_time() - start) / repeats


def verdict(met: object) -> str:
    return "met" if met else "missed"
