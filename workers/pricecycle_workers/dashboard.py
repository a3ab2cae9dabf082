"""Flower, started with its login and the broker's URL kept off the command line."""

from flower import command
from flower.app import Flower
from flower.urls import settings as page_settings
from tornado.options import options

from pricecycle.common.addresses import is_loopback
from pricecycle.errors import InputError, PricecycleError
from pricecycle_workers.broker import celery_app
from pricecycle_workers.chores import until_stopped
from pricecycle_workers.logs import log, start_logging
from pricecycle_workers.settings import ClusterSettings

_COLUMNS = "name,kwargs,state,result,started,runtime,worker"


def run_flower(settings: ClusterSettings, address: str, port: int) -> None:
    """Flower's own `FLOWER_*` variables apply too, except for the address and the port."""
    app = celery_app(settings)
    options.tasks_columns = _COLUMNS
    command.apply_env_options()
    options.address, options.port = address, port
    if settings.flower_login:
        login = settings.flower_login.get_secret_value()
        if not all(login.partition(":")):
            raise InputError("PRICECYCLE_FLOWER_LOGIN must have the form user:password.")
        options.basic_auth = [login]
    if not (options.basic_auth or options.auth or is_loopback(address)):
        raise InputError(
            f'Flower can stop workers, so it listens on "{address}" only with a login. '
            "Set PRICECYCLE_FLOWER_LOGIN to user:password."
        )
    start_logging(settings)
    command.extract_settings()
    flower = Flower(capp=app, options=options, **page_settings)
    try:
        flower.start_http_server()
    except OSError as error:
        raise PricecycleError(f"Flower cannot listen on {address}:{port}: {error}") from None
    with until_stopped():
        log.info("Flower is ready on %s, port %d.", address, port)
        flower.start()
    flower.stop()
