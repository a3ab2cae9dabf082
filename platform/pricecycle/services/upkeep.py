"""Looking after the store itself."""

import sqlite3
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import UTC, datetime
from pathlib import Path

from sqlalchemy import Engine
from sqlalchemy.exc import DatabaseError

from pricecycle.common.options import option
from pricecycle.common.outputs import refuse_to_overwrite
from pricecycle.errors import ConflictError, NotFoundError, PricecycleError, RefusedError
from pricecycle.review.files.destinations import check_destination, replacing
from pricecycle.services.access import ADMIN, needs
from pricecycle.services.desk import Desk, Document
from pricecycle.store import backups, schema
from pricecycle.store.addresses import describe
from pricecycle.store.engine import connect, reading, state_of


@needs(ADMIN)
def upgrade(desk: Desk) -> Document:
    with _connected(desk) as engine:
        before, after = schema.upgrade(engine, desk.show)
        return {"before": before, "revision": after, "store": describe(engine)}


@needs(ADMIN)
def backup(desk: Desk, file: Path) -> Document:
    """Of one moment, also while a run goes on. The store keeps its schema, however old."""
    with _connected(desk) as engine:
        _refuse_the_store_itself(engine, file)
        check_destination(file, [file.suffix.lower()])
        if not (revision := _revision_of(engine)):
            raise NotFoundError(f"There is no store at {describe(engine)}, so nothing to back up.")
        desk.show("backup", 0, None)
        with replacing(file) as draft:
            backups.write_backup(engine, draft)
        size = file.stat().st_size
        return {"store": describe(engine), "file": str(file), "revision": revision, "bytes": size}


@needs(ADMIN)
def restore(desk: Desk, file: Path, *, force: bool = False) -> Document:
    """The store gets the backup's schema, so that the release which made it can open it again.

    What the store held goes into a backup beside the `file`. Force does without that.
    """
    with _connected(desk) as engine:
        if not file.is_file():
            raise NotFoundError(f"There is no file {file}.")
        _refuse_the_store_itself(engine, file)
        revision = backups.revision_in(engine, file)
        if revision not in schema.revisions():
            raise RefusedError(
                f"{file} is from a newer release of pricecycle. Restore it with that."
            )
        kept = _make_way(desk, engine, file, force)
        desk.show("restore", 0, None)
        backups.restore_backup(engine, file)
        with reading(engine) as connection:
            if backups.has_users(connection):
                desk.warn(
                    "Users, passwords and tokens are as they were in the backup. Remove or revoke "
                    "again any that were taken away since."
                )
        about = {"store": describe(engine), "file": str(file), "revision": revision}
        return about | {
            "replaced": kept and str(kept),
            "is_current": revision == schema.revisions()[-1],
        }


@contextmanager
def _connected(desk: Desk) -> Iterator[Engine]:
    """Unlike `desk.engine`, it neither creates nor upgrades the store."""
    engine = connect(desk.store)
    try:
        yield engine
    finally:
        engine.dispose()


def _make_way(desk: Desk, engine: Engine, file: Path, force: bool) -> Path | None:
    """Returns where the store's present content is kept, if anywhere."""
    suffix = f".replaced-{datetime.now(UTC):%Y%m%dT%H%M%S.%f}"
    try:
        if not _revision_of(engine) or force:
            return None
        with reading(engine) as connection:
            if alive := backups.services_at_work(connection):
                raise ConflictError(
                    f"{alive[0]} is at work on the store. Stop the workers and schedulers first, "
                    f"or if they were killed, add {option('force')}."
                )
        try:
            return Path(backup(desk, file.with_name(file.name + suffix))["file"])
        except PricecycleError as error:
            raise RefusedError(
                f"What the store holds now could not be kept: {error} "
                f"Add {option('force')} to restore without keeping it."
            ) from None
    except (DatabaseError, sqlite3.DatabaseError) as error:
        if not state_of(error).startswith(("SQLITE_CORRUPT", "SQLITE_NOTADB")):
            raise
        return backups.set_damaged_aside(engine, suffix)


def _revision_of(engine: Engine) -> str | None:
    if engine.dialect.name == "sqlite" and not Path(describe(engine)).exists():
        return None
    with reading(engine) as connection:
        return schema.stated_revision(connection)


def _refuse_the_store_itself(engine: Engine, file: Path) -> None:
    if engine.dialect.name == "sqlite":
        refuse_to_overwrite(file, (Path(describe(engine) + end) for end in ("", "-wal", "-shm")))
