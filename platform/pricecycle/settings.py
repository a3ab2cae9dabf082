"""Settings that come from the environment, each as `PRICECYCLE_<NAME>`. None changes a price."""

import os
from typing import TypeVar

from pydantic import Field, PositiveInt, ValidationError
from pydantic_settings import BaseSettings, SettingsConfigDict

from pricecycle.errors import InputError


def _cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


class Settings(BaseSettings):
    model_config = SettingsConfigDict(env_prefix="PRICECYCLE_", env_ignore_empty=True, frozen=True)

    batch_size: PositiveInt = 500
    """Series in a work unit. The locations of a SKU, and linked SKUs, always stay together."""
    processes: PositiveInt = Field(default_factory=_cores)
    """Processes of the embedded runner, and of a worker."""
    lease_seconds: float = Field(default=30, ge=1, le=86_400)
    """How long a worker may be silent before it counts as dead, and loses its units."""
    session_hours: float = Field(default=12, gt=0, le=8760)
    """How long a sign-in to the app lasts."""


AnySettings = TypeVar("AnySettings", bound=Settings)


def from_environment(kind: type[AnySettings]) -> AnySettings:
    try:
        return kind()
    except ValidationError as error:
        problem = error.errors()[0]
        name = f"PRICECYCLE_{problem['loc'][0]}".upper()
        raise InputError(f"The setting {name} is wrong: {problem['msg']}.") from None
