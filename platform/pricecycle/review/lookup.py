"""Finding a run's series by the names that a person gives."""

from collections import defaultdict
from collections.abc import Iterable
from difflib import get_close_matches

from sqlalchemy import Connection

from pricecycle.common.options import option
from pricecycle.errors import InputError, NotFoundError
from pricecycle.store.plans import RunSeries, series_of_skus, skus_of_run

_MOST_LISTED = 10


class Lookup:
    """Knows the run's series of these SKUs. Usable while its connection's transaction lasts."""

    def __init__(self, connection: Connection, run_id: int, skus: Iterable[str]) -> None:
        self._connection, self._run_id = connection, run_id
        self._by_sku: dict[str, dict[str, RunSeries]] = defaultdict(dict)
        for series in series_of_skus(connection, run_id, skus):
            self._by_sku[series.sku][series.location] = series

    def locations(self, sku: str) -> dict[str, RunSeries]:
        return self._by_sku.get(sku, {})

    def everywhere(self, sku: str) -> list[RunSeries]:
        if not self.locations(sku):
            known = skus_of_run(self._connection, self._run_id)
            alike = [name for name in known if name.casefold() == sku.casefold()]
            near = sorted(alike) or get_close_matches(sku, known, n=1)
            hint = f' Did you mean "{near[0]}"?' if near else ""
            raise NotFoundError(f'Run {self._run_id} has no SKU "{sku}".{hint}')
        return [found for _, found in sorted(self.locations(sku).items())]

    def one(self, sku: str, location: str | None, fix: str = "") -> RunSeries:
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
        fix = fix or f"Choose with {option('location')}."
        raise InputError(f'Run {self._run_id} prices "{sku}" at {names}{more}{absent}. {fix}')
