"""Draft the next migration from the difference between the models and the existing migrations.

Usage: python scripts/new_migration.py "Add the schedules"
"""

import sys
import tempfile
from pathlib import Path

from alembic import command

from pricecycle.store.engine import connect, writing
from pricecycle.store.models import Base
from pricecycle.store.models.base import UtcTime
from pricecycle.store.schema import alembic_config, revisions


def render_item(kind, item, _context):
    # A migration must keep working after the models change, so it imports nothing from them.
    return "sa.DateTime(timezone=True)" if kind == "type" and isinstance(item, UtcTime) else False


def main(message: str) -> None:
    with (
        tempfile.TemporaryDirectory() as folder,
        writing(connect(f"sqlite:///{folder}/draft.db")) as connection,
    ):
        config = alembic_config(connection)
        command.upgrade(config, "head")
        config.attributes["options"] = {
            "target_metadata": Base.metadata,
            "render_item": render_item,
        }
        revision = f"{len(revisions()) + 1:04}"
        script = command.revision(config, message, autogenerate=True, rev_id=revision)
    file = Path(script.path)
    lines = file.read_text().splitlines(keepends=True)
    file.write_text("".join(line for line in lines if "# ###" not in line))
    print(f"Drafted {file}. Read it, then run `make format` and `python -m scripts.dump_schema`.")


if __name__ == "__main__":
    main(sys.argv[1])
