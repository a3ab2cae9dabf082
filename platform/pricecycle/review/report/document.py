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
from jinja2 import BaseLoader, ChoiceLoader, Environment, PackageLoader, StrictUndefined
from markupsafe import Markup
from plotly.offline import get_plotlyjs
from sqlalchemy import Connection

from pricecycle.common.money import to_amount
from pricecycle.common.text import counted, moment, printable
from pricecycle.cycle.stored import Stored
from pricecycle.experiments.results import latest_result
from pricecycle.pricing.groups.frontier import frontiers
from pricecycle.review.concerns import SHARE_AT_STAKE, Concern, find_concerns
from pricecycle.review.explanations import figures
from pricecycle.review.explanations.costs import cost_rules
from pricecycle.review.explanations.planned import Planned, rows_in_parts
from pricecycle.review.files.destinations import replacing
from pricecycle.review.lines import join_zones, review_list, series_table
from pricecycle.review.report import series_data, track_record
from pricecycle.review.report.commands import command_parts
from pricecycle.review.report.survey import MOST_CATEGORIES, Survey, survey
from pricecycle.review.summary import standing_of
from pricecycle.rules.neighbourhoods import ranks
from pricecycle.store.runs import Run

_PACKAGE, _FOLDER = "pricecycle.review.report", "page"
SHARED_SCRIPTS = ("figures.js", "charts.js", "details.js")
_ROWS_ON_PAGE, _EXAMPLES = 25, 200


@dataclass(frozen=True)
class PageSize:
    bytes: int
    series_to_review: int
    series_in_table: int
    series_with_charts: int


def write_page(connection: Connection, run: Run, path: Path, *, commands: bool = True) -> PageSize:
    """`commands` name the store, which a reader who came through the app has no need to know."""
    found = survey(Stored(connection, run))
    record = track_record.track_record(found.planned)
    standing = standing_of(connection, run.id)
    parts = analysis(found, record) | _series(found.planned, record) | _code()
    parts["standing"], parts["measured"] = standing, latest_result(connection)
    parts["commands"] = commands and command_parts(connection.engine.url, parts["examples"])
    page = _templates().get_template("report.html").render(parts).encode()
    with replacing(path) as draft:
        draft.write_bytes(page)
    return PageSize(len(page), len(parts["review"]), parts["in_table"], parts["with_charts"])


def analysis(found: Survey, record: track_record.TrackRecord | None = None) -> dict[str, Any]:
    """For the sections that the app shows too."""
    planned = found.planned
    run, rules = planned.stored.run, planned.stored.rules
    return {
        "run": run,
        "totals": run.totals,
        "new_week": run.frame.week(planned.week),
        "decimals": rules.currency_decimals,
        "whole": found.whole(),
        "categories": found.categories(),
        "surveyed": len(planned),
        "levels": _levels(planned, found.complete_categories()),
        "rule_costs": cost_rules(planned),
        "outcomes": (record or track_record.track_record(planned)).outcomes,
        "record_weeks": track_record.WEEKS,
    }


def as_json(parts: dict[str, Any]) -> dict[str, Any]:
    """Of what `analysis` gives."""
    costs = [
        {"kind": cost.restraint.kind, "name": cost.restraint.name, "cost": cost.amount}
        | {"series": cost.series, "decides": len(cost.restraint.decides), "sampled": cost.sampled}
        for cost in parts["rule_costs"].costs
    ]
    earlier = [
        {"run_id": one.approval and one.approval.run_id}
        | {name: value for name, value in vars(one).items() if name != "approval"}
        for one in parts["outcomes"]
    ]
    return {
        "run_id": parts["run"].id,
        "series_analysed": parts["surveyed"],
        "categories": list(map(vars, parts["categories"])),
        "levels": parts["levels"],
        "rule_costs": costs,
        "earlier_plans": earlier,
    }


