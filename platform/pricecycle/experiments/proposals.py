"""A new experiment: its cells and arms, how small a gain it could detect, and what it costs."""

import zlib
from collections.abc import Iterable
from dataclasses import dataclass, fields, replace
from typing import Any

import numpy as np
import pandas as pd
from numpy.random import Generator
from sqlalchemy import Connection

from pricecycle.common.money import to_amount
from pricecycle.common.options import option
from pricecycle.common.text import counted
from pricecycle.errors import InputError, RefusedError
from pricecycle.experiments import assignment
from pricecycle.experiments.analysis import Analysis, Ledger, weeks_before
from pricecycle.experiments.cells import find_cells, find_strata
from pricecycle.experiments.ledgers import read_ledger
from pricecycle.experiments.verdicts import LEVEL
from pricecycle.records.experiments import CONTROL, PLAN, Allocation, Cells, Design, Members, Terms
from pricecycle.records.inputs import BASE_WEEKS, Frame, Names, PriceType, Series
from pricecycle.records.runs import PRICED
from pricecycle.rules.bundles import link_bundles, starting_prices
from pricecycle.rules.neighbourhoods import ranks
from pricecycle.rules.schema import Rules
from pricecycle.store.experiments import load_prospects
from pricecycle.store.runs import list_runs
from qcasm.arrays import Bools, Floats, Ints

POWER = 0.8
OTHER_LENGTHS = (6, 12, 24)
ONE_PRICE = 0.01
"""A tried range that is no wider than this share of the price."""
ELASTICITIES = (1.5, 4.0)
"""A margin stands for an elasticity of one over it, within these."""


@dataclass(frozen=True, kw_only=True)
class Candidates(Names):
    price: Floats
    cost: Floats
    net: Floats
    revenue: Floats
    """Of a usual week."""
    one_price: Bools
    movable: Bools


@dataclass(frozen=True)
class Proposal:
    terms: Terms
    allocation: Allocation
    outlook: dict[str, Any]


def propose(
    connection: Connection, terms: Terms, batches: Iterable[Series], frame: Frame, rules: Rules
) -> Proposal:
    """The design, and the seed if there is none, are settled here."""
    series, bundle, cell = in_cells(candidates(batches, frame, rules), rules, terms.categories)
    gain, baseline, evidence = _prospects(connection, series.id)
    # From the name, so that a dry run shows the very draw that a start will make.
    seed = zlib.crc32(f"{terms.name} {terms.first_week}".encode()) >> 1
    is_few = terms.control is not None and cell.max() + 1 < assignment.FEWEST_CELLS
    design = Design.BLOCKS if is_few else Design.CELLS
    terms = replace(terms, design=design, seed=seed if terms.seed is None else terms.seed)
    allocation = allocate(terms, series, bundle, cell, np.nan_to_num(evidence))

    weeks = max(terms.weeks, *OTHER_LENGTHS) + weeks_before(allocation.cells, allocation.members)
    weeks = min(frame.history_weeks, weeks)
    ledger = read_ledger(connection, allocation.members, frame.first_week, weeks)[0]
    outlook = _extent(series, allocation) | _power(terms, allocation.cells, ledger)
    return Proposal(terms, allocation, outlook | _costs(terms, series, allocation, gain, baseline))


def allocate(
    terms: Terms, series: Candidates, bundle: Ints, cell: Ints, evidence: Floats
) -> Allocation:
    random, stratum = np.random.default_rng(terms.seed), find_strata(series, cell)
    size = np.bincount(cell, series.revenue).astype(np.float64)
    cells = _draw_arms(terms, stratum, size, random)
    sign = np.zeros((len(series), terms.weeks), np.int8)
    if terms.explore:
        planned, sku = cells.arm[cell] == PLAN, ranks(series.sku)
        worth = series.revenue * (series.movable & planned.any(axis=1))
        chosen = assignment.worth_a_step(sku, worth, evidence, series.one_price)
        sign = assignment.draw_steps(cell, stratum, bundle, sku, chosen, terms.weeks, random)
        sign *= planned & (np.bincount(bundle, ~series.movable) == 0)[bundle, None]
    facts = series.category, series.location, series.cost, series.net, series.price
    return Allocation(cells, Members(series.id, cell, *facts, sign))


def candidates(batches: Iterable[Series], frame: Frame, rules: Rules) -> Candidates:
    def of(series: Series) -> Candidates:
        price = to_amount(starting_prices(series, rules))
        return Candidates(
            **{field.name: getattr(series, field.name) for field in fields(Names)},
            price=price,
            cost=series.cost,
            net=series.net[:, 0],
            revenue=series.weight * price * series.net[:, 0] / min(frame.history_weeks, BASE_WEEKS),
            one_price=series.tried_high - series.tried_low <= ONE_PRICE * price,
            movable=~series.open_price & (series.price_type != PriceType.MARKDOWN),
        )

    if not (parts := list(map(of, batches))):
        raise InputError("No series has a price on record. Import sales or SKUs with prices.")
    whole = Candidates.concatenate(parts)
    return whole.take(np.argsort(ranks(whole.sku, whole.location)))


