"""The types of what pages and API both take."""

from dataclasses import dataclass
from enum import StrEnum
from pathlib import Path
from typing import Annotated

from fastapi import Depends
from fastapi import Path as InPath
from fastapi import Query as InQuery

from pricecycle import services
from pricecycle.review.sheets import Query, Show, Sort
from pricecycle.services.access import require
from pricecycle.services.desk import Desk
from pricecycle.web.site import Text

Id = Annotated[int, InPath(ge=1, le=2**31 - 1)]
Run = Annotated[str, InPath(description="A run's id, or `latest`.", examples=["latest"])]
Kind = StrEnum("Kind", services.imports.KINDS)  # type: ignore[misc]


def _line_query(
    search: Text = "",
    category: Text | None = None,
    show: Show | None = None,
    reason: Text | None = None,
    sort: Sort | None = None,
    descending: bool = False,
    sku: Text | None = None,
) -> Query:
    return Query(search, category, show, reason, sort, descending, sku)


LineQuery = Annotated[Query, Depends(_line_query)]


class Table(StrEnum):
    PRICES = "prices"
    CHANGES = "changes"
    COEFFICIENTS = "coefficients"


class Format(StrEnum):
    CSV = "csv"
    XLSX = "xlsx"
    PARQUET = "parquet"


@dataclass(frozen=True)
class Export:
    """The options of `pricecycle export`."""

    table: Table = Table.PRICES
    format: Format = Format.CSV
    draft: bool = False
    separator: Annotated[Text | None, InQuery(examples=[";"])] = None
    decimal: Annotated[Text | None, InQuery(examples=["comma"])] = None
    raw: bool = False
    bom: bool = False
    current: bool = False
    force: bool = False

    def write(self, desk: Desk, run: str, folder: Path) -> Path:
        """Returns the file."""
        require(desk, services.exports.export)
        plan = services.lines.show_plan(desk, run)
        mark = "" if plan["approval"] == "approved" else "-draft"
        out = folder / f"{self.table}-{plan['new_week']}-run-{plan['run_id']}{mark}.{self.format}"
        options = {name: value for name, value in vars(self).items() if value and name != "format"}
        services.exports.export(desk, plan["run_id"], out, **options)
        return out
