"""Settings that come from the environment, each as `PRICECYCLE_<NAME>`. None changes a price."""

import math
import os
from collections.abc import Iterator
from pathlib import Path
from typing import TypeVar

from pydantic import Field, PositiveInt, SecretStr, ValidationError
from pydantic_settings import BaseSettings, SettingsConfigDict

from pricecycle.errors import InputError


def _cores() -> int:
    usable = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return min([usable or 1, *map(math.ceil, cpu_quotas())])


def cpu_quotas(root: Path = Path("/")) -> Iterator[float]:
    """In cores: the limit of our control group and of each above it, in either kind of cgroup."""
    mount, lines = root / "sys/fs/cgroup", _words(root / "proc/self/cgroup")
    own = {Path(line.split(":", 2)[-1].lstrip("/")) for line in lines}
    for group in {Path(), *own, *(parent for path in own for parent in path.parents)}:
        old = (mount / "cpu" / group / f"cpu.cfs_{name}_us" for name in ("quota", "period"))
        match _words(mount / group / "cpu.max") or [word for file in old for word in _words(file)]:
            case [quota, period] if quota.isdecimal():
                yield int(quota) / int(period)


def _words(file: Path) -> list[str]:
    try:
        return file.read_text().split()
    except OSError:
        return []


class Settings(BaseSettings):
    model_config = SettingsConfigDict(env_prefix="PRICECYCLE_", env_ignore_empty=True, frozen=True)

    batch_size: PositiveInt = 500
    """Series in a work unit. The locations of a SKU, and linked SKUs, always stay together."""
    processes: PositiveInt = Field(default_factory=_cores)
    """Processes of the embedded runner, and of a worker."""
    lease_seconds: float = Field(default=30, ge=1, le=86_400)
    """How long a worker may be silent before it counts as dead, and loses its units."""
    broker: SecretStr | None = None
    """With one, the runs that the app starts go to the workers."""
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
