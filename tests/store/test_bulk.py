import numpy as np
import pytest
from sqlalchemy import select

from pricecycle.store.bulk import among, insert_columns, read_numbers, read_unordered
from pricecycle.store.engine import reading, writing
from pricecycle.store.models.inputs import SeriesRow, SkuRow
from pricecycle.store.schema import open_store
from tests.support.shops import run_here, stock_the_store, straight_sales

AWKWARD = ["", "007", 'a "b", c', "line\nbreak", "\\.", "'); DROP TABLE series; --", "日本 "]


def test_rows_arrive_exactly(engine):
    ids = np.arange(123)
    skus = [f"{AWKWARD[i % 7]}" for i in ids]
    costs = np.where(ids % 2, np.nan, ids * 1e12)
    columns = {
        "import_id": ids,
        "sku": skus,
        "location": ids.astype(str),
        "category": None,
        "cost": costs,
    }
    with writing(engine) as connection:
        insert_columns(connection, SkuRow.__table__, columns)
    with reading(engine) as connection:
        rows = connection.execute(select(SkuRow).order_by(SkuRow.import_id)).all()
        numbers = read_numbers(
            connection, select(SkuRow.import_id, SkuRow.cost).order_by("import_id")
        )
        query = select(SkuRow.import_id, SkuRow.cost, SkuRow.cost.is_(None).label("blank"))
        unordered, none = (read_unordered(connection, q) for q in (query, query.limit(0)))
    assert [row.sku for row in rows] == skus
    assert [(row.category, repr(row.cost)) for row in rows[1:3]] == [
        (None, "None"),
        (None, "2000000000000"),
    ]
    np.testing.assert_array_equal(numbers, [ids, costs])
    np.testing.assert_array_equal(unordered[:, unordered[0].argsort()], [ids, costs, ids % 2])
    assert none.shape == (3, 0)


def test_a_list_of_ids_selects_just_those_with_or_without_gaps(engine):
    ids = np.arange(100)
    with writing(engine) as connection:
        insert_columns(
            connection, SeriesRow.__table__, {"id": ids, "sku": "a", "location": ids.astype(str)}
        )
        for some in (ids[60:9:-1], ids[::2], np.append(ids[10:50], [49, 51]), ids[:0]):
            query = select(SeriesRow.id).where(among(SeriesRow.id, some))
            assert set(connection.scalars(query)) == set(some.tolist())


def test_a_failed_transaction_leaves_nothing(engine):
    with pytest.raises(KeyboardInterrupt), writing(engine) as connection:
        insert_columns(connection, SeriesRow.__table__, {"id": 1, "sku": ["a"], "location": ""})
        raise KeyboardInterrupt
    with reading(engine) as connection:
        assert connection.execute(select(SeriesRow)).all() == []


def test_an_import_and_a_run_leave_postgresql_statistics_to_plan_by(postgres, monkeypatch):
    monkeypatch.setattr("pricecycle.store.plans._SERIES_TO_SAMPLE", 0)
    engine = open_store(postgres.new_database())
    stock_the_store(engine, straight_sales(weeks=40))
    with reading(engine) as connection:
        known = "SELECT reltuples FROM pg_class WHERE relname = 'packed_sales'"
        assert connection.exec_driver_sql(known).scalar() == 3
    run_here(engine)
    with reading(engine) as connection:
        known = "SELECT tablename FROM pg_stats WHERE attname = 'run_id'"
        assert {"plans", "packed_prices", "fits"} <= set(
            connection.exec_driver_sql(known).scalars()
        )
    engine.dispose()
