"""Words for people, and users' text made safe to show."""

import re
from collections.abc import Callable, Iterable, Mapping
from datetime import datetime
from difflib import get_close_matches

# Control characters, and the marks that reorder the text around them.
_UNPRINTABLE = re.compile(r"[\x00-\x09\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff]")

ShowProgress = Callable[[str, int, int | None], None]
"""It takes the step, how much of that is done, and its size if known."""


def unheard(*_: object) -> None:
    pass


def printable(text: object) -> str:
    return _UNPRINTABLE.sub(lambda found: ascii(found[0])[1:-1], str(text))


def counted(number: float, noun: str, plural: str | None = None) -> str:
    return f"{number:,.10g} {noun if number == 1 else plural or noun + 's'}"


def label(sku: str, location: str) -> str:
    name = f"SKU {sku} at {location}" if location else f"SKU {sku}"
    return name.replace("\n", r"\n")


def moment(when: datetime) -> str:
    return f"{when.astimezone():%Y-%m-%d %H:%M %Z}"


def natural_key(text: str) -> list[tuple[str, int]]:
    """Sorts as people count: 2, 12, 100."""
    parts = re.findall(r"([^0-9]*)([0-9]{0,100})", text.casefold())
    return [(words, int(digits or -1)) for words, digits in parts]


def did_you_mean(name: str, known: Iterable[str]) -> str:
    """A sentence to append, if a known name is near. One that differs only in case is nearest."""
    known = sorted(known)
    alike = [each for each in known if each.casefold() == name.casefold()]
    near = alike or get_close_matches(name, known, n=1)
    return f' Did you mean "{near[0]}"?' if near else ""


def tally(counts: Mapping[str, int], most: int = 10) -> str:
    """As "830 for margin, 12 for floor", the largest first."""
    ranked = sorted(counts.items(), key=lambda item: (-item[1], item[0]))
    more = [f"and {len(ranked) - most:,} more"] if len(ranked) > most else []
    return ", ".join([*(f"{count:,} for {name}" for name, count in ranked[:most]), *more])