def _levels(planned: Planned, categories: list[str]) -> list[dict[str, Any]]:
    """Each category's gain against its price level, the one with the most to gain first."""
    whole = pd.Index(planned.series.category).isin(categories)
    rows, stored = np.flatnonzero(whole & planned.has_value & planned.has_regular), planned.stored
    series, found = planned.series, []
    if not len(rows):
        return []
    for some in (rows[part] for part in rows_in_parts(ranks(series.category[rows]))):
        own = series.take(some), planned.fits.take(some)
        found += frontiers(*own, stored.run.frame, stored.rules)
    amounts = {"plan": to_amount(planned.plans.regular[rows, -1]), "base": series.base_price[rows]}
    weighted = pd.DataFrame(amounts).mul(series.weight[rows], axis=0)
    sums = weighted.groupby(series.category[rows]).sum()
    return [
        {"category": one.category, "level": one.level.tolist(), "today": round(one.today, 4)}
        | {"gain": one.gain.round(2).tolist()}
        | {"plan": round(sums["plan"][one.category] / sums["base"][one.category] - 1, 4)}
        for one in sorted(found, key=lambda one: -one.gain.max())[:MOST_CATEGORIES]
        if np.isfinite(one.gain).all() and sums["base"][one.category] > 0
    ]


def _series(planned: Planned, record: track_record.TrackRecord) -> dict[str, Any]:
    """The page numbers series in their order of importance, so that any cut drops the last."""
    concerns, run = find_concerns(planned), planned.stored.run
    series = series_table(planned, concerns)
    lines = join_zones(series)
    review = review_list(lines)
    ranked = series.sort_values("stake", ascending=False, kind="stable").index
    rows = np.concatenate([review.index, ranked[~ranked.isin(review.index)]])
    table = series.take(rows).reset_index(drop=True)
    packed, in_table = series_data.pack_table(table.drop(columns=["kept"]))
    room = series_data.DATA_BYTES - len(packed)
    chunks = series_data.pack_details(planned, rows[:in_table], record.forecast, room)
    first_page = table.nlargest(_ROWS_ON_PAGE, "stake").assign(zone="")
    return {
        "review": _shown(review.reset_index(drop=True)),
        "first_page": _shown(join_zones(first_page).loc[first_page.index]),
        "examples": table[:_EXAMPLES].itertuples(),
        "concerns": {kind: int(rows.sum()) for kind, rows in concerns.of.items()},
        "marked_down": int(concerns.of[Concern.MARKED_DOWN].sum()),
        "flagged": int((lines["concerns"] > 0).sum()),
        "zoned": bool(series["zone"].any()),
        "share_at_stake": SHARE_AT_STAKE,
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


def _shown(lines: pd.DataFrame) -> list[dict[Any, Any]]:
    labelled = lines.assign(concerns=lines["concerns"].map(Concern.labels), row=lines.index)
    return labelled.astype(object).where(labelled.notna(), None).to_dict("records")


def page_file(name: str) -> str:
    return (files(_PACKAGE) / _FOLDER / name).read_text(encoding="utf-8")


@cache
def _code() -> dict[str, Any]:
    """The page's policy lets only these two scripts run, and lets nothing be fetched."""
    script = "\n".join(map(page_file, (*SHARED_SCRIPTS, "data.js", "table.js")))
    plotly = get_plotlyjs()
    digests = (hashlib.sha256(code.encode()).digest() for code in (script, plotly))
    return {
        "style": Markup(page_file("style.css") + page_file("report.css")),
        "script": Markup(script),
        "plotly": series_data.pack(plotly),
        "hashes": [base64.b64encode(digest).decode() for digest in digests],
    }


@cache
def _templates() -> Environment:
    return environment()


def environment(*loaders: BaseLoader) -> Environment:
    """The report's templates and filters, which the app extends."""
    templates = Environment(
        loader=ChoiceLoader([*loaders, PackageLoader(_PACKAGE, _FOLDER)]),
        autoescape=True,
        undefined=StrictUndefined,
        finalize=lambda value: printable(value) if type(value) is str else value,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    templates.policies["json.dumps_kwargs"] = {"sort_keys": False}  # a series' topics keep order
    shown = ("price", "money", "signed", "roughly", "units", "change", "day")
    templates.filters |= {name: getattr(figures, name) for name in shown}
    templates.filters |= {"counted": counted, "number": "{:,}".format, "moment": moment}
    templates.filters["words"] = _with_code
    return templates


def _with_code(message: str) -> Markup:
    """A message, with what stands between backticks as code."""
    pieces = enumerate(printable(message).split("`"))
    return Markup().join(Markup("<code>{}</code>").format(p) if at % 2 else p for at, p in pieces)
