"""Forecasts from the stored sales, and how good they have been."""

from pathlib import Path

from pricecycle.forecasting import backtest as backtesting
from pricecycle.forecasting import forecast as forecasting
from pricecycle.forecasting.future import Future
from pricecycle.ingest.options import ReadOptions
from pricecycle.review.files.destinations import check_destination
from pricecycle.rules.schema import Rules
from pricecycle.services.access import ANALYST, needs
from pricecycle.services.desk import Desk, Document
from pricecycle.services.exports import write_file
from pricecycle.services.rules import show_rules
from pricecycle.store.engine import reading


@needs(ANALYST)
def forecast(
    desk: Desk, future: Path, options: ReadOptions, out: Path, rules: Rules | None, *, raw: bool
) -> Document:
    check_destination(out)
    asked, rules = Future.read(future, options), rules or show_rules(desk)[1]
    with reading(desk.engine) as connection:
        table, series, warnings = forecasting.forecast(connection, asked, rules, desk.show)
    written = write_file(desk, [table], out, raw=raw)
    figures = {"rows": written.rows, "series": series, "demand": rules.demand}
    return {"file": str(out), **figures, "warnings": warnings}


@needs(ANALYST)
def backtest(desk: Desk, weeks: int | None, rules: Rules | None) -> Document:
    rules = rules or show_rules(desk)[1]
    with reading(desk.engine) as connection:
        return backtesting.backtest(connection, rules, weeks, desk.show)
