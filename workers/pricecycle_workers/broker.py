"""Celery on Redis. The store is the truth: a message only says that a unit may be worth claiming.

So messages may be lost or repeated, and there is no result backend, chord or late acknowledgement.
"""

import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any
from urllib.parse import urlsplit

import kombu.exceptions
import redis
from celery import Celery

from pricecycle.errors import PricecycleError, explain_error
from pricecycle_workers.settings import ClusterSettings, tls_options

_CONNECT_SECONDS = 3
_ANSWER_SECONDS = 5
_FAILURES = (redis.RedisError, kombu.exceptions.KombuError, OSError)
_IN_CLUSTER = "The broker {} is a Redis in cluster mode, which Celery cannot use. Give a plain one."


class BrokerDown(PricecycleError):
    pass


class BrokerUnfit(BrokerDown):
    """It answers, and waiting will not make it usable."""


def celery_app(settings: ClusterSettings) -> Celery:
    # Celery prefers these to its configuration, and they would be another program's.
    for name in ("BROKER_URL", "BROKER_READ_URL", "BROKER_WRITE_URL", "RESULT_BACKEND"):
        os.environ.pop(f"CELERY_{name}", None)
    # Flower ignores options in the URL, and kombu knows them in only some spellings.
    app = Celery("pricecycle", broker=settings.broker_url.partition("?")[0])
    app.conf.update(
        accept_content=["json"],
        task_serializer="json",
        task_ignore_result=True,
        task_publish_retry=False,
        task_time_limit=settings.unit_seconds,
        broker_connection_retry_on_startup=True,
        broker_connection_max_retries=None,
        broker_channel_error_retry=True,
        broker_transport_options={
            "socket_connect_timeout": _CONNECT_SECONDS,
            "socket_timeout": _ANSWER_SECONDS,
            "socket_keepalive": True,
        },
        worker_disable_prefetch=True,
        worker_prefetch_multiplier=1,
        worker_enable_prefetch_count_reduction=False,
        worker_cancel_long_running_tasks_on_connection_loss=True,
        worker_send_task_events=True,
        worker_proc_alive_timeout=60,
    )
    if urlsplit(settings.broker_url).scheme == "rediss":
        app.conf.broker_use_ssl = tls_options(settings.broker_url)
    return app


@contextmanager
def open_line(app: Celery) -> Iterator[Any]:
    """A connection to the broker. Raises `BrokerDown` at once, where Celery would keep trying."""
    try:
        with app.connection_for_write() as connection:
            connection.ensure_connection(max_retries=0)
            _check_mode(app, connection.default_channel.client)
            yield connection
    except _FAILURES as error:
        if "cluster mode" in str(error):  # its answer to a database other than 0
            raise BrokerUnfit(_IN_CLUSTER.format(describe_broker(app))) from None
        raise BrokerDown(
            f"The broker {describe_broker(app)} cannot be reached: {explain_error(error)}"
        ) from None


def _check_mode(app: Celery, client: redis.Redis) -> None:
    info: Any = {}
    with suppress(redis.ResponseError):  # an account may lack the right to ask
        info = client.info()
    if info.get("cluster_enabled"):
        raise BrokerUnfit(_IN_CLUSTER.format(describe_broker(app)))
    if info.get("slave_read_only"):
        raise BrokerDown(f"The broker {describe_broker(app)} is a read-only replica.")


def refuse_unfit_broker(app: Celery) -> None:
    """One that is merely down is waited for."""
    try:
        with open_line(app):
            pass
    except BrokerDown as error:
        if isinstance(error, BrokerUnfit):
            raise


def waiting_in(line: Any, queue: str) -> int:
    return int(line.default_channel.client.llen(queue))


def broker_fault(app: Celery) -> str | None:
    """Why the broker cannot be used now, if so."""
    try:
        with open_line(app):
            return None
    except BrokerDown as error:
        return str(error)


def describe_broker(app: Celery) -> str:
    parts = urlsplit(app.conf.broker_url)
    return f"{parts.scheme}://{parts.netloc.rpartition('@')[2]}{parts.path}"
