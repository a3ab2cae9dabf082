"""`pricecycle forecast` and `backtest`: units at named prices, and how well they are forecast."""

from pathlib import Path
from typing import Annotated

import typer

from pricecycle import services
from pricecycle.cli.app import command
from pricecycle.cli.commands.exports import Raw
from pricecycle.cli.file_options import refuse_import_outputs, with_file_options
from pricecycle.cli.options import read_rules
from pricecycle.cli.terminal import Answer, say, show_table, warn
from pricecycle.common.outputs import refuse_to_overwrite
from pricecycle.ingest.options import ImportOptions
from pricecycle.services.desk import Desk, Document

_FIGURES = ("weeks", "error", "naive error", "bias", "naive bias", "in interval")
OwnRules = Annotated[
    Path | None,
    typer.Option(metavar="RULES.toml", help="Take `demand` from these rules, not the stored ones."),
]


@command("forecast")
@with_file_options
def forecast(
    desk: Desk,
    options: ImportOptions,
    future: Annotated[
        Path, typer.Argument(metavar="FUTURE", help="Rows of week, sku and price to forecast.")
    ],
    out: Annotated[Path, typer.Option(metavar="FILE", help="The file to write.")],
    rules: OwnRules = None,
    raw: Raw = False,
) -> Answer:
    """Forecast units at the prices that you name, from the stored sales."""
    refuse_import_outputs(options)
    refuse_to_overwrite(out, [future, rules])
    made = services.forecasts.forecast(desk, future, options, out, read_rules(rules), raw=raw)
    return Answer(made, _show_forecast)


def _show_forecast(made: Document) -> None:
    say(f"Wrote {made['rows']:,} forecasts for {made['series']:,} series to {made['file']}.")
    for warning in made["warnings"]:
        warn(warning)


@command("backtest")
def backtest(
    desk: Desk,
    weeks: Annotated[
        int | None,
        typer.Option(min=1, help="Weeks to hold out. Default: 16, or a third of a short history."),
    ] = None,
    rules: OwnRules = None,
) -> Answer:
    """Forecast the latest weeks from the earlier ones, and compare with what sold."""
    return Answer(services.forecasts.backtest(desk, weeks, read_rules(rules)), _show)


def _show(found: Document) -> None:
    from pricecycle.demand.forecast.holdout import NAIVE_WEEKS
    from pricecycle.forecasting.backtest import AHEAD

    say(
        f"Held out: {found['held_out_weeks']} weeks from {found['first_week']}, "
        f"forecast up to {AHEAD} at a time from earlier weeks only."
    )
    named = [(scores["category"] or "(none)", scores) for scores in found["categories"]]
    named = [*(named if len(named) > 1 else []), ("all", found)]
    tables = {
        "All weeks": [_row(name, scores) for name, scores in named],
        "Weeks when the price changed": [_row(name, s["price_changed"]) for name, s in named],
    }
    for title, rows in tables.items():
        say(f"\n{title}")
        show_table(("category", *_FIGURES), rows, right=_FIGURES)
    say(
        "\nError (WAPE) and bias are shares of the units sold. Bias above zero means too high a "
        f"forecast.\nNaive is the median of the last {NAIVE_WEEKS} weeks. "
        "The interval should hold about 80% of weeks."
    )
    changed = found["price_changed"]
    if not changed["weeks"]:
        warn("No price changed in these weeks, so they cannot test the response to price.")
    elif (changed["wape"] or 0) > (changed["naive_wape"] or 0):
        warn("Where prices changed, the naive forecast did better. Test new prices on a few SKUs.")


def _row(name: str, score: Document) -> list[str]:
    def percent(share: float | None, sign: str = "") -> str:
        return "-" if share is None else f"{share:{sign}.1%}"

    errors = percent(score["wape"]), percent(score["naive_wape"])
    biases = percent(score["bias"], "+"), percent(score["naive_bias"], "+")
    return [name, f"{score['weeks']:,}", *errors, *biases, percent(score["coverage"])]
