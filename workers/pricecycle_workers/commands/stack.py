"""`pricecycle stack`: what Compose starts, from this machine's own programs."""

from pathlib import Path
from typing import Annotated

import typer

from pricecycle.cli.terminal import say


def register(app: typer.Typer) -> None:
    app.command()(stack)


def stack(
    folder: Annotated[
        Path, typer.Argument(metavar="[FOLDER]", help="Where the data, logs and passwords stay.")
    ] = Path("pricecycle-stack"),
    workers: Annotated[
        int, typer.Option(min=1, max=1024, metavar="N", help="They share the cores.")
    ] = 1,
    flower_port: Annotated[int, typer.Option(min=1, max=65535, help="Flower's port.")] = 5555,
) -> None:
    """Run PostgreSQL, Redis, workers, the scheduler and Flower on loopback, until Ctrl-C."""
    from shlex import quote

    from pricecycle_workers.local.stack import Stack
    from pricecycle_workers.settings import cluster_settings
    from pricecycle_workers.shutdown import until_stopped

    local = Stack(folder, workers, flower_port, cluster_settings())
    try:
        with until_stopped():
            local.start()
            say(f"Flower is at http://127.0.0.1:{flower_port}. Its login is in {local.env_file}.")
            say(f"The stack is up. To use it in another shell:  . {quote(str(local.env_file))}")
            print(end="", flush=True)
            local.keep_running()
    finally:
        local.stop()
