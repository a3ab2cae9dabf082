"""The steps by which a cycle learns demand: survey and summarise each batch, pool, fit each batch.

A batch holds every location of its SKUs, in order of SKU. No result depends on what else it holds.
"""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Literal

import numpy as np

from pricecycle.common.memory import keep_freed_memory
from pricecycle.demand.curves.adjusted import Adjusted
from pricecycle.demand.curves.paper import fit_paper
from pricecycle.demand.groups.neighbours import Neighbours
from pricecycle.demand.groups.survey import Survey, signals_of, survey_of
from pricecycle.demand.history.skus import Skus
from pricecycle.demand.history.weeks import CENT, Weeks, usable_weeks
from pricecycle.demand.newcomers import learn_likes, lend_levels
from pricecycle.demand.pooling.pool import Pool, pool_summary
from pricecycle.demand.pooling.summary import Summary, add_up, summarise_learner
from pricecycle.demand.regression.learner import SUMMARY_ROUNDS, Learner
from pricecycle.demand.regression.prior import default_prior
from pricecycle.records.fits import Fits
from pricecycle.records.inputs import Frame, History, Names, Series
from qcasm.arrays import Floats


@dataclass(frozen=True)
class DemandSettings:
    model: Literal["adjusted", "paper"] = "adjusted"
    caution: float = 1.0
    """0 follows the estimate wherever it leads, and 2 is twice as cautious as the default."""
    substitution: bool = True
    coin: float = CENT
    assumed: Callable[[Names], Floats] = lambda names: np.full(len(names), np.nan)
    """Each series' `assumed_elasticity`, or NaN."""

    @property
    def has_groups(self) -> bool:
        return self.substitution and self.model == "adjusted"


def survey(series: Series, history: History, settings: DemandSettings) -> Survey:
    """A batch's part of its groups' weeks. `gathered` adds those of the other batches."""
    return survey_of(signals_of(series, _weeks(series, history, settings)))


def summarise(
    series: Series,
    history: History,
    frame: Frame,
    settings: DemandSettings,
    totals: Survey | None = None,
) -> Summary:
    """Without `totals`, the series are taken to be whole groups.

    The paper's model borrows nothing, but the run's warnings come from here too.
    """
    weeks, prior = _weeks(series, history, settings), default_prior(len(series))
    neighbours = _neighbours(series, weeks, totals, settings.has_groups)
    learner = Learner(weeks, Skus.among(series), neighbours, prior, SUMMARY_ROUNDS)
    return summarise_learner(learner, series, groups=settings.has_groups)


def pool(summaries: Iterable[Summary], frame: Frame, settings: DemandSettings) -> Pool:
    return pool_summary(add_up(summaries))


def fit(
    series: Series,
    history: History,
    pool: Pool,
    frame: Frame,
    settings: DemandSettings,
    totals: Survey | None = None,
) -> Fits:
    if settings.model == "paper":
        return fit_paper(history, frame, settings.coin)
    learner = learn(series, history, pool, settings, totals)
    return Adjusted(learner).fits(series, frame, settings.caution)


def learn(
    series: Series, history: History, pool: Pool, settings: DemandSettings, totals: Survey | None
) -> Learner:
    likes = learn_likes(series, history, pool.prior_of(series), settings.coin)
    prior = likes.prior.assuming(settings.assumed(series))
    weeks = _weeks(series, history, settings)
    neighbours = _neighbours(series, weeks, totals, settings.has_groups and bool(prior.cross.any()))
    learner = Learner(weeks, Skus.among(series), neighbours, prior)
    if pool.peers is not None:
        lend_levels(learner, series, history, pool.peers, likes)
    return learner


def _weeks(series: Series, history: History, settings: DemandSettings) -> Weeks:
    keep_freed_memory()
    return usable_weeks(series, history, settings.coin)


def _neighbours(series: Series, weeks: Weeks, totals: Survey | None, wanted: bool) -> Neighbours:
    if not wanted:
        return Neighbours.none(series, weeks)
    signals = signals_of(series, weeks)
    return Neighbours.of(signals, survey_of(signals) if totals is None else totals)
