"""Which series each rule selects, found through an index rather than by scanning."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from fractions import Fraction
from functools import cached_property

from pydantic import BaseModel, ConfigDict, Field

from pricecycle.records.inputs import Names
from pricecycle.rules.amounts import Count, Day, Name, NameList

SELECTORS = ("sku", "brand", "group", "category", "location")


class Selection(BaseModel):
    """What every rule has: a name, and whom and when it selects."""

    model_config = ConfigDict(frozen=True, extra="forbid", defer_build=True)

    name: Name = ""
    priority: Count | None = None
    sku: NameList | None = None
    category: NameList | None = None
    group: NameList | None = None
    brand: NameList | None = None
    location: NameList | None = None
    start: Day | None = Field(None, alias="from")
    until: Day | None = None

    def stated(self) -> set[str]:
        """The keys that ask something of prices or stock."""
        values, given = self.__dict__, self.model_fields_set.difference(Selection.model_fields)
        return {key for key in given if values[key] is not None and values[key] is not False}

    def covers(self, week: date) -> bool:
        """Whether the week that starts on this day lies within the rule's dates."""
        return (self.start or date.min) <= week <= (self.until or date.max)

    def check_alone(self, keys: set[str]) -> None:
        """Keys that name their own SKUs share a rule with no other."""
        stated = self.stated()
        others = stated - keys - {"regular_only"} | {
            key for key in SELECTORS[:-1] if getattr(self, key)
        }
        if stated & keys and others:
            raise ValueError(
                f"`{min(stated & keys)}` names its own SKUs, "
                f"so `{min(others)}` belongs in a separate rule"
            )


class Catalogue:
    """The rows of some series, by what a rule can select them by."""

    def __init__(self, names: Names) -> None:
        self.names, self.size = names, len(names)
        self._indexes: dict[str, dict[str, list[int]]] = {}

    @cached_property
    def texts(self) -> dict[str, list[str]]:
        return {key: getattr(self.names, key).tolist() for key in SELECTORS}

    def rows_by(self, key: str) -> dict[str, list[int]]:
        """Made on demand, since one takes 50 MB for a million series."""
        if key not in self._indexes:
            index = self._indexes[key] = {}
            for row, text in enumerate(self.texts[key]):
                index.setdefault(text, []).append(row)
        return self._indexes[key]

    def select(self, rule: Selection) -> list[int]:
        """The rows that match all of a rule's selectors, in rising order."""
        wanted = [(key, names) for key in SELECTORS if (names := getattr(rule, key))]
        if not wanted:
            return list(range(self.size))
        (key, names), *others = wanted
        index = self.rows_by(key)
        rows = sorted(row for name in names for row in index.get(name, ()))
        for key, names in others if rows else ():
            texts, accepted = self.texts[key], set(names)
            rows = [row for row in rows if texts[row] in accepted]
        return rows

    def side_by_side(self, skus: tuple[str, ...], rule: Selection) -> Iterator[tuple[int, ...]]:
        """The rows of these SKUs, in the same order, at each of the rule's locations with two."""
        at_location = defaultdict(list)
        for sku in skus:
            for row in self.rows_by("sku").get(sku, ()):
                at_location[self.texts["location"][row]].append(row)
        for location, rows in at_location.items():
            if len(rows) > 1 and (rule.location is None or location in rule.location):
                yield tuple(rows)


@dataclass(frozen=True, slots=True, order=True)
class Tie:
    """Series that one rule binds to each other."""

    rule: int
    key: str
    rows: tuple[int, ...]
    ordered: bool = False
    """The order of the rows matters, as for the dearer and the cheaper."""
    ratio: Fraction = Fraction(1)
    """The first row's size over the second's, if their prices are compared per unit."""
