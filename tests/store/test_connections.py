"""The store in ordinary surroundings that are not ours. See also `UNUSUAL` in the servers."""

import sqlite3
from pathlib import Path
from unittest.mock import patch

import pandas as pd
import pytest
from sqlalchemy import select, text
from sqlalchemy.exc import OperationalError

from pricecycle.cycle.stages.work import WORK
from pricecycle.rules.schema import Rules
from pricecycle.store.engine import is_outage, reading, recurs, writing
from pricecycle.store.models.runs import RulesRow
from pricecycle.store.rules import save_rules
from pricecycle.store.schema import open_store
from tests.support.marks import on_postgresql
from tests.support.servers import free_port
from tests.support.shops import run_here, stock_the_store, straight_sales

RULES = """demand = "paper"
[[rule]]
name = "gelé"
sku = "Café"
frozen = true
[[rule]]
sku = "Thé"
zone = "été"
max_change = "2%"
"""


@pytest.mark.parametrize("encoding", ["LATIN1", "WIN1252", "SQL_ASCII"])
def test_names_arrive_whatever_the_encoding(postgres, cli, monkeypatch, encoding):
    monkeypatch.setenv("PRICECYCLE_DB", f"{postgres.new_database(encoding)}?client_encoding=LATIN1")
    apart = straight_sales("Thé", cost=2, location="b").iloc[:-1]
    sales = [straight_sales(sku, cost=2, location="a") for sku in ("Café", "Thé")]
    pd.concat([*sales, apart]).to_parquet("sales.parquet")
    Path("rules.toml").write_text(RULES, encoding="utf-8")
    for _ in range(2):
        cli("import", "sales", "sales.parquet")
    assert cli("run", "--rules", "rules.toml", "--out", "p.csv", "--json").json["exceptions"]
    prices = pd.read_csv("p.csv")
    assert set(prices["sku"]) == {"Café", "Thé"}
    assert set(prices.query("sku == 'Café'")["price"]) == {10}
    if encoding != "SQL_ASCII":
        straight_sales("日本").to_parquet("other.parquet")
        assert "UTF8" in cli("import", "sales", "other.parquet", expect=2).err


@on_postgresql
def test_floats_and_isolation_are_ours(engine):
    with writing(engine) as connection:
        assert connection.scalar(text("SELECT 0.1::float8 + 0.2::float8")) == 0.1 + 0.2
        assert connection.scalar(text("SHOW transaction_isolation")) == "read committed"


@on_postgresql
def test_no_transaction_is_open_while_a_unit_works(engine):
    stock_the_store(engine, straight_sales(cost=2))
    idle = []

    def watched(work):
        def watching(*arguments):
            save = work(*arguments)
            with reading(engine) as connection:
                ours = "datname = current_database() AND state = 'idle in transaction'"
                idle.append(
                    connection.scalar(text(f"SELECT count(*) FROM pg_stat_activity WHERE {ours}"))
                )
            return save

        return watching

    with patch.dict(WORK, {name: watched(work) for name, work in WORK.items()}):
        assert run_here(engine).status == "succeeded"
    assert idle == [0] * (len(WORK) - 2)  # only a ration needs the other two


def test_a_session_that_was_read_only_is_not_used_again(postgres):
    url = postgres.new_database()
    engine = open_store(url)
    postgres.configure(url, "SET default_transaction_read_only = on")
    with pytest.raises(OperationalError) as refused, writing(engine) as connection:
        save_rules(connection, Rules(), adopt=True)
    assert is_outage(refused.value)
    postgres.execute(f"ALTER DATABASE {engine.url.database} RESET default_transaction_read_only")
    with writing(engine) as connection:
        assert save_rules(connection, Rules(), adopt=True)
    engine.dispose()


def test_a_limit_of_the_store_is_told_from_an_outage(engine):
    limit = {
        "sqlite": "PRAGMA max_page_count = 1",
        "postgresql": "SET LOCAL statement_timeout = 20",
    }
    with pytest.raises(OperationalError) as met, writing(engine) as connection:
        connection.exec_driver_sql(limit[engine.dialect.name])
        connection.execute(RulesRow.__table__.insert(), {"document": "x" * 10**5, "adopted": True})
        connection.execute(select(text("pg_sleep(5)")))
    assert recurs(met.value)
    assert not is_outage(met.value)


def test_an_old_sqlite_is_named(cli, monkeypatch):
    monkeypatch.setattr(sqlite3, "sqlite_version_info", (3, 34, 1))
    assert "needs 3.35" in cli("runs", "list", expect=1).err


@pytest.mark.parametrize(
    "rest",
    [
        "shop?sslmode=disable;password=hunter2",
        "shop?sslmode=disable%20password=hunter2",
        "shop?sslmode=disable?Password=hunter2",
        "shop;password=hunter2",
        "shop&password=hunter2",
        "shop?password=a&hunter2=b",
        "shop?password=hunter2&sslmode=wrong",
        "shop?password=hunter2;sslmode=disable",
    ],
)
def test_a_misplaced_password_is_never_printed(cli, rest):
    status = 1 if rest.startswith("shop?password=hunter2") else 2
    told = cli(
        "runs", "list", "--db", f"postgresql://a@127.0.0.1:{free_port()}/{rest}", expect=status
    )
    assert "hunter2" not in told.out + told.err
