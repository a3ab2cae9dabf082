"""The columns that a kind of file has."""

from dataclasses import dataclass
from enum import StrEnum


class Kind(StrEnum):
    TEXT = "text"
    NUMBER = "number"
    DATE = "date"
    FLAG = "yes or no"


@dataclass(frozen=True)
class Column:
    name: str
    kind: Kind
    required: bool = False
    synonyms: tuple[str, ...] | None = None
    """Other headers, in ranks from best to worst, each a text of names parted by spaces. None
    takes the usual ones for this name from `vocabulary`."""
    stand_in: str | None = None
    """Another column that serves when this one is absent. It is read only then."""
    advice: str = ""
    """What else a user can do when this column is missing."""
    any_header: bool = False
    """Where several headers fit, read them all as one. It suits a column that is only searched."""


@dataclass(frozen=True)
class Layout:
    columns: tuple[Column, ...]
    foreign: tuple[tuple[frozenset[str], str], ...] = ()
    """Sets of headers that together mark a file of another kind, each with the refusal."""
