"""Small random shelf problems, and their answers by enumeration. Shares no code with the search."""

import math
import random
from fractions import Fraction
from itertools import product

import numpy as np

from qcasm import Curve
from qcasm.shelf import (
    Item,
    Ladder,
    Link,
    Ordering,
    Promotion,
    Quota,
    Series,
    ShelfProblem,
    Step,
    Stock,
    Window,
)

PRICES = range(8, 25)


def random_problem(seed, items=1, weeks=4, plain=False):
    """`plain` leaves out every limit that rounding cannot serve."""
    draw = random.Random(seed)
    made = tuple(_item(draw, weeks, plain, rare=items > 1) for _ in range(items))
    pairs = [(at, at - 1) for at in range(1, items)] + [(0, items - 1)] * (
        items > 1 and draw.random() < 0.3
    )
    links = tuple(
        Link(
            *pair,
            by=draw.randint(-4, 2),
            ratio=draw.choice([Fraction(1), Fraction(1), Fraction(11, 10), Fraction(4, 5)]),
            weeks=_maybe(draw, 0.3, _some_weeks(draw, weeks)),
        )
        for pair in pairs
    )
    return ShelfProblem(weeks, made, links, tuple(pairs[:1]), scale=2)


def _maybe(draw, chance, value, otherwise=None):
    return value if draw.random() < chance else otherwise


def _some_weeks(draw, weeks):
    return [week for week in range(weeks) if draw.random() < 0.7]


def _item(draw, weeks, plain, rare):
    odd = 0 if plain else 0.2 if rare else 0.35
    lead = _maybe(draw, 0.15, 1, 0)
    today = draw.randint(11, 21)
    series = tuple(
        _series(draw, weeks, today + _maybe(draw, 0.3, draw.randint(-1, 1), 0), lead, plain)
        for _ in range(_maybe(draw, odd, draw.randint(2, 3), 1))
    )
    ladders = [Ladder.every(2), Ladder.every(3)]
    if not plain:
        ladders += [Ladder((1, 4), 5), Ladder(tuple(draw.sample(PRICES, 6)))]
    opened = _some_weeks(draw, weeks)
    promotion = Promotion(
        Window([8] * weeks, [12 if week in opened else 0 for week in range(weeks)]),
        (Quota(range(weeks), draw.randint(0, 2)),),
    )
    return Item(
        series,
        limits=Window(
            [_maybe(draw, 0.1, draw.randint(10, 17), 8) for _ in range(weeks)],
            [_maybe(draw, 0.1, draw.randint(14, 22), 24) for _ in range(weeks)],
        ),
        regular=Window([draw.randint(8, 14)] * weeks, [draw.randint(18, 24)] * weeks),
        ladder=_maybe(draw, 0.2, tuple(draw.choices(ladders, k=weeks)), draw.choice(ladders)),
        step=_maybe(draw, 0.4, tuple(_step(draw, odd) for _ in range(weeks)), _step(draw, odd)),
        quotas=tuple(
            Quota(_some_weeks(draw, weeks), draw.randint(0, 2))
            for _ in range(2)
            if draw.random() < odd
        ),
        last_change=_maybe(draw, 0.5, -draw.randint(1, 3)),
        promotion=_maybe(draw, odd * 2 if rare else odd, promotion),
    )


def _step(draw, odd):
    return Step(
        rise=_maybe(draw, 0.3, draw.randint(1, 6)),
        fall=_maybe(draw, 0.3, draw.randint(1, 6)),
        rise_share=_maybe(draw, 0.4, Fraction(draw.randint(10, 40), 100)),
        fall_share=_maybe(draw, 0.4, Fraction(draw.randint(10, 40), 100)),
        least=_maybe(draw, odd, draw.randint(2, 4), 0),
        least_share=_maybe(draw, odd / 2, Fraction(1, 5), Fraction(0)),
        spacing=_maybe(draw, odd, draw.randint(2, 3), 1),
        exempt=draw.random() < 0.1,
        never_up=draw.random() < 0.15,
    )


