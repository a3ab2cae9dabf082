"""All that a service needs, imported and with its kernels compiled. The fork server loads this."""

import gc
import tempfile

import pricecycle_workers.scheduler
import pricecycle_workers.worker  # noqa: F401
from pricecycle.cli.app import root_command
from pricecycle.store.engine import connect
from pricecycle.store.schema import open_store
from tests.support.shops import run_here, stock_the_store

gc.set_threshold(200_000)
root_command()
connect("postgresql://")  # only loads the driver
with tempfile.TemporaryDirectory() as folder:
    engine = open_store(f"sqlite:///{folder}/store.db")
    stock_the_store(engine)
    run_here(engine)
    engine.dispose()
gc.freeze()
