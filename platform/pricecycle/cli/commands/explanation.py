"""`pricecycle explain`: why a series has its price."""

import shutil
import sys
import textwrap
from typing import Annotated

import typer

from pricecycle import services
from pricecycle.cli.options import (
    DEFAULT_DB,
    Db,
    Json,
    Location,
    Run,
    TakesSku,
    desk_at,
)
from pricecycle.cli.terminal import printable, say, show_json, show_table
from pricecycle.services.desk import Document

_INDENT, _WIDEST, _NARROWEST = 12, 100, 40


def register(app: typer.Typer) -> None:
    app.command(cls=TakesSku)(explain)


def explain(
    run: Run,
    sku: Annotated[str, typer.Argument(metavar="SKU", help="The SKU to explain.")],
    location: Location = None,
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
    with desk_at(db) as desk:
        document = services.reviews.explain(desk, run, sku, location, price, week)
    if as_json:
        show_json(document)
    else:
        _show_words(document)
        _show_weeks(document["weeks"], document["currency_decimals"])


def _show_words(document: Document) -> None:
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


def _show_weeks(weeks: list[Document], decimals: int) -> None:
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
