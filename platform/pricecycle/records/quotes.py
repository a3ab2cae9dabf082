"""Competitors' prices of a series. There may be any number, so a series holds them as one text."""

import json
from collections.abc import Iterable
from functools import lru_cache
from typing import NamedTuple

WILD = 2
"""A price more than this factor from our regular one is a typing error, or that of another pack."""


class Quote(NamedTuple):
    competitor: str
    price: int
    """Scaled money."""
    age: int
    """The days from its date to the plan's first."""
    wild: bool


def written(quotes: Iterable[Quote]) -> str:
    """Each competitor's must come best first: the location's own, and among those the latest."""
    rows = list(quotes)
    return json.dumps(rows) if rows else ""


@lru_cache(maxsize=1024)
def quotes_in(text: str) -> tuple[Quote, ...]:
    return tuple(Quote(*row) for row in json.loads(text or "[]"))