def in_cells(
    series: Candidates, rules: Rules, categories: list[str] | None
) -> tuple[Candidates, Ints, Ints]:
    """The series of the cells that reach into the categories, with their bundles and cells."""
    bundle = link_bundles(series, rules)
    cell = find_cells(series, rules, bundle)
    asked = np.isin(series.category, categories) if categories else np.ones(len(series), bool)
    kept = np.isin(cell, cell[asked & (series.revenue > 0)])
    if not kept.any():
        raise RefusedError(f"Nothing has sold there for {BASE_WEEKS} weeks, so no test can tell.")
    return series.take(kept), ranks(bundle[kept]), ranks(cell[kept])


def _draw_arms(terms: Terms, stratum: Ints, size: Floats, random: Generator) -> Cells:
    if terms.control is None:
        return Cells(stratum, np.full((len(size), terms.weeks), PLAN, np.int8))
    if terms.design == Design.CELLS:
        return assignment.draw_cells(stratum, size, terms.control, terms.weeks, random)
    if terms.weeks < (needed := assignment.weeks_for_blocks(len(size))):
        raise RefusedError(
            f"With {counted(len(size), 'cell')}, no test can tell in so few weeks. A cell is a "
            "group at a location, with all that rules tie to it. So few must take turns in blocks "
            f"of weeks, which needs {option('weeks', needed)} or more. More groups, more stores or "
            "smaller zones would make more cells."
        )
    return assignment.draw_blocks(len(size), terms.weeks, random)


def _prospects(connection: Connection, ids: Ints) -> Floats:
    """From the latest run of all categories: a week's gain and baseline, and the evidence."""
    for run in list_runs(connection):
        if run.status in PRICED and not run.categories:
            found = pd.DataFrame(load_prospects(connection, run.id).T).set_index(0)
            figures = found.reindex(ids.astype(np.float64)).to_numpy().T
            return np.asarray(figures / [[run.horizon_weeks], [run.horizon_weeks], [1]])
    return np.full((3, len(ids)), np.nan)


def _extent(series: Candidates, allocation: Allocation) -> dict[str, Any]:
    cells, members = allocation.cells, allocation.members
    control = (cells.arm == CONTROL).mean(axis=1)
    share = np.average(control[members.cell], weights=series.revenue)
    return {
        "cells": len(cells),
        "series": len(members),
        "control_cells": int((control > 0).sum()),
        "control_share": round(float(share), 4),
        "explored_series": int(members.sign.any(axis=1).sum()),
    }


def _power(terms: Terms, cells: Cells, ledger: Ledger) -> dict[str, Any]:
    lengths = sorted({terms.weeks, *OTHER_LENGTHS}) if terms.control else []
    gains = {weeks: detectable(replace(terms, weeks=weeks), cells, ledger) for weeks in lengths}
    table = [{"weeks": weeks, "gain": gain} for weeks, gain in gains.items() if gain]
    return {"detectable_gain": gains.get(terms.weeks), "detectable": table}


def detectable(terms: Terms, cells: Cells, ledger: Ledger) -> float | None:
    """From the error that this very test would have had in the latest weeks of history.

    A history that is too short gives half of its weeks, and so overstates the figure.
    """
    past = ledger.sales.shape[2]
    weeks = min(terms.weeks, past // 2)
    cells = cells.replace(arm=cells.arm[:, np.arange(weeks) % cells.arm.shape[1]])
    if not weeks:
        return None
    analysis = Analysis(replace(terms, weeks=weeks), cells, ledger, past - weeks)
    if not len(analysis.used):
        return None
    effect = analysis.over(analysis.used).effect(PLAN, analysis.objective)
    if effect is None or effect.base <= 0:
        return None
    reach = effect.margin(LEVEL / 2) + effect.quantile(POWER)
    return round(reach / effect.base, 4)


def _costs(
    terms: Terms, series: Candidates, allocation: Allocation, gain: Floats, baseline: Floats
) -> dict[str, Any]:
    """Steps up and down cancel, but for the bend of profit: half the elasticity times their
    square, as a share of revenue."""
    members = allocation.members
    control = (allocation.cells.arm == CONTROL).sum(axis=1)[members.cell]
    margin = np.nan_to_num(1 - series.cost / (series.net * series.price), nan=1.0)
    elasticity = np.clip(1 / np.maximum(margin, 1e-9), *ELASTICITIES)
    stepped = np.count_nonzero(members.sign, axis=1) @ (series.revenue * elasticity)
    of_steps = float(stepped) * (terms.explore or 0) ** 2 / 2
    earned = series.revenue * (margin if terms.objective == "profit" else 1)
    is_known = np.nansum(baseline) > 0
    promised = float(np.nansum(gain) / np.nansum(baseline)) if is_known else None
    of_control = float(control @ np.nan_to_num(gain)) if is_known or not terms.control else None
    figures = {
        "cost_per_percent": float(control @ earned) / 100,
        "control_cost": of_control,
        "explore_cost": of_steps,
        "expected_cost": None if of_control is None else of_control + of_steps,
    }
    rounded = {name: value and round(value, 2) for name, value in figures.items()}
    return {"promised_gain": promised and round(promised, 4)} | rounded
