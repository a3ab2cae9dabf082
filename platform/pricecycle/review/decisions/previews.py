"""What overrides would do, before they are saved: to their SKUs, to others, and to the rules."""

from collections.abc import Collection
from typing import Any

import numpy as np
import pandas as pd
from sqlalchemy import Connection

from pricecycle.common.money import to_amount
from pricecycle.errors import ConflictError, RefusedError
from pricecycle.review.decisions.overrides import Draft, draft_child
from pricecycle.review.decisions.requests import Wish
from pricecycle.store.results import load_plans
from pricecycle.store.runs import Run

MOST_NEIGHBOURS = 6


def draft_anyhow(
    connection: Connection, run: Run, wishes: list[Wish], by: str
) -> tuple[Draft, str | None]:
    """The child that they would make, and why it would take force, if it would."""
    try:
        return draft_child(connection, run, wishes, by, force=False), None
    except (RefusedError, ConflictError) as refusal:
        return draft_child(connection, run, wishes, by, force=True), str(refusal)


def effects(connection: Connection, draft: Draft, shown: Collection[str] | None) -> dict[str, Any]:
    """By SKU, of the `shown` categories or of all, in the first week that is overridden."""
    week = min(wish.week for wish in draft.wishes)
    named = {wish.series.id for wish in draft.wishes}
    parts = []
    for part in draft.parts:
        before, after = (
            load_plans(connection, draft.parent, part.series.id).plans,
            part.solved.plans,
        )
        figures = {
            "was": to_amount(before.price[:, week]),
            "price": (price := to_amount(after.price[:, week])),
            "margin": 1 - part.series.costs[:, week] / (part.series.net[:, week] * price),
            "units_before": before.units[:, week],
            "units": after.units[:, week],
            "gain_change": after.value - before.value,
        }
        own = np.isin(part.series.id, list(named))
        names = {"sku": part.series.sku, "category": part.series.category}
        parts.append(pd.DataFrame({**names, "own": own, **figures}))
    series = pd.concat(parts)
    moved = (series["was"] != series["price"]) | (series["gain_change"].abs() >= 0.005)
    moved &= shown is None or series["category"].isin(shown)
    means, sums = dict.fromkeys(list(figures)[:3], "mean"), dict.fromkeys(list(figures)[3:], "sum")
    skus = series[series["own"] | moved].groupby(["own", "sku"]).agg(means | sums).round(4)
    skus = skus.reset_index().sort_values("gain_change", key=abs, ascending=False, kind="stable")
    skus = skus.replace({np.nan: None})
    asked, others = (skus[skus["own"] == side].drop(columns="own") for side in (True, False))
    return {
        "week": draft.parent.frame.week(week),
        "gain_change": round(float(series["gain_change"].sum()), 2) + 0.0,
        "skus": asked[:MOST_NEIGHBOURS].to_dict("records"),
        "neighbours": others[:MOST_NEIGHBOURS].to_dict("records"),
        "more_neighbours": len(others[MOST_NEIGHBOURS:]),
        "other_prices_changed": draft.other_prices,
        "broken": draft.broken,
    }
