"""Record this version's promises, and a store that it made: `python -m scripts.record_release`.

`tests/product/test_releases.py` holds every later version to them.
"""

import contextlib
import sqlite3
import tempfile
from datetime import timedelta
from pathlib import Path

from pricecycle.common.release import release
from pricecycle.simulation.shop import simulate_shop
from tests.support.cli import call
from tests.support.public import promises
from tests.support.reference import ROOT

RULES = 'horizon_weeks = 4\n[[rule]]\nname = "shelf prices"\nendings = [0.49, 0.99]\n'


def main() -> None:
    record = ROOT / "tests" / "releases" / release()
    record.mkdir()
    (record / "promises.txt").write_text("".join(f"{line}\n" for line in promises()))
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        fill_store(lambda *arguments: call(*arguments, "--db", "sqlite:///store.db"), record)
        with contextlib.closing(sqlite3.connect("store.db")) as store:
            store.execute("UPDATE runs SET owner = json_set(owner, '$.host', 'laptop')")
            (record / "store.sql").write_text("".join(f"{line}\n" for line in store.iterdump()))


def fill_store(pricecycle, record: Path) -> None:
    sales = simulate_shop(3, 30, seed=1)
    week, sku, price = sales.iloc[-1][["week", "sku", "price"]]
    day = f"{week + timedelta(weeks=3):%Y-%m-%d}"
    files = {
        "sales": sales.to_csv(index=False),
        "skus": f"sku,name\n{sku},Café crème\n",
        "stock": f"sku,stock\n{sku},5000\n",
        "receipts": f"week,sku,units\n{day},{sku},100\n",
        "promotions": f"sku,from,until\n{sku},{day},{day}\n",
    }
    for kind, text in files.items():
        Path(f"{kind}.csv").write_text(text, encoding="utf-8")
        pricecycle("import", kind, f"{kind}.csv")
    Path("rules.toml").write_text(RULES)
    pricecycle("rules", "set", "rules.toml")
    pricecycle("schedule", "add", "weekly", "--cron", "0 3 * * 1", "--timezone", "Europe/Berlin")
    pricecycle("run")
    pricecycle("override", 1, sku, f"{price:.2f}", "--force", "--by", "manager")
    pricecycle("approve", 2, "--by", "manager")
    pricecycle("export", 2, "--out", record / "prices.csv")


if __name__ == "__main__":
    main()
