"""Small shops in a store, and their prices out of it."""

import numpy as np
import pandas as pd
from sqlalchemy import update

from pricecycle.cycle.runners.embedded import run_cycle
from pricecycle.cycle.units.start import RunRequest
from pricecycle.ingest.options import ImportOptions
from pricecycle.ingest.sales import import_sales
from pricecycle.review.tables import price_tables
from pricecycle.simulation.shop import simulate_shop
from pricecycle.store.engine import reading, writing
from pricecycle.store.models.results import WEEKLY, PriceRow


def straight_sales(sku="A", weeks=40, **columns):
    """`units = 200 - 10 * price` at prices from 8 to 12, ending at 10.00 on 2025-12-22."""
    price = np.resize([10.0, 8.0, 11.0, 9.0, 12.0], weeks)[::-1]
    days = pd.date_range(end="2025-12-22", periods=weeks, freq="7D")
    table = pd.DataFrame({"week": days, "sku": sku, "price": price, "units": 200 - 10 * price})
    return table.assign(**columns)


def stock_the_store(engine, sales=None):
    """By default, 12 simulated SKUs at two locations."""
    sales = simulate_shop(12, 40, seed=3, locations=2) if sales is None else sales
    import_sales(engine, [sales], ImportOptions())


def run_here(engine, batch_size=250, **request):
    return run_cycle(engine, RunRequest(batch_size, **request), processes=1)


def prices_of(engine, run):
    with reading(engine) as connection:
        return pd.concat(price_tables(connection, run), ignore_index=True)


def tamper(engine, statement):
    """Run a statement on the store, in which the view `prices` may be changed like a table."""
    with writing(engine) as connection:
        connection.exec_driver_sql("CREATE TEMPORARY TABLE loose AS SELECT * FROM prices")
        assert connection.exec_driver_sql(statement.replace(" prices ", " loose ")).rowcount
        rows = pd.read_sql("SELECT * FROM loose", connection)
        connection.exec_driver_sql("DROP TABLE loose")
        for (run_id, series_id), own in rows.groupby(["run_id", "series_id"]):
            weeks = own.set_index("week").reindex(range(rows["week"].max() + 1))[list(WEEKLY)]
            cells = {
                name: None if column.isna().all() else column.to_numpy(">f8").tobytes()
                for name, column in weeks.astype(float).items()
            }
            key = {"run_id": int(run_id), "series_id": int(series_id)}
            connection.execute(update(PriceRow).filter_by(**key).values(cells))
