"""All that a service needs, imported and with its kernels compiled. The fork server loads this."""

import pricecycle_workers.scheduler
import pricecycle_workers.worker  # noqa: F401
from pricecycle.cli.app import root_command
from pricecycle.common.memory import collect_rarely, spare_from_collector
from pricecycle.rehearsal import rehearse_run
from pricecycle.store.engine import connect

collect_rarely()
root_command()
connect("postgresql://")  # only loads the driver
rehearse_run()
spare_from_collector()
