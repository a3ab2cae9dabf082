"""Small shops with known demand, priced through the real solve stage."""

import tomllib
from dataclasses import dataclass, field
from datetime import date, timedelta

import numpy as np

from pricecycle.checking.plans import check_plans
from pricecycle.common.money import SCALE
from pricecycle.pricing.stage import solve
from pricecycle.records.fits import Fits, Hold
from pricecycle.records.inputs import CHANGE_WEEKS, Frame, Objective, PriceType, Series
from pricecycle.records.plans import NO_RULE, Override, Reason, Solved
from pricecycle.records.quotes import Quote, written
from pricecycle.rules.files.forms import parse_rules
from pricecycle.rules.keys.margins import net_shares
from pricecycle.rules.neighbourhoods import group_labels
from pricecycle.rules.schema import Rules

FIRST_WEEK = date(2027, 3, 1)
NAN = float("nan")


def week(index):
    return FIRST_WEEK + timedelta(weeks=index)


@dataclass(frozen=True)
class Product:
    """Demand is `size * (2 * best - price)`, so revenue is highest at `best`."""

    sku: str = "A"
    location: str = ""
    category: str = ""
    price: float = 10.0
    best: float = 12.0
    size: float = 10.0
    tried: tuple = (1.0, 30.0)
    regular: float | None = None
    kind: PriceType | None = None
    """Of today's price. By default, one below the regular price is an announced promotion."""
    base: float = NAN
    """With one, the defaults for drift and for the smallest change hold."""
    changes: tuple = ()
    lift: float = 1.0
    cost: float = NAN
    stock: float = NAN
    since: float = np.inf
    caution: float = 0.0
    gives: float = 0.0
    """The share of what it loses that goes to each other product of its category and location."""
    weight: float = 1.0
    hold: Hold = Hold.NONE
    season: dict = field(default_factory=dict)
    receipts: dict = field(default_factory=dict)
    stated: dict = field(default_factory=dict)
    approved: dict = field(default_factory=dict)
    costs: dict = field(default_factory=dict)
    """From each of these weeks on. `cost` is the usual one."""
    brand: str = ""
    grams: float = NAN
    quotes: tuple = ()
    """Each is a competitor, a price, its age in days, and whether it is wild."""


def rules_of(text, weeks=4):
    return parse_rules({"horizon_weeks": weeks, **tomllib.loads(text)})


def inputs(products, rules):
    weeks, count = rules.horizon_weeks, len(products)

    def column(name, dtype=float):
        return np.array([getattr(product, name) for product in products], dtype=dtype)

    def weekly(name, default):
        rows = [[getattr(p, name).get(t, default) for t in range(weeks)] for p in products]
        return np.array(rows, dtype=float)

    tried, best = column("tried"), column("best")
    kinds = np.array([(p.kind or 1) * (p.price < (p.regular or 0)) for p in products], np.int8)
    announced = (kinds > 0) & [p.kind is None for p in products]
    series = Series(
        id=np.arange(count) + 100,
        sku=column("sku", object),
        location=column("location", object),
        category=column("category", object),
        cost=column("cost"),
        price=column("price"),
        regular_price=np.array([max(p.regular or 0, p.price) for p in products], dtype=float),
        tried_low=tried[:, 0],
        tried_high=tried[:, 1],
        weeks_since_change=column("since"),
        stock=column("stock"),
        receipts=weekly("receipts", 0),
        promo=~np.isnan(weekly("stated", NAN)),
        promo_price=weekly("stated", NAN),
        approved_price=weekly("approved", NAN),
        promo_price_before=np.full(count, NAN),
        price_type=kinds,
        flagged=announced,
        announced=announced,
        base_price=column("base"),
        weight=column("weight"),
        regular_changes=np.array([np.isin(np.arange(CHANGE_WEEKS), p.changes) for p in products]),
    )
    frame = Frame(FIRST_WEEK, 52, weeks, Objective(rules.objective or "revenue"))
    costs = series.costs.copy()
    for row, product in enumerate(products):
        for start, cost in sorted(product.costs.items()):
            costs[row, start:] = cost
    quotes = [[Quote(n, round(p * SCALE), *rest) for n, p, *rest in q.quotes] for q in products]
    series = series.replace(
        cost=costs[:, 0],
        costs=costs,
        net=net_shares(series, series.tax, rules, frame),
        brand=column("brand", object),
        size=column("grams"),
        quotes=np.array(list(map(written, quotes)), dtype=object),
    )
    fits = Fits(
        family=np.ones(count, np.int8),
        hold=column("hold", np.int8),
        knot_prices=np.column_stack([0 * best, 2 * best]),
        knot_units=np.column_stack([2 * best * column("size"), 0 * best]),
        season=weekly("season", 1),
        caution=np.repeat(column("caution")[:, None], weeks, axis=1),
        evidence=np.ones(count),
        borrowed=np.zeros(count),
        error=np.zeros((count, 2)),
        own_error=np.zeros((count, 2)),
        shared_error=np.zeros(count),
        lift=np.repeat(column("lift")[:, None], weeks, axis=1),
        reference=series.regular_price,
        nest=np.outer(group_labels(series), [1, 0, 0]),
        gives=np.outer(column("gives"), [1, 0, 0]),
        takes=np.outer(column("gives") > 0, [1.0, 0, 0]),
    )
    return series, fits, frame


@dataclass(frozen=True)
class Result:
    solved: Solved
    rules: Rules

    @property
    def plans(self):
        return self.solved.plans

    def prices(self, row=0):
        return (self.plans.price[row] / SCALE).tolist()

    def regular(self, row=0):
        return (self.plans.regular[row] / SCALE).tolist()

    def types(self, row=0):
        return "".join(PriceType(kind).name[0] for kind in self.plans.price_type[row])

    def details(self, row=0):
        return self.plans.detail[row].tolist()

    def reasons(self, row=0):
        pairs = zip(self.plans.reason[row], self.plans.rule[row], strict=True)
        return [Reason(code).text(self._name(rule)) for code, rule in pairs]

    def exceptions(self, row=0):
        own = (one for one in self.solved.exceptions if one.series_id == row + 100)
        return [(str(one.kind), self._name(one.rule), one.week) for one in own]

    def _name(self, rule):
        return None if rule == NO_RULE else self.rules.rule[rule].name


def plan(rules, *products, weeks=4, overrides=()):
    """Price the products, and have the independent checker pass the result."""
    rules = rules_of(rules, weeks) if isinstance(rules, str) else rules
    series, fits, frame = inputs(products or [Product()], rules)
    solved = solve(series, fits, frame, rules, overrides)
    breaches = check_plans(series, fits, solved, frame, rules, overrides)
    assert not breaches, breaches
    return Result(solved, rules)


def override(price, week=0, row=0, forced=False):
    return Override(row + 100, week, round(price * SCALE), forced)


def rule(name="r", **keys):
    """One `[[rule]]` as TOML. `start` stands for `from`, and both dates are weeks of the plan."""
    lines = [f'name = "{name}"']
    for key, value in keys.items():
        if key in ("start", "until"):
            lines.append(f"{key.replace('start', 'from')} = {week(value)}")
        else:
            lines.append(f"{key} = {str(value).lower() if value is True else repr(value)}")
    return "\n[[rule]]\n" + "\n".join(lines) + "\n"
