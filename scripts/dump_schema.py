"""Write the SQL that makes an empty SQLite store: `python -m scripts.dump_schema`."""

import tempfile
from pathlib import Path

from alembic import command

from pricecycle.store.engine import connect, writing
from pricecycle.store.schema import EMPTY_SQLITE, VERSION_TABLE, alembic_config, stated_revision

_HEADING = "-- Written from the migrations by `python -m scripts.dump_schema`. Do not edit.\n"


def dump() -> str:
    with tempfile.TemporaryDirectory() as folder:
        engine = connect(f"sqlite:///{folder}/empty.db")
        with writing(engine) as connection:
            command.upgrade(alembic_config(connection), "head")
            made = "SELECT sql FROM sqlite_master WHERE name NOT LIKE 'sqlite_%' ORDER BY rowid"
            statements = list(connection.exec_driver_sql(made).scalars())
            statements.append(
                f"INSERT INTO {VERSION_TABLE} VALUES ('{stated_revision(connection)}')"
            )
        engine.dispose()
    text = "".join(f"{statement.strip()};\n" for statement in statements)
    return _HEADING + text.replace(" \n", "\n")


if __name__ == "__main__":
    Path(str(EMPTY_SQLITE)).write_text(dump(), encoding="utf-8")
