"""`pricecycle explain` and `verify`: questions about a run's prices."""

import shutil
import sys
import textwrap
from collections import Counter
from itertools import islice
from typing import Annotated

import typer

from pricecycle import services
from pricecycle.cli.app import command
from pricecycle.cli.options import Location, Run, TakesSku
from pricecycle.cli.terminal import Answer, printable, say, show_table
from pricecycle.common.text import label
from pricecycle.services.desk import Desk, Document

_INDENT, _WIDEST, _NARROWEST = 12, 100, 40
_MOST_LINES = 50


@command("explain", cls=TakesSku)
def explain(
    desk: Desk,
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
) -> Answer:
    """Say why a series has its price, and what its rules cost."""
    return Answer(services.reviews.explain(desk, run, sku, location, price, week), _show_words)


def _show_words(document: Document) -> None:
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
    _show_weeks(document["weeks"], document["currency_decimals"])


def _one_line(text: str) -> str:
    return printable(text).replace("\n", r"\n")


def _show_weeks(weeks: list[Document], decimals: int) -> None:
    from pricecycle.review.explanations import figures

    amounts = [k for k in ("units", "orders", "stock_left") if any(w[k] is not None for w in weeks)]
    has_deals = any(week["price_type"] not in (None, "regular") for week in weeks)
    prices = ("price", "regular_price") if has_deals else ("price",)
    rows = (
        (
            week["week"],
            *(figures.price(week[key], decimals) for key in prices),
            *(None if week[key] is None else f"{week[key]:,.1f}" for key in amounts),
            week["reason"],
        )
        for week in weeks
    )
    numbers = tuple(key.replace("_", " ") for key in (*prices, *amounts))
    show_table(("week", *numbers, "reason"), rows, right=numbers)


@command("verify")
def verify(desk: Desk, run: Run) -> Answer:
    """Check every stored price of a run. Lists exceptions, and fails on any other breach."""
    document = services.reviews.verify(desk, run)
    return Answer(document, _show_verdict, 0 if document["verified"] else 1)


def _show_verdict(document: Document) -> None:
    exceptions, breaches = document["exceptions"], document["breaches"]
    # The series of a link, a zone or a conflict all have the same message.
    causes = Counter((exception["kind"], exception["message"]) for exception in exceptions)
    for (kind, message), count in islice(causes.items(), _MOST_LINES):
        whose = f", {count:,} series" if count > 1 else ""
        say(f"Exception ({kind}{whose}): {message}")
    for breach in breaches[:_MOST_LINES]:
        say(f"Breach: {breach['message']}")
    if max(len(causes), len(breaches)) > _MOST_LINES:
        say(f"Only the first {_MOST_LINES} are shown. --json lists them all.")
    if document["missing_series"]:
        say(f"Breach: the plans of {document['missing_series']:,} series are missing.")
    outcome = "is verified" if document["verified"] else "FAILED the check"
    say(
        f"Run {document['run_id']} {outcome}. Prices: {document['prices']:,}. "
        f"Breaches: {len(breaches):,}. Exceptions: {len(exceptions):,}."
    )
