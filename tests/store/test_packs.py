"""Packed sales are the rows that release 0.1.0 kept, to the code and to SQL alike."""

import multiprocessing
import os
import signal

import numpy as np
import pandas as pd
import pyarrow as pa
import pytest
from alembic import command
from sqlalchemy import select, text

from pricecycle.ingest.log import undo_import
from pricecycle.store.engine import connect, reading, writing
from pricecycle.store.inputs.packs import _packed, load_versions
from pricecycle.store.models.inputs import PackRow
from pricecycle.store.schema import alembic_config, stated_revision, upgrade
from tests.ingest.stores import HEADER, Shop, every

KEY = ["series_id", "day", "import_id"]


def old_rows(count=900):
    rng = np.random.default_rng(0)
    amounts = [0, 1, -3, 0.1, 1 / 3, 1e-6, 2.5e14, -7.25, 123456.789]
    rows = pd.DataFrame(
        {
            "series_id": rng.choice([1, 2, 500, 501, 1200], count),
            "day": rng.integers(19_800, 20_400, count),
            "days": rng.choice([1, 7], count),
            "price": rng.choice([1, 1_990_000, 999_999_999_999_999, None], count),
            "units": rng.choice(amounts, count),
            "promo": rng.random(count) < 0.3,
            "out_of_stock": rng.random(count) < 0.3,
            "stock": rng.choice([*amounts, None], count),
            "moved": rng.choice([-2.0, *[None] * 200], count),
            "import_id": rng.choice([1, 2, 70_000], count),
            "replaced_by": rng.choice([70_001, None, None], count),
        }
    )
    return rows.drop_duplicates(KEY).sort_values(KEY, ignore_index=True)


def in_sql(engine):
    with reading(engine) as connection:
        rows = pd.read_sql(text(f"SELECT * FROM sales ORDER BY {', '.join(KEY)}"), connection)
    return rows.astype(float)


def die_halfway(url):
    upgrade(connect(url), lambda _, done, __: done and os.kill(os.getpid(), signal.SIGKILL))


@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
def test_an_old_store_migrates_whole_even_after_a_kill(store_url):
    engine, rows = connect(store_url), old_rows()
    with writing(engine) as connection:
        command.upgrade(alembic_config(connection), "0003")
        names = ", ".join(rows), ", ".join(f":{name}" for name in rows)
        connection.execute(
            text("INSERT INTO sales ({}) VALUES ({})".format(*names)), rows.to_dict("records")
        )
    engine.dispose()
    killed = multiprocessing.get_context("fork").Process(target=die_halfway, args=(store_url,))
    killed.start()
    killed.join()
    assert killed.exitcode == -signal.SIGKILL
    with reading(engine) as connection:
        assert stated_revision(connection) == "0003"
    before = in_sql(engine)
    pd.testing.assert_frame_equal(before[list(rows)], rows.astype(float), check_exact=True)

    shown = []
    upgrade(engine, lambda _, done, total: shown.append((done, total)))
    assert shown == [(0, 1200), (500, 1200), (1000, 1200)]
    pd.testing.assert_frame_equal(in_sql(engine).iloc[:, : rows.shape[1]], before, check_exact=True)
    with reading(engine) as connection:
        versions = load_versions(connection, rows["series_id"].unique())
        stored = connection.execute(select(PackRow).order_by("series_id", "span")).all()
    unpacked = pd.DataFrame(versions.columns())[list(before)].astype(float)
    pd.testing.assert_frame_equal(unpacked, before, check_exact=True)
    for name, column in _packed(versions).items():
        right = pa.array(column, from_pandas=True).to_pylist()
        assert [getattr(row, name) for row in stored] == right
    engine.dispose()


def test_undoing_a_correction_restores_every_pack_and_sql_sees_both(engine, tmp_path):
    shop = Shop(engine, tmp_path)
    shop.load(HEADER + every(7, "2024-01-01", 60) + every(7, "2024-01-01", 60, "B,3,0.1"))
    first = shop.contents()
    shop.load("date,sku,price,units,cost\n" + every(7, "2024-12-02", 30, "A,2.5,7,1.25"))
    rows = in_sql(engine)
    in_force = rows[rows["replaced_by"].isna() & (rows["series_id"] == 1)]
    assert in_force["units"].tolist() == [10] * 48 + [7] * 30
    assert in_force["cost"].fillna(0).tolist() == [0] * 48 + [1_250_000] * 30
    assert (rows["replaced_by"] == 2).sum() == 12
    undo_import(engine)
    assert shop.contents() == first
