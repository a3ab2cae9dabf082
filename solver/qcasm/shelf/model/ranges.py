"""Narrow each price's range by the limits that tie it to other prices.

Largest changes and links all have the form `above >= ratio * below + by`, so a floor on one price
lifts the floor of another, and a ceiling lowers a ceiling. No allowed plan is ever cut off, so an
empty range proves that there is none. Where these are the only limits the converse holds too: the
floors are themselves an allowed plan, and so are the ceilings.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from operator import gt

from qcasm.shelf.model.outcome import Path
from qcasm.shelf.model.terms import NOTHING, CheckedProblem, ItemTerms, Span, distinct
from qcasm.shelf.problem import NO_CEILING, Ladder, Step
from qcasm.shelf.settings import NARROWING_SWEEPS

Arc = tuple[int, int, int, int, int]
"""`(above, below, n, d, by)` means `price[above] >= n / d * price[below] + by`."""


@dataclass(slots=True)
class Box:
    """The range of every price, item after item and week after week."""

    low: list[int]
    high: list[int]
    weeks: int

    def copy(self) -> "Box":
        return Box(self.low.copy(), self.high.copy(), self.weeks)

    def of(self, item: int) -> tuple[Path, Path]:
        """The floors and the ceilings of one item."""
        own = slice(item * self.weeks, (item + 1) * self.weeks)
        return self.low[own], self.high[own]

    def put(self, item: int, low: Path, high: Path) -> None:
        own = slice(item * self.weeks, (item + 1) * self.weeks)
        self.low[own], self.high[own] = low, high


class Narrower:
    """The arcs of one problem."""

    def __init__(self, problem: CheckedProblem) -> None:
        self.problem = problem
        weeks = self.weeks = problem.weeks
        self.arcs = [list(_step_arcs(terms, at * weeks)) for at, terms in enumerate(problem.items)]
        for link, link_weeks in problem.links:
            above, below = link.above * weeks, link.below * weeks
            rule = (*link.ratio.as_integer_ratio(), int(link.by))
            arcs = [(above + week, below + week, *rule) for week in link_weeks]
            self.arcs[link.above] += arcs
            self.arcs[link.below] += arcs

    def widest(self) -> Box | None:
        """The narrowed box of the whole problem, or None if it is proven to have no plan."""
        spans = [span for terms in self.problem.items for span in _own_spans(terms)]
        box = Box([low for low, _ in spans], [high for _, high in spans], self.weeks)
        return box if self.narrow(box, range(len(self.arcs))) else None

    def narrow(self, box: Box, changed: Iterable[int], moved: set[int] | None = None) -> bool:
        """Narrow the box in place, after a change to some items. False proves it empty.

        The items whose ranges it narrows are added to `moved`.
        """
        waiting = set(changed)
        if any(any(map(gt, *box.of(item))) for item in waiting):
            return False
        for sweep in range(NARROWING_SWEEPS):
            if not waiting:
                break
            order = -1 if sweep % 2 else 1
            items, waiting = sorted(waiting)[::order], set()
            if not all(self._sweep(box, self.arcs[item][::order], waiting) for item in items):
                return False
            if moved is not None:
                moved |= waiting
        return True

    def ties_hold(self, prices: list[int]) -> bool:
        """Whether these prices, laid out as in a box, obey every arc."""
        return all(
            (prices[above] - by) * d >= prices[below] * n
            for arcs in self.arcs
            for above, below, n, d, by in arcs
        )

    def _sweep(self, box: Box, arcs: list[Arc], moved: set[int]) -> bool:
        """Apply each arc once, and note the items that moved. False if a range emptied."""
        low, high = box.low, box.high
        for above, below, n, d, by in arcs:
            if (low[above] - by) * d < low[below] * n:
                low[above] = self.round_up(above, by - (-low[below] * n // d))
                moved.add(above // self.weeks)
                if low[above] > high[above]:
                    return False
            if (high[above] - by) * d < high[below] * n:
                high[below] = self.round_down(below, (high[above] - by) * d // n)
                moved.add(below // self.weeks)
                if low[below] > high[below]:
                    return False
        return True

    def round_up(self, at: int, price: int) -> int:
        """The lowest price from `price` up that this place in the box might take."""
        item, week = divmod(at, self.weeks)
        return _round_up(self.problem.items[item], week, price)

    def round_down(self, at: int, price: int) -> int:
        item, week = divmod(at, self.weeks)
        return _round_down(self.problem.items[item], week, price)


def _round_up(terms: ItemTerms, week: int, price: int) -> int:
    found = _rung_above(terms.ladders[week], terms.regular[week], price)
    if terms.promotion:
        found = min(found, _rung_above(terms.ladders[week], terms.promotion[week], price))
    kept = terms.kept
    return kept if kept is not None and price <= kept < found else found


def _round_down(terms: ItemTerms, week: int, price: int) -> int:
    found = _rung_below(terms.ladders[week], terms.regular[week], price)
    if terms.promotion:
        found = max(found, _rung_below(terms.ladders[week], terms.promotion[week], price))
    kept = terms.kept
    return kept if kept is not None and found < kept <= price else found


def _rung_above(ladder: Ladder, span: Span, price: int) -> int:
    least, tick = max(price, span[0]), ladder.tick
    rung = least + -least % tick if tick else ladder.price(ladder.rank(least))
    return rung if rung is not None and rung <= span[1] else NOTHING[0]


def _rung_below(ladder: Ladder, span: Span, price: int) -> int:
    most, tick = min(price, span[1]), ladder.tick
    rung = most - most % tick if tick else ladder.price(ladder.rank(most + 1) - 1)
    return rung if rung is not None and rung >= span[0] else NOTHING[1]


def _own_spans(terms: ItemTerms) -> list[Span]:
    """Each week's range by its own limits, and in the first by the step from the prices before."""
    spans = [(price, price) for price in terms.lead]
    last_inputs, span = None, NOTHING
    for week in range(terms.start, terms.weeks):
        low, high = terms.limits[week]
        if week == terms.start:
            low, high = _first_reach(terms, low, high)
        inputs = (low, high, terms.regular[week], terms.ladders[week])
        if inputs != last_inputs or terms.promotion:
            span = _round_up(terms, week, max(low, 0)), _round_down(terms, week, high)
        spans.append(span)
        last_inputs = inputs
    return spans


