"""This release's version. Only processes of the release that began a run may work on it."""

from functools import cache
from importlib.metadata import version


@cache
def release() -> str:
    return version("pricecycle")
