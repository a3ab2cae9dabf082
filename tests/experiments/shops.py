"""A small chain whose every cell can be given an effect."""

from itertools import product

import numpy as np
import pandas as pd

from pricecycle import services
from pricecycle.ingest.options import ImportOptions
from pricecycle.rules.files.forms import parse_rules
from pricecycle.services.desk import Actor, Desk
from pricecycle.store.engine import reading
from pricecycle.store.experiments import find_experiment, load_allocation
from pricecycle.store.imports import series_names

FIRST_WEEK = pd.Timestamp("2025-12-29")


def sales(weeks, categories=3, stores=6, skus=2, moving=True):
    """`weeks` count from `FIRST_WEEK`. Profit is highest at 12, and today's price is 10."""
    rows = [
        (week, f"C{category}-{sku}", f"C{category}", f"S{store}", (1 + store) * (2 + category))
        for week, category, sku, store in product(weeks, *map(range, (categories, skus, stores)))
    ]
    table = pd.DataFrame(rows, columns=["week", "sku", "category", "location", "level"])
    turn = (table["week"] // 3 + table["sku"].str[-1].astype(int)) % 4
    price = np.where(moving & (table["week"] < -3), np.array([9.5, 11, 10, 12])[turn], 10.0)
    noise = np.random.default_rng(abs(weeks[0])).lognormal(0, 0.03, len(table))
    return table.assign(
        week=FIRST_WEEK + pd.to_timedelta(7 * table["week"], "D"),
        price=price,
        regular_price=price,
        units=(table["level"] * (20 - price) * noise).round(2),
        cost=4.0,
    ).drop(columns="level")


class Shop:
    def __init__(self, engine, rules=None, **shape):
        self.warnings = []
        self.desk, self.shape = Desk(engine, Actor("ann"), warn=self.warnings.append), shape
        self.add(sales(range(-30, 0), **shape))
        self.set_rules(rules or {})

    def set_rules(self, rules):
        services.rules.set_rules(self.desk, parse_rules({"horizon_weeks": 4, **rules}))

    def add(self, table, kind="sales"):
        services.imports.import_files(self.desk, kind, [table], ImportOptions())

    def start(self, name="test", **options):
        return services.experiments.start_experiment(self.desk, name, **options)

    def result(self, name="test"):
        return services.experiments.experiment_result(self.desk, name)

    def arms(self, name="test"):
        """The members, with their arm and step in the first week."""
        with reading(self.desk.engine) as connection:
            found = load_allocation(connection, find_experiment(connection, name))
            names = series_names(connection).set_index("id").loc[found.members.id]
        members, cells = found.members, found.cells.take(found.members.cell)
        drawn = {"arm": cells.arm[:, 0], "stratum": cells.stratum}
        drawn["sign"] = members.sign[:, :1].sum(axis=1)
        return names.assign(category=members.category, **drawn).reset_index(drop=True)

    def trade(self, weeks, effect):
        """The plan arm sells `effect` times as much, at unchanged prices."""
        table = sales(weeks, **self.shape).merge(self.arms()[["sku", "location", "arm"]])
        self.add(table.assign(units=table["units"] * effect ** table.pop("arm")))

    def run(self):
        """The run's document, and its prices."""
        run = services.cycles.run_here(self.desk, None, 1)
        return run, services.exports.draft_tables(self.desk, run["run_id"])[0]
