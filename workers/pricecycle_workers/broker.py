"""Celery on Redis. The store is the truth: a message only says that a unit may be worth claiming.

So messages may be lost or repeated, and there is no result backend, chord or late acknowledgement.
"""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any
from urllib.parse import urlsplit

import kombu.exceptions
import redis
from celery import Celery

from pricecycle.errors import PricecycleError, explain_error
from pricecycle_workers.settings import ClusterSettings

_CONNECT_SECONDS = 3
_ANSWER_SECONDS = 5
_FAILURES = (redis.RedisError, kombu.exceptions.KombuError, OSError)


class BrokerDown(PricecycleError):
    pass


def celery_app(settings: ClusterSettings) -> Celery:
    # Celery prefers these to its configuration, and they would be another program's.
    for name in ("BROKER_URL", "BROKER_READ_URL", "BROKER_WRITE_URL", "RESULT_BACKEND"):
        os.environ.pop(f"CELERY_{name}", None)
    app = Celery("pricecycle", broker=settings.broker_url)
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
    if settings.broker_url.startswith("rediss:") and "ssl_cert_reqs" not in settings.broker_url:
        # kombu's default is to trust any certificate.
        app.conf.broker_use_ssl = {"ssl_cert_reqs": "required", "ssl_check_hostname": True}
    return app


@contextmanager
def open_line(app: Celery) -> Iterator[Any]:
    """A connection to the broker. Raises `BrokerDown` at once, where Celery would keep trying."""
    try:
        with app.connection_for_write() as connection:
            connection.ensure_connection(max_retries=0)
            yield connection
    except _FAILURES as error:
        raise BrokerDown(
            f"The broker {describe_broker(app)} cannot be reached: {explain_error(error)}"
        ) from None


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
