"""Keys that tie one series' price to another's."""

from collections import defaultdict
from collections.abc import Iterator
from fractions import Fraction
from typing import Annotated, Any, Self

from pydantic import ValidationInfo, field_validator, model_validator

from pricecycle.rules.amounts import Gap, Name, size_of
from pricecycle.rules.keys.key import Dated, Key
from pricecycle.rules.limits import Limit, LimitKind
from pricecycle.rules.selection import Catalogue, Selection, Tie


def _pairs(catalogue: Catalogue, rules: Any, key: str) -> Iterator[Tie]:
    for index, rule in enumerate(rules):
        if rule.above is not None:
            pairs = catalogue.side_by_side((rule.above, rule.below), rule)
            yield from (Tie(index, key, rows, ordered=True) for rows in pairs)


def _links(tie: Tie, dated: Dated) -> Iterator[Limit]:
    """The most that `by` allows is a link the other way round."""
    gaps = [size_of(end) for end in dated.rule.by or ()] or [0]
    for gap, way in zip(gaps, (1, -1), strict=False):
        value = (Fraction(1), way * gap) if isinstance(gap, int) else ((1 + gap) ** way, 0)
        yield Limit(LimitKind.LINK, value, dated.weeks, tie.rows[::way], tie.rule, tie.key)


def _sharers(catalogue: Catalogue, rules: Any, key: str) -> Iterator[Tie]:
    """Rules with the same label make one family or zone, which goes by the first of them."""
    within = catalogue.texts["location" if key == "family" else "sku"]
    first_rule: dict[str, int] = {}
    members = defaultdict(set)
    for index, rule in enumerate(rules):
        if (label := getattr(rule, key)) is not None:
            first = first_rule.setdefault(label, index)
            for row in catalogue.select(rule):
                members[first, within[row]].add(row)
    for (first, _), rows in members.items():
        if len(rows) > 1:
            yield Tie(first, key, tuple(sorted(rows)))


def _same(tie: Tie, dated: Dated) -> Iterator[Limit]:
    yield Limit(LimitKind.SAME, 0, dated.weeks, tie.rows, tie.rule, tie.key)


def _shared_price(phrase: str) -> Key:
    return Key(phrase, ties=_sharers, between=_same, returns=True, undated=True)


_ABOVE = Key("{} above", ties=_pairs, between=_links, needs="below", returns=True)


class LinkKeys(Selection):
    above: Annotated[Name | None, _ABOVE] = None
    below: Annotated[Name | None, Key(" {}", needs="above")] = None
    by: Annotated[Gap | None, Key(" by {range}")] = None
    family: Annotated[Name | None, _shared_price("one price for the family “{}”")] = None
    zone: Annotated[Name | None, _shared_price("one price across the zone “{}”")] = None

    @field_validator("family", "zone", mode="before")
    @classmethod
    def _explain_labels(cls, value: Any, info: ValidationInfo) -> Any:
        if isinstance(value, list | bool):
            selector = "sku" if info.field_name == "family" else "location"
            raise ValueError(
                f"it must be a label in quotes; list the members in {selector} = [...]"
            )
        return value

    @model_validator(mode="after")
    def _check_link(self) -> Self:
        if self.above is not None and self.below is not None:
            self.check_alone({"above", "below", "by"})
            if self.above == self.below:
                raise ValueError("`above` and `below` must name different SKUs")
        return self
