"""`pricecycle explain`: why a series has its price."""

import shutil
import sys
import textwrap
from typing import Annotated, Any

import typer

from pricecycle.cli.options import DEFAULT_DB, Db, Json, Run, TakesSku, store
from pricecycle.cli.terminal import printable, say, show_json, show_table
from pricecycle.errors import InputError

_INDENT, _WIDEST, _NARROWEST = 12, 100, 40


def register(app: typer.Typer) -> None:
    app.command(cls=TakesSku)(explain)


def explain(
    run: Run,
    sku: Annotated[str, typer.Argument(metavar="SKU", help="The SKU to explain.")],
    location: Annotated[
        str | None, typer.Option(metavar="L", help="Needed if the SKU has several.")
    ] = None,
    price: Annotated[
        str | None, typer.Option("--price", metavar="PRICE", help="Show what it would earn.")
    ] = None,
    week: Annotated[
        str | None,
        typer.Option(
            metavar="DATE",
            help="Any day in the week for --price. Default: the first week of new prices.",
        ),
    ] = None,
    db: Db = DEFAULT_DB,
    as_json: Json = False,
) -> None:
    """Say why a series has its price, and what its rules cost."""
    from pricecycle.review.decisions.requests import parse_price, parse_week
    from pricecycle.review.explanations.explanation import explanation, load_series
    from pricecycle.store.engine import reading
    from pricecycle.store.runs import find_priced_run

    if week is not None and price is None:
        raise InputError("--week chooses the week for --price. Add a price, or leave it out.")
    tried = None if price is None else parse_price(price)
    day = None if week is None else parse_week(week)
    with reading(store(db)) as connection:
        planned, row = load_series(connection, find_priced_run(connection, run), sku, location)
        document = explanation(planned, row, tried, day)
        decimals = planned.stored.rules.currency_decimals
    if as_json:
        show_json(document)
    else:
        _show_words(document)
        _show_weeks(document["weeks"], decimals)


def _show_words(document: dict[str, Any]) -> None:
    from pricecycle.review.wording import label

    about = ", ".join(filter(None, (document["name"], document["category"])))
    who = label(document["sku"], document["location"]) + f" ({about})" * bool(about)
    say(f"{_one_line(who)}, in run {document['run_id']}\n")
    # In a pipe, each topic is one line, so that it can be searched.
    columns = min(max(shutil.get_terminal_size().columns, _NARROWEST), _WIDEST)
    wrapper = textwrap.TextWrapper(
        columns if sys.stdout.isatty() else sys.maxsize,
        subsequent_indent=" " * _INDENT,
        break_on_hyphens=False,
    )
    for topic, words in document["words"].items():
        say(wrapper.fill(topic.replace("_", " ").capitalize().ljust(_INDENT) + _one_line(words)))
    say()


def _one_line(text: str) -> str:
    return printable(text).replace("\n", r"\n")


def _show_weeks(weeks: list[dict[str, Any]], decimals: int) -> None:
    from pricecycle.review.explanations import figures

    amounts = [k for k in ("units", "orders", "stock_left") if any(w[k] is not None for w in weeks)]
    rows = (
        (
            week["week"],
            figures.price(week["price"], decimals),
            *(None if week[key] is None else f"{week[key]:,.1f}" for key in amounts),
            week["reason"],
        )
        for week in weeks
    )
    numbers = ("price", *(key.replace("_", " ") for key in amounts))
    show_table(("week", *numbers, "reason"), rows, right=numbers)
