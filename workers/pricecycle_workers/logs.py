"""Logs on standard error, as text or JSON lines, with run and unit ids and without secrets."""

import json
import logging
import os
import sys
from collections.abc import Iterable
from datetime import UTC, datetime
from urllib.parse import unquote, urlsplit

from pricecycle.cli.terminal import printable
from pricecycle_workers.settings import ClusterSettings

log = logging.getLogger("pricecycle")

_IDS = ("run_id", "unit_id")


def about(run_id: int | None, unit_id: int | None = None) -> dict[str, int | None]:
    """The `extra` of a log call."""
    return {"run_id": run_id, "unit_id": unit_id}


def start_logging(settings: ClusterSettings, store_password: str | None = None) -> None:
    handler = logging.StreamHandler(sys.stderr)
    secrets = [store_password, os.environ.get("PGPASSWORD"), *_secrets_in(settings)]
    handler.setFormatter(Formatter(settings.log_format == "json", filter(None, secrets)))
    logging.basicConfig(level=logging.WARNING, handlers=[handler], force=True)
    logging.captureWarnings(True)
    log.setLevel(logging.INFO)


def _secrets_in(settings: ClusterSettings) -> Iterable[str | None]:
    for url in filter(None, (settings.broker, settings.webhook)):
        parts = urlsplit(url.get_secret_value())
        yield from (parts.password, unquote(parts.password or ""))
    if settings.webhook:
        yield settings.webhook.get_secret_value()  # chat services put a token in its path
    if settings.flower_login:
        yield settings.flower_login.get_secret_value().partition(":")[2]


class Formatter(logging.Formatter):
    def __init__(self, as_json: bool, secrets: Iterable[str]) -> None:
        super().__init__()
        self._as_json = as_json
        self._secrets = sorted(secrets, key=len, reverse=True)

    def format(self, record: logging.LogRecord) -> str:
        message = record.getMessage().strip()
        if record.exc_info:
            message += f"\n{self.formatException(record.exc_info)}"
        for secret in self._secrets:
            message = message.replace(secret, "***")
        time = datetime.fromtimestamp(record.created, UTC).isoformat(timespec="milliseconds")
        ids = {name: getattr(record, name) for name in _IDS if getattr(record, name, None)}
        if self._as_json:
            head = {"time": time, "level": record.levelname, "logger": record.name}
            return json.dumps(head | {"pid": record.process} | ids | {"message": message})
        tags = "".join(f"{name}={value} " for name, value in ids.items())
        # Further lines are indented, so that a category's name cannot pass for a log entry.
        return f"{time} {record.levelname} {tags}{printable(message)}".replace("\n", "\n    ")
