"""The cluster's settings. Secrets come only from the environment, where `ps` cannot show them."""

from typing import Any, Literal
from urllib.parse import parse_qsl, urlsplit

from pydantic import Field, SecretStr

from pricecycle.errors import InputError
from pricecycle.settings import Settings, from_environment

_TLS_OPTIONS = (
    "ssl_ca_certs",
    "ssl_certfile",
    "ssl_keyfile",
    "ssl_cert_reqs",
    "ssl_check_hostname",
)


class ClusterSettings(Settings):
    webhook: SecretStr | None = None
    flower_login: SecretStr | None = None
    poll_seconds: float = Field(default=2, ge=0.05, le=3600)
    """How often workers and schedulers look for something to put right or to start."""
    unit_seconds: float = Field(default=3600, ge=1, le=10**7)
    """A process that spends longer on one unit is killed."""
    log_format: Literal["text", "json"] = "text"

    @property
    def broker_url(self) -> str:
        if self.broker is None:
            raise InputError(
                "No broker is set. Set PRICECYCLE_BROKER to a URL such as redis://:password@host/0."
            )
        return self.broker.get_secret_value()


def cluster_settings() -> ClusterSettings:
    settings = from_environment(ClusterSettings)
    if settings.broker:
        _check_broker(settings.broker_url)
    if settings.webhook:
        _check_url("PRICECYCLE_WEBHOOK", settings.webhook.get_secret_value(), ("http", "https"))
    return settings


def _check_broker(url: str) -> None:
    _check_url("PRICECYCLE_BROKER", url, ("redis", "rediss"))
    parts = urlsplit(url)
    if (database := parts.path.strip("/")) and not database.isdecimal():
        raise InputError("PRICECYCLE_BROKER may end only in a database's number, such as /0.")
    options = {option.partition("=")[0] for option in parts.query.split("&") if option}
    if not options <= set(_TLS_OPTIONS if parts.scheme == "rediss" else ()):
        raise InputError(
            "PRICECYCLE_BROKER has the form redis://:password@host:port/0. "
            f"Only rediss:// takes options after a ?, and only {', '.join(_TLS_OPTIONS)}."
        )


def tls_options(url: str) -> dict[str, Any]:
    """As the Redis client takes them. kombu's own default is to trust any certificate."""
    options: dict[str, Any] = dict(parse_qsl(urlsplit(url).query))
    demand = options.get("ssl_cert_reqs", "required").lower().removeprefix("cert_")
    if demand not in ("required", "optional", "none"):
        raise InputError("In PRICECYCLE_BROKER, ssl_cert_reqs must be required, optional or none.")
    by_name = options.get("ssl_check_hostname", "true").lower() not in ("false", "no", "0")
    return options | {"ssl_cert_reqs": demand, "ssl_check_hostname": by_name and demand != "none"}


def _check_url(name: str, url: str, schemes: tuple[str, str]) -> None:
    # A library's complaint about a URL would quote part of it, perhaps of its password.
    try:
        parts = urlsplit(url)
        usable = parts.scheme in schemes and parts.hostname and parts.port != 0
        usable = usable and "@" not in parts.fragment and url.isprintable() and " " not in url
    except ValueError:
        usable = False
    if not usable:
        raise InputError(
            f"{name} must be a URL that starts with {schemes[0]}:// or {schemes[1]}://. "
            "In a password, write any of / ? # @ [ ] in its %-encoded form."
        )
