"""A store that takes files as text, and shows what a run would see."""

from dataclasses import fields

import numpy as np
import pandas as pd
from sqlalchemy import select, text

from pricecycle.ingest import lists
from pricecycle.ingest.options import ImportOptions
from pricecycle.ingest.sales import import_sales
from pricecycle.records.inputs import Frame, Objective
from pricecycle.rules.files.forms import parse_rules
from pricecycle.store.engine import reading
from pricecycle.store.inputs.batch import load_batch
from pricecycle.store.inputs.calendar import load_calendar, load_coverage
from pricecycle.store.inputs.catalogue import load_catalogue
from pricecycle.store.inputs.moment import Moment
from pricecycle.store.inputs.packs import Versions
from pricecycle.store.models import inputs

IMPORTS = {
    "sales": import_sales,
    "skus": lists.import_skus,
    "stock": lists.import_stock,
    "receipts": lists.import_receipts,
    "promotions": lists.import_promotions,
    "costs": lists.import_costs,
    "competitors": lists.import_competitors,
}
HEADER = "date,sku,price,units\n"
SALES = text(f"SELECT {', '.join(field.name for field in fields(Versions))} FROM sales")


def every(step, first, count, row="A,2,10"):
    """The same row on dates that are `step` days apart."""
    days = pd.date_range(first, periods=count, freq=f"{step}D")
    return "".join(f"{day:%Y-%m-%d},{row}\n" for day in days)


class Shop:
    def __init__(self, engine, folder):
        self.engine, self.folder = engine, folder

    def load(self, *contents, kind="sales", **options):
        """Each content is a file's text or bytes, a path or a DataFrame."""
        sources = list(contents)
        for number, content in enumerate(contents):
            if isinstance(content, str | bytes):
                sources[number] = self.folder / f"{kind}{number}.csv"
                sources[number].write_bytes(
                    content.encode() if isinstance(content, str) else content
                )
        report = IMPORTS[kind](self.engine, sources, ImportOptions(**options))
        assert report.rows == report.used + report.merged + sum(report.set_aside.values())
        assert report.merged >= 0
        return report

    def contents(self):
        """Every imported row, in force or not."""
        models = (inputs.PackRow, *inputs.Imported.__subclasses__())
        queries = {model.__tablename__: select(model) for model in models} | {"sales": SALES}
        with reading(self.engine) as connection:
            return {
                name: sorted(map(tuple, connection.execute(query)), key=str)
                for name, query in queries.items()
            }

    def batch(self, **rules):
        with reading(self.engine) as connection:
            calendar = load_calendar(connection)
            frame = Frame(calendar.first_week, calendar.history_weeks, 4, Objective.REVENUE)
            listed = load_catalogue(connection)
            listed = listed.take(np.lexsort((listed.location, listed.sku)))
            coverage = load_coverage(connection, listed.location, frame)
            now, rules = Moment.now(connection), parse_rules(rules)
            return frame, *load_batch(connection, listed, frame, now, coverage, rules)[:2]

    def series(self, **rules):
        return self.batch(**rules)[1]

    def weekly(self, name="units"):
        """By SKU, or SKU@location, a list with a value for each week. None is unknown."""
        _, series, history = self.batch()
        return {
            f"{sku}@{location}".rstrip("@"): [None if np.isnan(v) else v for v in values.tolist()]
            for sku, location, values in zip(
                series.sku, series.location, getattr(history, name), strict=True
            )
        }
