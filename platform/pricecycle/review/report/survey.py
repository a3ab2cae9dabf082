"""What a report rests on: every category's totals, and as many series as fit in memory."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from pricecycle.cycle.stored import Stored
from pricecycle.cycle.totals import DEVIATIONS_FOR_80_PERCENT
from pricecycle.review.concerns import find_concerns
from pricecycle.review.explanations.planned import Planned, in_parts, load_planned
from pricecycle.store.results import planned_batches

MOST_SERIES, MOST_CATEGORIES = 100_000, 500


@dataclass(frozen=True)
class Total:
    name: str
    series: int
    up: int
    down: int
    revenue: float
    baseline: float
    gain: float
    margin: float
    """Half the width of the gain's 80% interval."""


@dataclass(frozen=True)
class Survey:
    planned: Planned
    """The whole run or, beyond `MOST_SERIES`, its batches with the most at stake."""
    sums: pd.DataFrame
    """By category, of the whole run. The largest gain or loss comes first."""

    def whole(self) -> Total:
        return _total("All", self.sums)

    def categories(self) -> list[Total]:
        """Beyond `MOST_CATEGORIES`, the rest make one total."""
        named = len(self.sums) if len(self.sums) <= MOST_CATEGORIES else MOST_CATEGORIES - 1
        names, rest = self.sums.index[:named], self.sums[named:]
        totals = [_total(name or "No category", self.sums.loc[[name]]) for name in names]
        return totals + [_total(f"{len(rest):,} other categories", rest)] * bool(len(rest))

    def complete_categories(self) -> list[str]:
        """Those of which `planned` has every series."""
        counts = pd.Series(self.planned.series.category).value_counts()
        return list(counts.index[counts == self.sums["series"][counts.index]])


def survey(stored: Stored) -> Survey:
    batches = planned_batches(stored.connection, stored.run.id)
    if stored.run.series <= MOST_SERIES:
        planned = load_planned(stored, batches)
        return Survey(planned, _add_up([_sums(planned)]))
    sums, stakes = [], []
    for part in in_parts(stored, batches):
        sums.append(_sums(part))
        stakes.append(pd.Series(find_concerns(part).stake).groupby(part.batch).mean())
    ranked = pd.concat(stakes).sort_values(ascending=False, kind="stable").index
    fitting = (np.cumsum([len(batches[batch]) for batch in ranked]) <= MOST_SERIES).sum()
    chosen = {batch: batches[batch] for batch in sorted(ranked[: max(fitting, 1)])}
    return Survey(load_planned(stored, chosen), _add_up(sums))


def _sums(planned: Planned) -> pd.DataFrame:
    move = planned.price[:, planned.week] - planned.today
    figures = {
        "series": 1,
        "up": move > 0,
        "down": move < 0,
        "revenue": planned.revenue,
        "baseline": planned.plans.baseline,
        "gain": planned.gain,
        "own_variance": planned.spread.own**2,
        "shared": planned.spread.shared,
    }
    return pd.DataFrame(figures).groupby(planned.series.category).sum()


def _add_up(parts: list[pd.DataFrame]) -> pd.DataFrame:
    sums = pd.concat(parts).groupby(level=0).sum()
    return sums.sort_values("gain", key=abs, ascending=False, kind="stable")


def _total(name: str, sums: pd.DataFrame) -> Total:
    series, up, down, revenue, baseline, gain, own, shared = sums.sum().tolist()
    margin = DEVIATIONS_FOR_80_PERCENT * float(np.sqrt(own + shared**2))
    return Total(name, int(series), int(up), int(down), revenue, baseline, gain, margin)
