"""Record this version's promises, and stores that it made: `python -m scripts.record_release`.

`tests/product/test_releases.py` holds every later version to them.
"""

import contextlib
import os
import re
import sqlite3
import subprocess
import tempfile
from datetime import timedelta
from pathlib import Path

from pricecycle.common.programs import find_program
from pricecycle.common.release import release
from pricecycle.simulation.shop import simulate_shop
from tests.support.cli import call
from tests.support.public import promises
from tests.support.reference import ROOT
from tests.support.servers import Postgres

RULES = 'horizon_weeks = 4\n[[rule]]\nname = "shelf prices"\nendings = [0.49, 0.99]\n'


def main() -> None:
    record = ROOT / "tests" / "releases" / release()
    record.mkdir()
    (record / "promises.txt").write_text("".join(f"{line}\n" for line in promises()))
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        fill_store("sqlite:///store.db", record)
        (record / "store.sql").write_text(sqlite_dump("store.db"), encoding="utf-8")
        server = Postgres()
        server.start()
        try:
            fill_store(url := server.new_database(), record)
            (record / "postgresql.sql").write_text(postgres_dump(url), encoding="utf-8")
        finally:
            server.remove()


def sqlite_dump(file: str) -> str:
    with contextlib.closing(sqlite3.connect(file)) as store:
        return _anonymous("".join(f"{line}\n" for line in store.iterdump()))


def postgres_dump(url: str) -> str:
    dump = [find_program("pg_dump"), url, "--no-owner", "--encoding=UTF8"]
    text = subprocess.run(dump, check=True, capture_output=True, encoding="utf-8").stdout
    # An older psql does not know `\restrict`.
    return _anonymous(re.sub(r"^(--.*|\\(un)?restrict .*|)\n", "", text, flags=re.MULTILINE))


def _anonymous(dump: str) -> str:
    return re.sub(r'"host": ?"[^"]*"', '"host":"laptop"', dump)


def fill_store(url: str, record: Path) -> None:
    def pricecycle(*arguments: object) -> None:
        call(*arguments, "--db", url)

    os.environ["PRICECYCLE_USER"] = "admin"
    sales = simulate_shop(3, 30, seed=1)
    week, sku, category, price = sales.iloc[-1][["week", "sku", "category", "price"]]
    day = f"{week + timedelta(weeks=3):%Y-%m-%d}"
    files = {
        "sales": sales.to_csv(index=False),
        "skus": f"sku,name,brand,size,tax\n{sku},Café crème,Hôtel,250 g,7%\n",
        "stock": f"sku,stock\n{sku},5000\n",
        "receipts": f"week,sku,units\n{day},{sku},100\n",
        "promotions": f"sku,from,until\n{sku},{day},{day}\n",
        "costs": f"sku,cost,from\n{sku},{price / 2:.2f},{day}\n",
        "competitors": f"sku,competitor,price,week\n{sku},Corner shop,{price},{week:%Y-%m-%d}\n",
    }
    for kind, text in files.items():
        Path(f"{kind}.csv").write_text(text, encoding="utf-8")
        pricecycle("import", kind, f"{kind}.csv")
    Path("rules.toml").write_text(RULES)
    pricecycle("rules", "set", "rules.toml")
    pricecycle("schedule", "add", "weekly", "--cron", "0 3 * * 1", "--timezone", "Europe/Berlin")
    pricecycle("user", "add", "manager", "--role", "approver", "--category", category)
    pricecycle("user", "token", "manager", "--label", "tills")
    pricecycle(
        "experiment", "start", "spring", "--control", "50%", "--explore", "8%", "--weeks", 24
    )
    pricecycle("run")
    pricecycle("override", 1, sku, f"{price:.2f}", "--force", "--by", "manager")
    pricecycle("approve", 2, "--by", "manager")
    pricecycle("export", 2, "--out", record / "prices.csv")


if __name__ == "__main__":
    main()
