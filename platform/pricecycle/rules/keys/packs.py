"""Keys that tie prices per unit: among the sizes of a brand, and between two brands."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from fractions import Fraction
from itertools import groupby, pairwise, product
from typing import Annotated, Any, Self

from pydantic import model_validator

from pricecycle.records.inputs import Names
from pricecycle.rules.amounts import Name, Rates, size_of
from pricecycle.rules.keys.key import Dated, Key
from pricecycle.rules.limits import Limit, LimitKind
from pricecycle.rules.selection import Catalogue, Selection, Tie

PER_UNIT = ("size_ladder", "above_brand")
# Sizes were converted and rounded, so the ratio of 12 to 18 ounces must be found again.
_FINEST_RATIO = 100_000


def _shelves(names: Names, rows: Iterable[int], *, by_brand: bool) -> Iterable[list[int]]:
    """The rows whose sizes can be compared, the smallest first."""
    shelves = defaultdict(list)
    columns = [names.category, names.group, names.location, names.dimension]
    columns += [names.brand] * by_brand
    for row in sorted((row for row in rows if names.size[row] > 0), key=names.size.item):
        shelves[tuple(column[row] for column in columns)].append(row)
    return shelves.values()


def _tie(names: Names, rule: int, key: str, rows: tuple[int, int]) -> Tie:
    """The first of the rows is the dearer per unit."""
    first, second = (Fraction(names.size.item(row)) for row in rows)
    times = (max(first, second) / min(first, second)).limit_denominator(_FINEST_RATIO)
    return Tie(rule, key, rows, ordered=True, ratio=times if first > second else 1 / times)


def _rungs(catalogue: Catalogue, rules: Any, key: str) -> Iterator[Tie]:
    names = catalogue.names
    for index, rule in enumerate(rules):
        for rows in _shelves(
            names, catalogue.select(rule) if rule.size_ladder else (), by_brand=True
        ):
            sizes = [list(alike) for _, alike in groupby(rows, names.size.item)]
            for smaller, larger in pairwise(sizes):
                yield from (_tie(names, index, key, pair) for pair in product(smaller, larger))


def _brands(catalogue: Catalogue, rules: Any, key: str) -> Iterator[Tie]:
    names = catalogue.names
    for index, rule in enumerate(rules):
        if rule.above_brand is not None:
            brands = (rule.above_brand, rule.below_brand)
            selected = catalogue.select(rule.model_copy(update={"brand": brands}))
            for rows in _shelves(names, selected, by_brand=False):
                dear, cheap = ([row for row in rows if names.brand[row] == b] for b in brands)
                yield from (_tie(names, index, key, pair) for pair in product(dear, cheap))


def _links(tie: Tie, dated: Dated) -> Iterator[Limit]:
    """The most that a rule allows is a link the other way round."""
    if tie.key == "size_ladder":
        factors = [1 / Fraction(1 - size_of(end)) for end in dated.rule.size_ladder]
    else:
        factors = [Fraction(1 + size_of(end)) for end in dated.rule.by or ()] or [Fraction(1)]
    for factor, way in zip(factors, (1, -1), strict=False):
        value = ((factor * tie.ratio) ** way, 0)
        yield Limit(LimitKind.LINK, value, dated.weeks, tie.rows[::way], tie.rule, tie.key)


_LADDER = Key(
    "each larger pack {range} cheaper per unit",
    ties=_rungs,
    between=_links,
    column="size",
    returns=True,
)
_ABOVE = Key("per unit, {} above", ties=_brands, between=_links, needs="below_brand", returns=True)


class PackKeys(Selection):
    size_ladder: Annotated[Rates | None, _LADDER] = None
    above_brand: Annotated[Name | None, _ABOVE] = None
    below_brand: Annotated[Name | None, Key(" {}", needs="above_brand")] = None

    @model_validator(mode="after")
    def _check_brands(self) -> Self:
        if self.above_brand is None or self.below_brand is None:
            return self
        others = self.stated() - {"above_brand", "below_brand", "by", "regular_only"}
        if others or self.brand:
            raise ValueError(
                f"`above_brand` names its own brands, so `{min(others, default='brand')}` belongs "
                "in a separate rule"
            )
        if self.above_brand == self.below_brand:
            raise ValueError("`above_brand` and `below_brand` must name different brands")
        return self
