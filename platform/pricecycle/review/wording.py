"""Phrases that the messages about decisions share."""

from datetime import datetime

from sqlalchemy import Connection, select

from pricecycle.store.models.inputs import SeriesRow


def label(sku: str, location: str) -> str:
    name = f"SKU {sku} at {location}" if location else f"SKU {sku}"
    return name.replace("\n", r"\n")


def label_of(connection: Connection, series_id: int) -> str:
    names = select(SeriesRow.sku, SeriesRow.location).filter_by(id=series_id)
    return label(*connection.execute(names).one())


def moment(when: datetime) -> str:
    return f"{when.astimezone():%Y-%m-%d %H:%M %Z}"
