"""The command line. Commands import what they need when they run, so that `--help` is quick."""

import atexit
import gc
import os

# Imports and rows make many objects and few cycles. At Python's 700, searching for those takes a
# good part of a command's time.
_OBJECTS_BETWEEN_COLLECTIONS = 500_000


def main() -> None:
    # The cycle runs a process on each core, and OpenBLAS would take every core in each of them.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
    atexit.register(gc.freeze)  # spares the last search, of all that was imported
    from pricecycle.cli.app import reported, root_command

    with reported():
        root_command()(prog_name="pricecycle")
