"""Finding a run's series by the names that a person gives."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from difflib import get_close_matches

from sqlalchemy import Connection, select

from pricecycle.errors import InputError
from pricecycle.store.children import base_of
from pricecycle.store.models.inputs import SeriesRow
from pricecycle.store.models.results import PlanRow

_SKUS_AT_ONCE = 5000
_MOST_LISTED = 10


@dataclass(frozen=True)
class RunSeries:
    id: int
    sku: str
    location: str
    batch: int


class Lookup:
    """Knows the run's series of these SKUs. Usable while its connection's transaction lasts."""

    def __init__(self, connection: Connection, run_id: int, skus: Iterable[str]) -> None:
        self._connection, self._run_id = connection, run_id
        self._planned = (
            select(SeriesRow.id, SeriesRow.sku, SeriesRow.location, PlanRow.batch)
            .join_from(SeriesRow, PlanRow)
            .where(PlanRow.run_id == base_of(connection, run_id))
        )
        self._by_sku: dict[str, dict[str, RunSeries]] = defaultdict(dict)
        # Bytes that are not text can arrive from a shell, and no driver takes them.
        wanted = sorted({sku.encode(errors="replace").decode() for sku in skus})
        for start in range(0, len(wanted), _SKUS_AT_ONCE):
            some = SeriesRow.sku.in_(wanted[start : start + _SKUS_AT_ONCE])
            for row in connection.execute(self._planned.where(some)):
                self._by_sku[row.sku][row.location] = RunSeries(*row)

    def locations(self, sku: str) -> dict[str, RunSeries]:
        return self._by_sku.get(sku, {})

    def everywhere(self, sku: str) -> list[RunSeries]:
        if not self.locations(sku):
            known = set(self._connection.scalars(self._planned.with_only_columns(SeriesRow.sku)))
            alike = [name for name in known if name.casefold() == sku.casefold()]
            near = sorted(alike) or get_close_matches(sku, known, n=1)
            hint = f' Did you mean "{near[0]}"?' if near else ""
            raise InputError(f'Run {self._run_id} has no SKU "{sku}".{hint}')
        return [found for _, found in sorted(self.locations(sku).items())]

    def one(
        self, sku: str, location: str | None, fix: str = "Choose with --location."
    ) -> RunSeries:
        """The location may be left out where there is only one."""
        places = self.locations(sku)
        if (location or "") in places:
            return places[location or ""]
        series = self.everywhere(sku)
        if not location and len(series) == 1:
            return series[0]
        if list(places) == [""]:
            raise InputError(f'"{sku}" has no locations in run {self._run_id}. Leave it out.')
        names = ", ".join(f'"{found.location}"' for found in series[:_MOST_LISTED])
        more = f" and {len(series) - _MOST_LISTED:,} more" if len(series) > _MOST_LISTED else ""
        absent = f', but not at "{location}"' if location else ""
        raise InputError(f'Run {self._run_id} prices "{sku}" at {names}{more}{absent}. {fix}')


def find_series(connection: Connection, run_id: int, sku: str, location: str | None) -> RunSeries:
    return Lookup(connection, run_id, [sku]).one(sku, location)