def _series(draw, weeks, today, lead, plain):
    units = sorted((draw.uniform(-3, 30) for _ in range(4)), reverse=True)
    if draw.random() < 0.3:
        flat = draw.randrange(3)
        units[flat + 1] = units[flat]
    ordering = Ordering(
        draw.choices([0.0, 5.0, 12.0, math.inf], k=weeks), draw.uniform(1, 3), draw.uniform(0, 0.5)
    )
    stock = Stock(
        _maybe(draw, 0.9, draw.uniform(0, 22 * weeks), 0.0),
        [_maybe(draw, 0.2, draw.uniform(0, 30), 0.0) for _ in range(weeks)],
        _maybe(draw, 0.3, draw.randint(0, weeks)),
        tuple(
            (draw.randrange(weeks), draw.uniform(0, 30)) for _ in range(draw.choice([0, 0, 1, 2]))
        ),
        _maybe(draw, 0.3, draw.uniform(-2, 1), 0.0),
        _maybe(draw, 0.2, ordering),
    )
    return Series(
        Curve((4, 6.5, 9, 12), tuple(units)),
        _maybe(draw, 0.8, [draw.uniform(0.5, 1.5) for _ in range(weeks)], [1.0] * weeks),
        today,
        draw.choice([0.0, 3.0, 6.0]),
        _maybe(draw, 0.4, [draw.uniform(0, 5)] * weeks),
        _maybe(draw, 0.65, stock),
        1.0 if plain else draw.choice([1.0, 1.5]),
        tuple(today + draw.randint(0, 1) for _ in range(lead)),
    )


def _weekly(value, week):
    return value[week] if isinstance(value, tuple) else value


def promoted(item, week, price):
    window = item.promotion and item.promotion.window
    in_lead = week < len(item.series[0].lead)
    return bool(window) and not in_lead and window.low[week] <= price <= window.high[week]


def obeys(item, path):
    """Whether a path, or the first weeks of one, is allowed."""
    start = len(item.series[0].lead)
    before = {series.lead[-1] if start else series.today for series in item.series}
    last, kept, was_promoted, counted, promotions = item.last_change, True, False, [], []
    for week in range(start, len(path)):
        price, step, ladder = path[week], _weekly(item.step, week), _weekly(item.ladder, week)
        is_promoted, changed = promoted(item, week, price), before != {price}
        kept = kept and not changed
        on_ladder = (price % ladder.period if ladder.period else price) in ladder.rungs
        in_range = is_promoted or item.regular.low[week] <= price <= item.regular.high[week]
        if not item.limits.low[week] <= price <= item.limits.high[week]:
            return False
        if not (kept or (on_ladder and in_range)) or (step.never_up and price > min(before)):
            return False
        switched = is_promoted != was_promoted
        if changed and not step.exempt and not switched:
            too_soon = last is not None and week - last < step.spacing
            if too_soon or not all(_size_fits(step, old, price) for old in before - {price}):
                return False
            counted.append(week)
        last = week if changed or (switched and not kept) else last
        promotions += [week] * is_promoted
        before, was_promoted = {price}, is_promoted
    quotas = [(quota, counted) for quota in item.quotas]
    quotas += [(quota, promotions) for quota in item.promotion.quotas] if item.promotion else []
    return all(len(set(quota.weeks) & set(used)) <= quota.most for quota, used in quotas)


def _size_fits(step, old, new):
    amount, share = (step.rise, step.rise_share) if new > old else (step.fall, step.fall_share)
    size = abs(new - old)
    return (
        (amount is None or size <= amount)
        and (share is None or size <= share * old)
        and size >= max(step.least, step.least_share * old)
    )


def group_obeys(problem, paths):
    return all(map(obeys, problem.items, paths)) and bool(
        _compatible(problem, [np.array(path)[None] for path in paths]).all()
    )