def _first_reach(terms: ItemTerms, low: int, high: int) -> Span:
    step = terms.steps[terms.start]
    for rising, n, d, by in step_rules(step, may_be_exempt(terms, terms.start)):
        if rising:
            high = min(high, (terms.before[0] - by) * d // n)
        else:
            low = max(low, by - (-terms.before[-1] * n // d))
    return low, min(high, NO_CEILING)


def may_be_exempt(terms: ItemTerms, week: int) -> bool:
    """Whether the change into this week could enter or leave a chosen promotion."""
    return any(low <= high for low, high in terms.promotion[max(week - 1, 0) : week + 1])


def step_rules(step: Step, exempt: bool) -> Iterator[tuple[bool, int, int, int]]:
    """The step's arcs as `(rising, n, d, by)`. In a limit on rising, the old price is `above`."""
    if step.never_up:
        yield True, 1, 1, 0
    if exempt or step.exempt:
        return
    if step.rise is not None:
        yield True, 1, 1, -int(step.rise)
    if step.fall is not None:
        yield False, 1, 1, -int(step.fall)
    if step.rise_share is not None:
        n, d = step.rise_share.as_integer_ratio()
        yield True, d, d + n, 0
    if step.fall_share is not None:
        n, d = step.fall_share.as_integer_ratio()
        if n < d:
            yield False, d - n, d, 0


def _step_arcs(terms: ItemTerms, offset: int) -> Iterator[Arc]:
    steps, position = distinct(terms.steps)
    rules = [list(step_rules(step, False)) for step in steps]
    for week in range(terms.start + 1, terms.weeks):
        exempt = terms.promotion and may_be_exempt(terms, week)
        at = offset + week
        for rising, n, d, by in (
            step_rules(terms.steps[week], True) if exempt else rules[position[week]]
        ):
            yield (at - 1, at, n, d, by) if rising else (at, at - 1, n, d, by)
