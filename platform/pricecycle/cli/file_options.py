"""The options for reading files, which `import` and `run` share."""

import dataclasses
import functools
import inspect
from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Any

import typer

from pricecycle.cli.options import with_parameters
from pricecycle.errors import InputError
from pricecycle.ingest.options import (
    Absent,
    DateOrder,
    DecimalMark,
    ImportOptions,
    Overlap,
    Period,
    Signs,
)

Command = Callable[..., Any]


def _option(name: str, kind: Any, text: str, flag: str = "", **more: Any) -> inspect.Parameter:
    flag = flag or "--" + name.replace("_", "-")
    option = typer.Option(flag, help=text, rich_help_panel="Reading files", **more)
    default = False if kind is bool else None
    annotation = Annotated[kind if kind is bool else kind | None, option]  # type: ignore[valid-type]
    return inspect.Parameter(
        name, inspect.Parameter.KEYWORD_ONLY, default=default, annotation=annotation
    )


_FOR_ANY_FILE = (
    _option(
        "columns",
        list[str],
        "A column's header. Join two with +.",
        "--column",
        metavar="NAME=HEADER",
    ),
    _option("sheet", str, "A workbook's sheet, by name or number.", metavar="NAME"),
    _option("encoding", str, "The text's encoding, such as cp1251.", metavar="NAME"),
    _option("decimal", DecimalMark, "The decimal mark, which settles 1,234."),
    _option("date_order", DateOrder, "The order of day, month and year, which settles 01/02/2024."),
    _option("timezone", str, "Convert times that have a zone to this one.", metavar="ZONE"),
    _option("period", Period, "What the date of a row stands for."),
    _option(
        "year_starts",
        list[str],
        "The first day of a year's week 1, if weeks are not numbered as ISO's.",
        "--year-start",
        metavar="YEAR=DATE",
    ),
    _option("skip_bad_rows", bool, "Set aside unreadable rows instead of refusing the file."),
    _option("set_aside", Path, "Write the rows set aside to this CSV file.", metavar="FILE"),
    _option("mapping", Path, "Take these options from a saved mapping.", metavar="FILE"),
    _option("save_mapping", Path, "Save how the file was read, for --mapping.", metavar="FILE"),
)
_FOR_SALES = (
    _option("one_unit_per_row", bool, "There is no quantity: each row is one item sold."),
    _option("absent", Absent, "What a week with no row for a series means."),
    _option("overlap", Overlap, "What to do where several files hold the same series and date."),
    _option("keep_fees", bool, "Import codes such as POSTAGE as products."),
    _option("skip_skus", list[str], "Set aside this code's rows.", "--skip-sku", metavar="SKU"),
    _option(
        "statuses",
        list[str],
        "What a status means: sale, return or skip.",
        "--status",
        metavar="VALUE=MEANING",
    ),
    _option("signs", Signs, "Reversed, if sales have units below zero and returns above."),
)


def with_file_options(command: Command) -> Command:
    """Give a command the options for any file. It receives them as `options: ImportOptions`."""
    return _with_options(command, _FOR_ANY_FILE)


def with_sales_options(command: Command) -> Command:
    """The same, and those for sales."""
    return _with_options(command, _FOR_ANY_FILE + _FOR_SALES)


def _with_options(command: Command, added: tuple[inspect.Parameter, ...]) -> Command:
    @functools.wraps(command)
    def wrapper(**arguments: Any) -> Any:
        given = {parameter.name: arguments.pop(parameter.name) for parameter in added}
        return command(**arguments, options=_to_options(given))

    return with_parameters(wrapper, "options", added)


def _to_options(given: dict[str, Any]) -> ImportOptions:
    """What is given on the command line beats the mapping."""
    saved = ImportOptions()
    if path := given.pop("mapping"):
        from pricecycle.ingest.mapping import load_mapping

        saved = load_mapping(path)
    given["columns"] = {**saved.columns, **_columns(given["columns"] or [])}
    for name in ("skip_skus", "year_starts", "statuses"):
        given[name] = (*getattr(saved, name), *(given.get(name) or ()))
    return dataclasses.replace(saved, **{name: value for name, value in given.items() if value})


def _columns(pairs: list[str]) -> dict[str, str]:
    columns: dict[str, str] = {}
    for pair in pairs:
        name, equals, header = pair.partition("=")
        if not equals:
            raise InputError(f"--column {pair!r} must be NAME=HEADER, as in --column units=Qty.")
        name = name.strip().lower()
        columns[name] = (
            f"{columns[name]}+{header}" if columns.get(name, header) != header else header
        )
    return columns


def refuse_import_outputs(options: ImportOptions) -> None:
    """For a command that reads a file without importing it."""
    if options.set_aside or options.save_mapping:
        raise InputError("--set-aside and --save-mapping are for imports. Leave them out here.")
