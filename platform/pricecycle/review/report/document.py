"""Putting the report's parts into one page."""

import base64
import hashlib
from dataclasses import dataclass
from functools import cache
from importlib.resources import files
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup
from plotly.offline import get_plotlyjs
from sqlalchemy import Connection

from pricecycle.common.text import counted, moment, printable
from pricecycle.cycle.stored import Stored
from pricecycle.review.explanations import figures
from pricecycle.review.explanations.costs import cost_rules
from pricecycle.review.explanations.planned import Planned, load_planned
from pricecycle.review.files.destinations import replacing
from pricecycle.review.report import series_data, track_record
from pricecycle.review.report.concerns import SHARE_AT_STAKE, Concern, find_concerns
from pricecycle.review.summary import standing_of
from pricecycle.store.plans import product_names
from pricecycle.store.results import planned_batches
from pricecycle.store.runs import Run
from qcasm.arrays import Ints

_PACKAGE, _FOLDER = "pricecycle.review.report", "page"
_SCRIPTS = ("data.js", "charts.js", "details.js", "table.js")
_ROWS_ON_PAGE = 25
MOST_CATEGORIES = 500


@dataclass(frozen=True)
class Written:
    bytes: int
    series_to_review: int
    series_in_table: int
    series_with_charts: int


def write_page(connection: Connection, run: Run, path: Path) -> Written:
    planned = load_planned(Stored(connection, run), planned_batches(connection, run.id))
    parts = _decision(planned) | _series(planned) | _code()
    page = _templates().get_template("report.html").render(parts).encode()
    with replacing(path) as draft:
        draft.write_bytes(page)
    return Written(len(page), len(parts["review"]), parts["in_table"], parts["with_charts"])


def _decision(planned: Planned) -> dict[str, Any]:
    connection, run, rules = planned.stored.connection, planned.stored.run, planned.stored.rules
    return {
        "run": run,
        "totals": run.totals,
        "new_week": run.frame.week(planned.week),
        "decimals": rules.currency_decimals,
        "standing": standing_of(connection, run.id),
        "whole": total_of(planned, "All", np.arange(len(planned))),
        "categories": category_totals(planned),
        "rule_costs": cost_rules(planned),
    }


def _series(planned: Planned) -> dict[str, Any]:
    """The page numbers series in their order of importance, so that any cut drops the last."""
    concerns, record = find_concerns(planned), track_record.track_record(planned)
    review = concerns.review_list(planned.series.sku)
    rows = np.concatenate([review, concerns.ranked[~np.isin(concerns.ranked, review)]])
    names = product_names(planned.stored.connection, planned.series)
    table = series_data.series_table(planned, concerns, names).take(rows).reset_index(drop=True)
    packed, in_table = series_data.pack_table(table)
    room = series_data.DATA_BYTES - len(packed)
    chunks = series_data.pack_details(planned, rows[:in_table], record.forecast, room)
    run = planned.stored.run
    return {
        "review": list(table[: len(review)].itertuples()),
        "first_page": list(table.nlargest(_ROWS_ON_PAGE, "stake").itertuples()),
        "concerns": {kind: int(rows.sum()) for kind, rows in concerns.of.items()},
        "flagged": int(concerns.flagged.sum()),
        "share_at_stake": SHARE_AT_STAKE,
        "outcomes": record.outcomes,
        "record_weeks": track_record.WEEKS,
        "table": packed,
        "chunks": chunks,
        "in_table": in_table,
        "with_charts": min(len(chunks) * series_data.DETAILS_IN_CHUNK, in_table),
        "settings": {
            "run": run.id,
            "firstWeek": run.first_week.isoformat(),
            "newWeek": planned.week,
            "decimals": planned.stored.rules.currency_decimals,
            "concerns": [kind.label for kind in Concern],
            "chunk": series_data.DETAILS_IN_CHUNK,
            "page": _ROWS_ON_PAGE,
        },
    }


@cache
def _code() -> dict[str, Any]:
    """The page's policy lets only these two scripts run, and lets nothing be fetched."""
    folder = files(_PACKAGE) / _FOLDER
    script = "\n".join((folder / name).read_text(encoding="utf-8") for name in _SCRIPTS)
    plotly = get_plotlyjs()
    digests = (hashlib.sha256(code.encode()).digest() for code in (script, plotly))
    return {
        "style": Markup((folder / "style.css").read_text(encoding="utf-8")),
        "script": Markup(script),
        "plotly": series_data.pack(plotly),
        "hashes": [base64.b64encode(digest).decode() for digest in digests],
    }


@cache
def _templates() -> Environment:
    templates = Environment(
        loader=PackageLoader(_PACKAGE, _FOLDER),
        autoescape=True,
        undefined=StrictUndefined,
        finalize=lambda value: printable(value) if type(value) is str else value,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    shown = ("price", "money", "signed", "roughly", "units", "change", "day")
    templates.filters |= {name: getattr(figures, name) for name in shown}
    templates.filters |= {"counted": counted, "number": "{:,}".format, "moment": moment}
    return templates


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


def category_totals(planned: Planned) -> list[Total]:
    """The largest gain or loss first. Beyond `MOST_CATEGORIES`, the rest make one total."""
    rows_of = pd.Series(planned.gain).groupby(planned.series.category).indices
    parts = [(str(name) or "No category", np.asarray(rows)) for name, rows in rows_of.items()]
    parts.sort(key=lambda part: -abs(planned.gain[part[1]].sum()))
    if len(parts) > MOST_CATEGORIES:
        rest = [rows for _, rows in parts[MOST_CATEGORIES - 1 :]]
        parts[MOST_CATEGORIES - 1 :] = [(f"{len(rest):,} other categories", np.concatenate(rest))]
    return [total_of(planned, name, rows) for name, rows in parts]


def total_of(planned: Planned, name: str, rows: Ints) -> Total:
    move = planned.price[rows, planned.week] - planned.today[rows]
    return Total(
        name,
        series=len(rows),
        up=int((move > 0).sum()),
        down=int((move < 0).sum()),
        revenue=float(planned.revenue[rows].sum()),
        baseline=float(planned.plans.baseline[rows].sum()),
        gain=float(planned.gain[rows].sum()),
        margin=planned.margin_of(rows),
    )
