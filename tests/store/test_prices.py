"""Packed prices are the rows that earlier releases kept, to the code and to SQL alike."""

import numpy as np
import pandas as pd
from alembic import command
from sqlalchemy import text

from pricecycle.store.engine import connect, reading, writing
from pricecycle.store.prices import ALL, load_prices
from pricecycle.store.runs import add_run, find_run
from pricecycle.store.schema import alembic_config, upgrade

CHOICES = {
    "reason": [0, 27],
    "rule": [0, 70_000, None],
    "price": [1, 1_990_000, 999_999_999_999_999],
    "units": [0, 1 / 3, 1e-6, 2.5e14, None],
    "orders": [7.25, *[None] * 9],
    "price_type": [0, 2, None],
    "detail": ['"Café" \\ 日本', "max_change", None, None],
    "tax": [200_000, None],
}


def test_old_prices_migrate_whole(store_url):
    engine, rng, ids = connect(store_url), np.random.default_rng(0), np.array([5001, 1, 5000, 7])
    rows = pd.DataFrame(
        {"run_id": 1, "series_id": np.sort(ids).repeat(3), "week": [0, 1, 2] * 4}
        | {name: rng.choice(np.array(values, object), 12) for name, values in CHOICES.items()},
        dtype=object,
    )
    frame = {"first_week": pd.Timestamp("2026-01-05").date(), "history_weeks": 1}
    with writing(engine) as connection:
        command.upgrade(alembic_config(connection), "0010")
        add_run(connection, version="0.1.0", horizon_weeks=3, objective="profit", owner={}, **frame)
        insert = f"INSERT INTO prices ({', '.join(rows)}) VALUES (:{', :'.join(rows)})"
        connection.execute(text(insert), rows.to_dict("records"))
        everything = text("SELECT * FROM prices ORDER BY series_id, week")
        before = connection.execute(everything).mappings().all()
    shown = []
    upgrade(engine, lambda _, done, total: shown.append((done, total)))
    assert shown == [(0, 5001), (5000, 5001)]
    with reading(engine) as connection:
        assert connection.execute(everything).mappings().all() == before
        grids = load_prices(connection, find_run(connection, 1), ids, ALL)
    for name, grid in grids.items():
        right = [row[name] for key in ids for row in before if row["series_id"] == key]
        right = [each or "" for each in right] if name == "detail" else np.array(right, float)
        np.testing.assert_array_equal(grid.ravel(), right)
    engine.dispose()
