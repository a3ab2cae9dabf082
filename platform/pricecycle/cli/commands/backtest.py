"""`pricecycle backtest`: how well the latest weeks are forecast from the earlier ones."""

from dataclasses import asdict
from typing import TYPE_CHECKING, Annotated, Any

import typer

from pricecycle.cli.commands.forecast import OwnRules, rules_to_use
from pricecycle.cli.options import DEFAULT_DB, Db, Json, store
from pricecycle.cli.terminal import progress, say, show_json, show_table, warn

if TYPE_CHECKING:
    from pricecycle.demand.forecast.holdout import Score, Scores
    from pricecycle.forecasting.backtest import Backtest

_FIGURES = ("weeks", "error", "naive error", "bias", "naive bias", "in interval")


def register(app: typer.Typer) -> None:
    app.command()(backtest)


def backtest(
    weeks: Annotated[
        int | None,
        typer.Option(min=1, help="Weeks to hold out. Default: 16, or a third of a short history."),
    ] = None,
    rules: OwnRules = None,
    db: Db = DEFAULT_DB,
    as_json: Json = False,
) -> None:
    """Forecast the latest weeks from the earlier ones, and compare with what sold."""
    from pricecycle.forecasting import backtest as backtesting
    from pricecycle.store.engine import reading

    with reading(store(db)) as connection, progress() as show:
        chosen = rules_to_use(connection, rules)
        found = backtesting.backtest(connection, chosen, weeks, show)
    if as_json:
        about = {"demand": chosen.demand, "first_week": found.first_week}
        categories = [{"category": name} | _document(s) for name, s in found.categories.items()]
        overall = {"held_out_weeks": found.weeks} | _document(found.overall)
        show_json(about | overall | {"categories": categories})
    else:
        _show(found)


def _document(scores: "Scores") -> dict[str, Any]:
    return asdict(scores.all_weeks) | {"price_changed": asdict(scores.price_changed)}


def _show(found: "Backtest") -> None:
    from pricecycle.demand.forecast.holdout import NAIVE_WEEKS
    from pricecycle.forecasting.backtest import AHEAD

    say(
        f"Held out: {found.weeks} weeks from {found.first_week}, "
        f"forecast up to {AHEAD} at a time from earlier weeks only."
    )
    named = [(name or "(none)", scores) for name, scores in found.categories.items()]
    named = [*(named if len(named) > 1 else []), ("all", found.overall)]
    tables = {
        "All weeks": [_row(name, scores.all_weeks) for name, scores in named],
        "Weeks when the price changed": [_row(name, s.price_changed) for name, s in named],
    }
    for title, rows in tables.items():
        say(f"\n{title}")
        show_table(("category", *_FIGURES), rows, right=_FIGURES)
    say(
        "\nError (WAPE) and bias are shares of the units sold. Bias above zero means too high a "
        f"forecast.\nNaive is the median of the last {NAIVE_WEEKS} weeks. "
        "The interval should hold about 80% of weeks."
    )
    changed = found.overall.price_changed
    if not changed.weeks:
        warn("No price changed in these weeks, so they cannot test the response to price.")
    elif (changed.wape or 0) > (changed.naive_wape or 0):
        warn("Where prices changed, the naive forecast did better. Test new prices on a few SKUs.")


def _row(name: str, score: "Score") -> list[str]:
    def percent(share: float | None, sign: str = "") -> str:
        return "-" if share is None else f"{share:{sign}.1%}"

    errors = percent(score.wape), percent(score.naive_wape)
    biases = percent(score.bias, "+"), percent(score.naive_bias, "+")
    return [name, f"{score.weeks:,}", *errors, *biases, percent(score.coverage)]
