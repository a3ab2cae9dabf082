"""Nothing is lost: undoing, failing, being killed, and disagreeing with the store."""

import signal
import subprocess
import sys

import pytest

from pricecycle.errors import InputError
from pricecycle.ingest.log import list_imports, undo_import
from tests.ingest.stores import HEADER, every

FIRST = "week,sku,price,units,cost\n" + every(7, "2024-03-04", 4, "A,2,10,1")
STEPS = [
    ("sales", FIRST),
    ("skus", "sku,cost,price\nA,1,2\n"),
    ("stock", "sku,stock\nA,5\n"),
    ("receipts", "week,sku,units\n2024-04-01,A,5\n"),
    ("promotions", "sku,from,until\nA,2024-04-01,2024-04-14\n"),
    ("sales", "date,sku,price,units,cost\n" + every(1, "2024-03-18", 20, "A,3,1,2")),
    ("skus", "sku,cost\nA,1.5\nB,1\n"),
    ("stock", "sku,stock\nA,6\n"),
    ("receipts", "week,sku,units\n2024-04-02,A,6\n"),
    ("promotions", "sku,from,until\nA,2024-04-08,2024-04-21\n"),
    ("sales", FIRST.replace("A,2", "A,4") + "2024-03-04,B,1,1,1\n"),
]


def test_undoing_restores_exactly_what_each_import_replaced(any_shop):
    states = []
    for number, (kind, content) in enumerate(STEPS):
        states.append(any_shop.contents())
        assert bool(any_shop.load(content, kind=kind).replaced) == (number >= 5)
    for state in reversed(states):
        undo_import(any_shop.engine)
        assert any_shop.contents() == state
    assert all(entry["undone_at"] for entry in list_imports(any_shop.engine))
    with pytest.raises(InputError, match="no import to undo"):
        undo_import(any_shop.engine)


def test_an_earlier_import_is_undone_only_if_none_builds_on_it(any_shop):
    for kind, content in STEPS[:6]:
        any_shop.load(content, kind=kind)
    assert undo_import(any_shop.engine, 3)["kind"] == "stock"
    with pytest.raises(InputError, match="Undo these first: 6"):
        undo_import(any_shop.engine, 1)


def test_undoing_the_first_import_frees_the_weekday(shop):
    shop.load(FIRST)
    undo_import(shop.engine)
    assert shop.load(HEADER + every(7, "2024-03-07", 2, "B,1,1")).sales.first_week.weekday() == 3
    assert shop.weekly() == {"B": [1, 1]}


def test_importing_twice_changes_no_sales(any_shop):
    first = any_shop.load(FIRST)
    sales = any_shop.contents()["packed_sales"]
    again = any_shop.load(FIRST)
    assert (again.sales, again.replaced, again.warnings) == (first.sales, 0, [])
    assert any_shop.contents()["packed_sales"] == sales


def test_a_dry_run_reports_the_same_and_stores_nothing(any_shop):
    any_shop.load(FIRST)
    for kind, content in STEPS[4:6]:
        before = any_shop.contents(), list_imports(any_shop.engine)
        tried = any_shop.load(content, kind=kind, dry_run=True).to_json()
        assert (any_shop.contents(), list_imports(any_shop.engine)) == before
        real = any_shop.load(content, kind=kind).to_json()
        assert tried == real | {"dry_run": True, "import_id": None}


def test_a_failure_after_the_rows_are_written_changes_nothing(any_shop):
    any_shop.load(FIRST)
    before = any_shop.contents()
    with pytest.raises(InputError, match="cannot be written"):
        any_shop.load(STEPS[5][1], set_aside=any_shop.folder / "missing" / "rows.csv")
    assert any_shop.contents() == before


KILLED_BEFORE_COMMIT = """
import os, signal
from pricecycle.cli import main
from pricecycle.ingest.job import Job
Job._write_outputs = lambda job: os.kill(os.getpid(), signal.SIGKILL)
main()
"""


def test_a_killed_import_changes_nothing(any_shop, store_url):
    any_shop.load(FIRST)
    before = any_shop.contents()
    # Enough rows for SQLite to spill them to disk before the commit.
    path = any_shop.folder / "large.csv"
    days = every(1, "2023-06-05", 400, "@,3,1")
    path.write_text(
        HEADER + "".join(days.replace("@", sku) for sku in ("A", *map(str, range(150))))
    )
    command = [sys.executable, "-c", KILLED_BEFORE_COMMIT, "import", "sales", path]
    assert subprocess.run([*command, "--db", store_url]).returncode == -signal.SIGKILL
    assert any_shop.contents() == before
    assert any_shop.load(STEPS[5][1]).import_id == 2


DISAGREEMENTS = [
    ("sales", FIRST.replace("A,2,", "A,200,"), "Prices are about 100 times larger"),
    (
        "sales",
        HEADER + every(7, "2024-09-02", 4, "A,0.02,10"),
        "Prices are about 100 times smaller",
    ),
    ("sales", FIRST.replace(",10,", ",10000,"), "Units are about 1,000 times larger"),
    ("sales", FIRST.replace(",1\n", ",100\n"), "Costs are about 100 times larger"),
    ("skus", "sku,price\nA,200\n", "Prices are about 100 times larger"),
    ("promotions", "sku,from,until,price\nA,2024-04-01,2024-04-07,150\n", "75 times larger"),
]


def test_a_file_that_disagrees_sharply_with_the_store_gets_a_warning(any_shop):
    any_shop.load(FIRST)
    for kind, content, expected in DISAGREEMENTS:
        (warning,) = any_shop.load(content, kind=kind, dry_run=True).warnings
        assert expected in warning
    assert any_shop.load(FIRST.replace("A,2,10", "A,1,40")).warnings == []
