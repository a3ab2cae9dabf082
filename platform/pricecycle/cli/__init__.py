"""The command line. Commands import what they need when they run, so that `--help` is quick."""

import os

from pricecycle.common.memory import collect_rarely


def main() -> None:
    # The cycle runs a process on each core, and OpenBLAS would take every core in each of them.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    collect_rarely()
    from pricecycle.cli.app import reported, root_command

    with reported():
        root_command()(prog_name="pricecycle")
