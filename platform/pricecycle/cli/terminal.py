"""All that commands print. Users' text stays text: it is never markup, nor a control sequence."""

import json
import os
import sys
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any, NamedTuple

from pricecycle.common.text import printable

_PIPE_WIDTH = 10_000


class Answer(NamedTuple):
    document: Any
    view: str | Callable[[Any], None]
    status: int = 0


def say(text: str = "") -> None:
    _write(f"{printable(text)}\n")


def note(text: str) -> None:
    """A remark on standard error, where it cannot disturb JSON or a pipe."""
    print(printable(text), file=sys.stderr)


def warn(text: str) -> None:
    note(f"Warning: {text}")


def show_json(document: Any) -> None:
    """Dates and times are written in ISO form."""
    text = json.dumps(document, indent=2, allow_nan=False, default=lambda when: when.isoformat())
    _write(f"{text}\n")


def answer(document: Any, as_json: bool, view: str | Callable[[Any], None]) -> None:
    """A command's result: as JSON, or for people as a sentence or through a function."""
    if as_json:
        show_json(document)
    elif isinstance(view, str):
        say(view)
    else:
        view(document)


def show_table(
    headers: Sequence[str], rows: Iterable[Sequence[object]], *, right: Collection[str] = ()
) -> None:
    """`right` names the columns that hold numbers."""
    from rich import box
    from rich.console import Console
    from rich.table import Table
    from rich.text import Text

    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    for header in headers:
        table.add_column(header, justify="right" if header in right else "left", overflow="fold")
    for row in rows:
        cells = ("" if cell is None else printable(cell).replace("\n", r"\n") for cell in row)
        table.add_row(*map(Text, cells))
    console = Console(width=None if sys.stdout.isatty() else _PIPE_WIDTH)
    with console.capture() as drawn:
        console.print(table)
    _write(drawn.get())


def _write(text: str) -> None:
    try:
        print(text, end="", flush=True)
    except BrokenPipeError:
        # A reader that has seen enough, such as `head`, must not stop the work half done.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


def amount(value: float) -> str:
    """Money, with two decimals, or as many more as a price needs."""
    whole, _, decimals = f"{value:,.6f}".partition(".")
    return f"{whole}.{decimals.rstrip('0').ljust(2, '0')}"


@contextmanager
def progress() -> Iterator[Callable[[str, int, int | None], None]]:
    """Yields `show(step, done, total)`, which draws a bar on a terminal and nothing in a pipe."""
    if not sys.stderr.isatty():
        yield lambda _step, _done, _total: None
        return
    from rich.console import Console
    from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn, TimeElapsedColumn

    label = TextColumn("{task.description}", markup=False)
    columns = (label, BarColumn(), TaskProgressColumn(), TimeElapsedColumn())
    console = Console(stderr=True)
    with Progress(*columns, console=console, transient=True, redirect_stdout=False) as bars:
        tasks: dict[str, Any] = {}

        def show(step: str, done: int, total: int | None) -> None:
            if step not in tasks:
                for earlier in tasks.values():
                    bars.update(earlier, visible=False)
                tasks[step] = bars.add_task(printable(step), total=total)
            bars.update(tasks[step], completed=done, total=total)

        yield show
