"""`pricecycle forecast`: units at prices that the user names."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from pricecycle.cli.commands.export import Raw, tell_about
from pricecycle.cli.file_options import refuse_import_outputs, with_file_options
from pricecycle.cli.options import DEFAULT_DB, Db, Json, store
from pricecycle.cli.terminal import progress, say, show_json, warn
from pricecycle.common.outputs import refuse_to_overwrite
from pricecycle.ingest.options import ImportOptions

if TYPE_CHECKING:
    from sqlalchemy import Connection

    from pricecycle.rules.schema import Rules

OwnRules = Annotated[
    Path | None,
    typer.Option(metavar="RULES.toml", help="Take `demand` from these rules, not the stored ones."),
]


def register(app: typer.Typer) -> None:
    app.command()(forecast)


@with_file_options
def forecast(
    options: ImportOptions,
    future: Annotated[
        Path, typer.Argument(metavar="FUTURE", help="Rows of week, sku and price to forecast.")
    ],
    out: Annotated[Path, typer.Option(metavar="FILE", help="The file to write.")],
    rules: OwnRules = None,
    raw: Raw = False,
    db: Db = DEFAULT_DB,
    as_json: Json = False,
) -> None:
    """Forecast units at the prices that you name, from the stored sales."""
    from pricecycle.forecasting import forecast as forecasting
    from pricecycle.forecasting.future import Future
    from pricecycle.review.files.destinations import check_destination, write_tables
    from pricecycle.store.engine import reading

    refuse_import_outputs(options)
    refuse_to_overwrite(out, [future, rules])
    check_destination(out)
    asked = Future.read(future, options)
    with reading(store(db)) as connection, progress() as show:
        chosen = rules_to_use(connection, rules)
        found = forecasting.forecast(connection, asked, chosen, show)
    written = write_tables([found.table], out, raw=raw)
    if as_json:
        figures = {"rows": written.rows, "series": found.series, "demand": chosen.demand}
        show_json({"file": str(out), **figures, "warnings": found.warnings})
    else:
        say(f"Wrote {written.rows:,} forecasts for {found.series:,} series to {out}.")
        for warning in found.warnings:
            warn(warning)
    tell_about(written)


def rules_to_use(connection: "Connection", file: Path | None) -> "Rules":
    from pricecycle.rules.files.forms import load_rules
    from pricecycle.store.rules import current_version, rules_of

    return load_rules(file) if file else rules_of(connection, current_version(connection))
