"""Phrases that the messages about decisions share."""

from datetime import datetime


def label(sku: str, location: str) -> str:
    name = f"SKU {sku} at {location}" if location else f"SKU {sku}"
    return name.replace("\n", r"\n")


def moment(when: datetime) -> str:
    return f"{when.astimezone():%Y-%m-%d %H:%M %Z}"
