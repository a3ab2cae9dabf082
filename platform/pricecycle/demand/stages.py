"""The three steps by which a cycle learns demand: summarise each batch, pool, fit each batch.

A batch holds every location of its SKUs, in order of SKU. No result depends on what else it holds.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import reduce
from typing import Literal

import numpy as np

from pricecycle.common.memory import keep_freed_memory
from pricecycle.demand.curves.adjusted import Adjusted
from pricecycle.demand.curves.paper import fit_paper
from pricecycle.demand.history.skus import Skus
from pricecycle.demand.history.weeks import usable_weeks
from pricecycle.demand.pooling.pool import Pool, pool_summary
from pricecycle.demand.pooling.summary import Summary, by_category, summarise_learner
from pricecycle.demand.regression.learner import Learner
from pricecycle.demand.regression.prior import Prior, default_prior
from pricecycle.records.fits import Fits
from pricecycle.records.inputs import Frame, History, Series
from qcasm.arrays import Floats


@dataclass(frozen=True)
class DemandSettings:
    model: Literal["adjusted", "paper"] = "adjusted"
    caution: float = 1.0
    """0 follows the estimate wherever it leads, and 2 is twice as cautious as the default."""


def summarise(series: Series, history: History, frame: Frame, settings: DemandSettings) -> Summary:
    """The paper's model borrows nothing, but the run's warnings come from here too."""
    learner = _learner(series, history, default_prior(len(series)))
    return summarise_learner(learner, series.category)


def add_up(summaries: Iterable[Summary]) -> Summary:
    """The summary of all of their series. There must be at least one."""
    return reduce(lambda total, more: by_category(Summary.concatenate([total, more])), summaries)


def pool(summaries: Iterable[Summary], frame: Frame, settings: DemandSettings) -> Pool:
    return pool_summary(add_up(summaries))


def fit(
    series: Series, history: History, pool: Pool, frame: Frame, settings: DemandSettings
) -> Fits:
    if settings.model == "paper":
        return fit_paper(history, frame)
    return Adjusted(learn(series, history, pool)).fits(series, frame, settings.caution)


def learn(series: Series, history: History, pool: Pool) -> Learner:
    return _learner(series, history, pool.prior_of(series.category))


def adjusted_units(
    series: Series, history: History, pool: Pool, settings: DemandSettings
) -> Floats:
    """Sales, (n, W), to plot against price beside the curve: as they would have been at the
    latest level, with a season of 1 and no promotion. NaN marks a week that the fit left out."""
    if settings.model == "paper":
        return history.units
    recent = Adjusted(learn(series, history, pool)).adjusted_units()
    older = history.units.shape[1] - recent.shape[1]
    return np.pad(recent, ((0, 0), (older, 0)), constant_values=np.nan)


def _learner(series: Series, history: History, prior: Prior) -> Learner:
    keep_freed_memory()
    return Learner(usable_weeks(series, history), Skus.among(series), prior)
