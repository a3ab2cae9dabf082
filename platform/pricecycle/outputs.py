"""A guard on the files that a command writes."""

from collections.abc import Iterable
from pathlib import Path

from pricecycle.errors import InputError


def refuse_to_overwrite(out: Path, others: Iterable[Path | None]) -> None:
    for path in filter(None, others):
        linked = out.exists() and path.exists() and out.samefile(path)
        if linked or out.resolve() == path.resolve():
            raise InputError(f"{out} is also a file to read or write. Give it another name.")