def worth(problem, item, path):
    """The objective of an item's path, and how far it misses stock."""
    totals = [_series_worth(problem, item, series, path) for series in item.series]
    return tuple(map(sum, zip(*totals, strict=True)))


def _series_worth(problem, item, series, path):
    if series.curve.units[0] == series.curve.units[-1]:
        return 0.0, 0.0
    path = [*series.lead, *path[len(series.lead) :]]
    prices = [price / problem.scale for price in path]
    demand = [
        series.season[week] * units * (series.lift if promoted(item, week, path[week]) else 1)
        for week, units in enumerate(series.curve.demand(prices).tolist())
    ]
    sold, value, miss = _sales(series.stock, demand) if series.stock else (demand, 0.0, 0.0)
    for week, price in enumerate(prices):
        caution = 0.0 if series.caution is None else series.caution[week]
        value += (price - series.cost) * sold[week]
        value -= caution * abs(price - series.today / problem.scale)
    return value, miss


def _sales(stock, demand):
    stated = len(demand) if stock.weeks is None else stock.weeks
    weeks = max([stated, *(week + 1 for week, _ in stock.targets)])
    ordering = stock.ordering or Ordering([0.0] * len(demand))
    level, supplied, value, miss = stock.units, stock.units, 0.0, 0.0
    sold, spare = list(demand), {}
    for week in range(weeks):
        arriving = 0.0 if stock.receipts is None else stock.receipts[week]
        spare[week] = ordering.limit[week]
        level, supplied = level + arriving, supplied + arriving + spare[week]
        for placed in sorted(spare, reverse=True):
            units = min(max(demand[week] - level, 0.0), spare[placed])
            level, spare[placed] = level + units, spare[placed] - units
            value -= units * (ordering.unit_cost + ordering.holding_cost * (week - placed))
        sold[week] = min(demand[week], level)
        miss += demand[week] - sold[week] if supplied else 0.0
        level -= sold[week]
        value -= ordering.holding_cost * level
        caps = [most for by, most in stock.targets if by == week]
        if caps:
            miss, spare = miss + 100 * max(level - min(caps), 0.0), {}
    return sold, value + stock.salvage * level * (weeks > 0), miss


def allowed_paths(problem, item):
    paths = [list(item.series[0].lead)]
    for _ in range(len(paths[0]), problem.weeks):
        longer = ([*path, price] for path, price in product(paths, PRICES))
        paths = [path for path in longer if obeys(item, path)]
    return paths


def _along(values, axis, count):
    return np.array(values).reshape([-1 if other == axis else 1 for other in range(count)])


def _compatible(problem, paths):
    """With an axis for each item's paths: whether they obey the limits between items."""
    count, items = len(paths), problem.items
    fits = np.ones([len(own) for own in paths], dtype=bool)
    for week in range(problem.weeks):
        for link in problem.links:
            lead = max(len(items[end].series[0].lead) for end in (link.above, link.below))
            if week >= lead and (link.weeks is None or week in link.weeks):
                above, below = (
                    _along(paths[end][:, week], end, count) for end in (link.above, link.below)
                )
                fits &= (above - link.by) * link.ratio.denominator >= below * link.ratio.numerator
        for pair in problem.apart:
            one, other = (
                _along([promoted(items[end], week, p) for p in paths[end][:, week]], end, count)
                for end in pair
            )
            fits &= ~(one & other)
    return fits


def every_plan(problem):
    """The objective and the miss of every allowed plan."""
    paths = [allowed_paths(problem, item) for item in problem.items]
    if not all(paths):
        return np.empty(0), np.empty(0)
    fits = _compatible(problem, [np.array(own) for own in paths])
    objective = miss = 0.0
    for at, (item, own) in enumerate(zip(problem.items, paths, strict=True)):
        values, misses = zip(*(worth(problem, item, path) for path in own), strict=True)
        objective = objective + _along(values, at, len(paths))
        miss = miss + _along(misses, at, len(paths))
    return objective[fits], miss[fits]
