"""The three steps by which a cycle learns demand: summarise each batch, pool, fit each batch."""

from collections.abc import Iterable
from dataclasses import dataclass

from pricecycle.demand.paper import fit_paper
from pricecycle.demand.settings import DemandSettings
from pricecycle.records.fits import Fits
from pricecycle.records.inputs import Frame, History, Series


@dataclass(frozen=True)
class Summary:
    series: int


@dataclass(frozen=True)
class Pool:
    series: int


def summarise(series: Series, history: History, frame: Frame, settings: DemandSettings) -> Summary:
    return Summary(len(series))


def pool(summaries: Iterable[Summary], frame: Frame, settings: DemandSettings) -> Pool:
    return Pool(sum(summary.series for summary in summaries))


def fit(
    series: Series, history: History, pool: Pool, frame: Frame, settings: DemandSettings
) -> Fits:
    return fit_paper(history, frame)


def warnings(pool: Pool) -> list[str]:
    return []
