"""Two runs side by side: their prices in the weeks that they share, their gains and their rules."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from sqlalchemy import Connection

from pricecycle.common.money import to_amount
from pricecycle.records.plans import Plans
from pricecycle.review.summary import run_document
from pricecycle.review.tables import plan_pieces, reason_texts
from pricecycle.rules.schema import Rules
from pricecycle.store.plans import planned_series
from pricecycle.store.results import load_plans
from pricecycle.store.rules import rules_of
from pricecycle.store.runs import Run


@dataclass(frozen=True)
class Comparison:
    """From `run` to `other`. Usable while the transaction of its connection lasts."""

    connection: Connection
    run: Run
    other: Run

    def document(self, limit: int) -> dict[str, Any]:
        """`series` lists those with other prices, by the size of the difference in their gain."""
        firsts, prices = [], 0
        for table in self.differences():
            prices += len(table)
            weeks = table.groupby(level=0).size().rename("weeks")
            firsts.append(table[~table.index.duplicated()].join(weeks))
        series = pd.concat(firsts).join(self._shared[["gain", "other_gain"]].round(2))
        by_size = (
            (series["gain"] - series["other_gain"])
            .abs()
            .sort_values(ascending=False, kind="stable")
        )
        largest = series.loc[by_size.index[:limit]]
        first, second = run_document(self.run), run_document(self.other)
        return {
            "runs": [first, second],
            "gain_change": round(second["expected_gain"] - first["expected_gain"], 2) + 0.0,
            "shared_weeks": len(self._weeks),
            "shared_series": len(self._shared),
            "series_differing": len(series),
            "prices_differing": prices,
            "series": largest.assign(week=largest["week"].dt.date).to_dict("records"),
            "rules": list(rule_changes(*self._rules)),
        }

    def differences(self) -> Iterator[pd.DataFrame]:
        """A row for each price that differs, in pieces. The index tells series apart."""
        dates = np.array(self._weeks, dtype="datetime64[D]")
        for piece in plan_pieces(self.connection, self.run, self._shared):
            ids = piece.series["series_id"].to_numpy()
            price, reason = self._in_shared_weeks(0, piece.plans)
            others = load_plans(self.connection, self.other, ids).plans
            other_price, other_reason = self._in_shared_weeks(1, others)
            rows, weeks = cells = np.nonzero(price != other_price)
            table = piece.series.iloc[rows][["sku", "location", "category"]]
            table.insert(0, "week", dates[weeks])
            yield table.assign(
                price=to_amount(price[cells]),
                other_price=to_amount(other_price[cells]),
                reason=pd.array(reason[cells], "str"),
                other_reason=pd.array(other_reason[cells], "str"),
            )

    def _in_shared_weeks(self, side: int, plans: Plans) -> tuple[np.ndarray, np.ndarray]:
        weeks = (self.run, self.other)[side].frame.weeks
        shared = np.array([week in self._weeks for week in weeks])
        return plans.price[:, shared], reason_texts(plans, self._rules[side])[:, shared]

    @cached_property
    def _weeks(self) -> list[date]:
        return sorted({*self.run.frame.weeks} & {*self.other.frame.weeks})

    @cached_property
    def _rules(self) -> list[Rules]:
        return [rules_of(self.connection, run.rules_version) for run in (self.run, self.other)]

    @cached_property
    def _shared(self) -> pd.DataFrame:
        ours, theirs = (planned_series(self.connection, run.id) for run in (self.run, self.other))
        ours["gain"] = ours["value"] - ours["baseline"]
        theirs["other_gain"] = theirs["value"] - theirs["baseline"]
        return ours.merge(theirs[["series_id", "other_gain"]], on="series_id")


def rule_changes(rules: Rules, other: Rules) -> Iterator[dict[str, Any]]:
    """Each key whose value differs. Rules are matched by name; that of a setting is None."""
    ours, theirs = _by_name(rules), _by_name(other)
    for name, number in ours | theirs:
        before, after = ours.get((name, number)), theirs.get((name, number))
        change = "added" if before is None else "removed" if after is None else "changed"
        before, after = before or {}, after or {}
        keys = [key for key in before | after if before.get(key) != after.get(key)]
        if keys or change != "changed":
            values = {key: [before.get(key), after.get(key)] for key in keys}
            yield {"rule": name, "change": change, "keys": values}


def _by_name(rules: Rules) -> dict[tuple[str | None, int], dict[str, Any]]:
    found: dict[tuple[str | None, int], dict[str, Any]] = {
        (None, 0): rules.model_dump(mode="json", exclude={"rule"})
    }
    seen: Counter[str] = Counter()
    for rule in rules.rule:
        keys = rule.model_dump(mode="json", by_alias=True, exclude_defaults=True, exclude={"name"})
        found[rule.name, seen[rule.name]] = keys
        seen[rule.name] += 1
    return found
