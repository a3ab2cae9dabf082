"""What one series' prices do to its neighbours, and theirs to it."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from pricecycle.common.text import counted
from pricecycle.pricing.supplies import sold_within
from pricecycle.records.inputs import Objective
from pricecycle.records.plans import Reason
from pricecycle.review.explanations import figures
from pricecycle.review.explanations.planned import Planned
from qcasm.arrays import Bools, Floats

MOST_LISTED = 10
_MOST_NAMED = 3


@dataclass(frozen=True)
class Neighbours:
    """Over the plan, against the series holding its regular price. Sales are capped at stock."""

    planned: Planned
    row: int
    units: Floats
    """For each series of the neighbourhood: what it sells more because of this one's prices."""
    gain: Floats
    from_others: float
    """What this series earns more because of their prices."""

    @classmethod
    def of(cls, planned: Planned, row: int) -> "Neighbours | None":
        if not planned.fits.competes[row]:
            return None
        plans, series = planned.plans, planned.series
        is_this = np.arange(len(planned)) == row
        chosen = ~np.isin(plans.reason, (Reason.PLANNED_PROMOTION, Reason.LEAD_TIME))
        cost = series.costs if planned.stored.run.objective == Objective.PROFIT else 0.0
        supply = np.nan_to_num(planned.stock_left + plans.units.cumsum(axis=1), nan=np.inf)

        def sold(holding: Bools) -> Floats:
            cells, today = holding[:, None] & chosen, planned.regular_today[:, None]
            prices = (np.where(cells, today, each) for each in (planned.price, plans.lasting))
            return sold_within(supply, np.nan_to_num(planned.fits.demand(*prices)))

        margin, as_planned = (
            np.nan_to_num(series.net * planned.price - cost),
            sold(is_this & False),
        )
        more = (as_planned - sold(is_this)) * ~is_this[:, None]
        from_others = (margin * (as_planned - sold(~is_this)))[row].sum()
        return cls(planned, row, more.sum(axis=1), (margin * more).sum(axis=1), float(from_others))

    def _most_affected(self) -> list[int]:
        order = np.argsort(-np.abs(self.gain) - 1e-9 * np.abs(self.units), kind="stable")
        return [row for row in order[:MOST_LISTED].tolist() if abs(self.units[row]) > 1e-9]

    def to_json(self) -> dict[str, Any]:
        return {
            "units": figures.known(self.units.sum()),
            "gain": figures.known(self.gain.sum(), 2),
            "gain_from_their_prices": figures.known(self.from_others, 2),
            "most_affected": [
                {
                    "sku": self.planned.series.sku[row],
                    "units": figures.known(self.units[row]),
                    "gain": figures.known(self.gain[row], 2),
                }
                for row in self._most_affected()
            ],
        }

    def sentences(self) -> Iterator[str]:
        planned, rows = self.planned, self._most_affected()
        share = planned.fits.recaptured(np.ones((len(planned), 1)))[self.row, 0]
        yield f"Of each unit that it loses, {share:.0%} goes to others in its group."
        objective = planned.stored.run.objective
        if rows:
            units, gain, count = self.units.sum(), self.gain.sum(), (self.units != 0).sum()
            named = (f"{planned.series.sku[r]} {figures.signed(self.gain[r])}" for r in rows)
            yield (
                f"Its prices {'send' if units > 0 else 'take'} {figures.units(abs(units))} units "
                f"{'to' if units > 0 else 'from'} {counted(count, 'neighbour')}, which is "
                f"{figures.signed(gain)} in {objective}: {', '.join([*named][:_MOST_NAMED])}"
                f"{' and others' if count > _MOST_NAMED else ''}."
            )
        if abs(self.from_others) >= 0.005:
            yield f"Of its own gain, {figures.signed(self.from_others)} comes from their prices."
