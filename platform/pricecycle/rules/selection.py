"""Which series each rule selects, found through an index rather than by scanning."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass

from pricecycle.records.inputs import Names
from pricecycle.rules.schema import Rule, Rules

SELECTORS = ("sku", "category", "location")


class Catalogue:
    """The rows of some series, by SKU, category and location."""

    def __init__(self, names: Names) -> None:
        self.size = len(names)
        self.texts: dict[str, list[str]] = {key: getattr(names, key).tolist() for key in SELECTORS}
        self.rows_by: dict[str, dict[str, list[int]]] = {key: {} for key in SELECTORS}
        for key, texts in self.texts.items():
            for row, text in enumerate(texts):
                self.rows_by[key].setdefault(text, []).append(row)

    def select(self, rule: Rule) -> list[int]:
        """The rows that match all of a rule's selectors, in rising order."""
        wanted = [(key, names) for key in SELECTORS if (names := getattr(rule, key))]
        if not wanted:
            return list(range(self.size))
        (key, names), *others = wanted
        index = self.rows_by[key]
        rows = sorted(row for name in names for row in index.get(name, ()))
        for key, names in others if rows else ():
            texts, accepted = self.texts[key], set(names)
            rows = [row for row in rows if texts[row] in accepted]
        return rows

    def side_by_side(self, skus: tuple[str, ...], rule: Rule) -> Iterator[list[int]]:
        """The rows of these SKUs, in the same order, at each of the rule's locations with two."""
        at_location = defaultdict(list)
        for sku in skus:
            for row in self.rows_by["sku"].get(sku, ()):
                at_location[self.texts["location"][row]].append(row)
        for location, rows in at_location.items():
            if len(rows) > 1 and (rule.location is None or location in rule.location):
                yield rows


@dataclass(frozen=True, slots=True, order=True)
class Tie:
    """Series that one rule binds to each other."""

    rule: int
    key: str
    """`above` (the rows are the dearer and the cheaper), `family`, `zone` or
    `never_promoted_together`."""
    rows: tuple[int, ...]


def find_ties(catalogue: Catalogue, rules: Rules) -> list[Tie]:
    """Every tie among the catalogue's series, in the order of the rules."""
    ties: list[Tie] = []
    for index, rule in enumerate(rules.rule):
        if rule.above is not None and rule.below is not None:
            pairs = catalogue.side_by_side((rule.above, rule.below), rule)
            ties.extend(Tie(index, "above", tuple(rows)) for rows in pairs)
        elif rule.never_promoted_together:
            rivals = catalogue.side_by_side(rule.never_promoted_together, rule)
            ties.extend(Tie(index, "never_promoted_together", tuple(rows)) for rows in rivals)
    ties.extend(_shared_prices(catalogue, rules, "family", within="location"))
    ties.extend(_shared_prices(catalogue, rules, "zone", within="sku"))
    return sorted(ties, key=lambda tie: tie.rule)


def _shared_prices(catalogue: Catalogue, rules: Rules, key: str, within: str) -> Iterator[Tie]:
    """Rules with the same label make one family or zone, which goes by the first of them."""
    first_rule: dict[str, int] = {}
    members = defaultdict(set)
    for index, rule in enumerate(rules.rule):
        if (label := getattr(rule, key)) is not None:
            first = first_rule.setdefault(label, index)
            for row in catalogue.select(rule):
                members[first, catalogue.texts[within][row]].add(row)
    for (first, _), rows in members.items():
        if len(rows) > 1:
            yield Tie(first, key, tuple(sorted(rows)))
