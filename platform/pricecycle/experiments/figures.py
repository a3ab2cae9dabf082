"""An analysis as the figures of `experiment result`."""

from typing import Any

import numpy as np
import pandas as pd

from pricecycle.experiments.analysis import Analysis, Measure, Window
from pricecycle.experiments.estimates import Effect
from pricecycle.experiments.ledgers import Dealings
from pricecycle.experiments.verdicts import LEVEL, Verdict, verdicts
from pricecycle.records.experiments import CONTROL, OWN_ARMS, PLAN, Design
from qcasm.arrays import Bools

Figures = dict[str, Any]


def figures_of(analysis: Analysis, dealings: Dealings, steps: Window | None) -> Figures:
    terms = analysis.terms
    window = analysis.windows[analysis.used[-1]] if len(analysis.used) else None
    arms = {
        name: _of_arm(analysis, window, dealings, arm)
        for arm, name in enumerate(terms.arms)
        if arm != CONTROL
    }
    control = _in_arm(analysis, dealings, CONTROL)
    return {
        "weeks_seen": analysis.weeks,
        "weeks_used": len(analysis.used),
        "verdict": _overall({name: own["verdict"] for name, own in arms.items()}),
        "arms": arms,
        "control": _conduct(analysis, dealings, CONTROL)
        | {"overridden": int(dealings.overridden[control].sum())},
        "steps": steps
        and {each.name.lower(): _shown(steps.effect(PLAN, each)) for each in Measure},
    }


def _overall(by_arm: dict[str, Verdict]) -> Verdict:
    """Among several arms, one that gains can be adopted whatever the others do."""
    found = set(by_arm.values())
    if OWN_ARMS[PLAN] in by_arm or len(found) == 1:
        return by_arm.get(OWN_ARMS[PLAN]) or found.pop()
    return Verdict.GAIN if Verdict.GAIN in found else Verdict.UNDECIDED


def _of_arm(analysis: Analysis, window: Window | None, dealings: Dealings, arm: int) -> Figures:
    terms, looks = analysis.terms, analysis.looks(arm)
    verdict, since = _standing(verdicts(analysis, arm, looks))
    counted = _in_arm(analysis, dealings, arm)
    counted &= np.isin(np.arange(counted.shape[1]), analysis.used)
    promises = [each * counted[:, None] for each in (dealings.promised, dealings.otherwise)]
    promised, otherwise = (each.sum(axis=2) for each in promises)

    def measures(within: Window | None, parts: Any) -> Figures:
        return {
            measure.name.lower(): _shown(within.effect(arm, measure) if within else None)
            | _promise(promised[parts, measure].sum(), otherwise[parts, measure].sum())
            for measure in Measure
        }

    categories = {}
    if window:
        rows_of, parts_of = _rows_by(window.category), _rows_by(analysis.ledger.category)
        for name, rows in sorted(rows_of.items()):
            if (window.arm[rows] == arm).any():
                categories[name] = measures(window.of_category(rows), parts_of[name])
    return {
        "verdict": verdict,
        "decided_after": None if since is None else terms.week(since).isoformat(),
        **measures(window, slice(None)),
        **_conduct(analysis, dealings, arm),
        "categories": categories,
        "by_week": [_of_week(analysis, arm, week, looks) for week in range(analysis.weeks)],
    }


def _standing(by_week: dict[int, Verdict]) -> tuple[Verdict, int | None]:
    """The latest verdict, and the week after which it was reached."""
    verdict, since = Verdict.UNDECIDED, None
    for week, own in by_week.items():
        verdict, since = own, since if own == verdict else week
    return verdict, None if verdict == Verdict.UNDECIDED else since


def _of_week(analysis: Analysis, arm: int, week: int, looks: dict[int, Effect | None]) -> Figures:
    terms = analysis.terms
    alone = analysis.over(np.array([week])).effect(arm, analysis.objective)
    when = {"week": terms.week(week).isoformat(), "used": week in looks}
    return when | _shown(alone) | {"so_far": _shown(looks.get(week))}


def _shown(effect: Effect | None) -> Figures:
    """There is no share of a base that is itself a loss."""
    figures: Figures = dict.fromkeys(
        ("change", "low", "high", "amount", "amount_low", "amount_high")
    )
    if effect:
        ends = effect.amount + effect.margin(LEVEL) * np.array([0, -1, 1])
        shares = (ends / effect.base).round(6).tolist() if effect.base > 0 else [None] * 3
        figures = dict(zip(figures, [*shares, *ends.round(2).tolist()], strict=True))
    return figures


def _promise(promised: float, otherwise: float) -> Figures:
    if otherwise <= 0:
        return {"promised": None, "promised_amount": None}
    gain = float(promised - otherwise)
    return {"promised": round(gain / float(otherwise), 6), "promised_amount": round(gain, 2)}


def _conduct(analysis: Analysis, dealings: Dealings, arm: int) -> Figures:
    """Shares of the arm's series and weeks with sales."""
    own = _in_arm(analysis, dealings, arm)
    selling, planned, charged = (
        float(each[own].sum()) for each in (dealings.selling, dealings.planned, dealings.charged)
    )
    known = selling and analysis.terms.design != Design.IMPORTED
    return {
        "cells": int((analysis.cells.arm == arm).any(axis=1).sum()),
        "approved": round(planned / selling, 4) if known else None,
        "charged": round(charged / selling, 4) if known else None,
    }


def _in_arm(analysis: Analysis, dealings: Dealings, arm: int) -> Bools:
    return np.asarray(analysis.cells.arm[analysis.ledger.cell, : dealings.selling.shape[1]] == arm)


def _rows_by(names: Any) -> dict[str, Any]:
    return {str(name): rows for name, rows in pd.Series(names).groupby(names).indices.items()}
