"""Versions of the rules."""

from datetime import datetime
from functools import lru_cache

from sqlalchemy import Connection, insert, select

from pricecycle.errors import NotFoundError
from pricecycle.rules.files.forms import rules_from_json, rules_to_json
from pricecycle.rules.schema import Rules
from pricecycle.store.engine import lock
from pricecycle.store.models.runs import RulesRow

# Every unit of a run needs its rules, and a table of thousands takes a while to parse.
_parse = lru_cache(maxsize=2)(rules_from_json)


def current_version(connection: Connection) -> int | None:
    """The version that runs follow unless told otherwise, or None if no rules were ever set."""
    newest = select(RulesRow.version).where(RulesRow.adopted).order_by(RulesRow.version.desc())
    return connection.scalar(newest.limit(1))


def adopted_versions(connection: Connection, limit: int, offset: int) -> list[tuple[int, datetime]]:
    """Newest first, each with its time."""
    query = select(RulesRow.version, RulesRow.created_at).where(RulesRow.adopted)
    newest = query.order_by(RulesRow.version.desc()).limit(limit).offset(offset)
    return [(version, made) for version, made in connection.execute(newest)]


def rules_of(connection: Connection, version: int | None) -> Rules:
    if version is None:
        return Rules()
    document = connection.scalar(select(RulesRow.document).where(RulesRow.version == version))
    if document is None:
        raise NotFoundError(f"There is no version {version} of the rules.")
    return _parse(document)


def save_rules(connection: Connection, rules: Rules, *, adopt: bool) -> int:
    """Store rules and return their version. Later runs follow them only if they are adopted."""
    lock(connection, "rules")
    document, current = rules_to_json(rules), current_version(connection)
    same = select(RulesRow.version).where(RulesRow.document == document)
    if adopt:
        same = same.where(RulesRow.version == current)
    if version := connection.scalar(same.order_by(RulesRow.version.desc()).limit(1)):
        return version
    added = insert(RulesRow).values(document=document, adopted=adopt).returning(RulesRow.version)
    return connection.execute(added).scalar_one()


def is_in_force(connection: Connection, version: int | None) -> bool:
    """Rules that served a what-if get a new version when they are adopted, so compare the rules."""
    current = current_version(connection)
    return version == current or rules_of(connection, version) == rules_of(connection, current)
