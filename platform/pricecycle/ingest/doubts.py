"""Signs that a file which could be read may still mean something else."""

import re
from collections.abc import Iterator

from pricecycle.ingest.columns.headers import column_option
from pricecycle.ingest.columns.layouts import ValueType
from pricecycle.ingest.columns.taxes import is_with_tax
from pricecycle.ingest.columns.vocabulary import NO, YES
from pricecycle.ingest.formats.grid import quoted
from pricecycle.ingest.tables.table import Table
from pricecycle.ingest.values.numbers import NumberParser

# A few rows of any export lack a value. With more than this share, the column is suspect.
_MANY = 0.05
_BLANK_REASONS = {"no sku": "sku", "no date": "week", "no price": "price", "no units": "units"}
_MEASURES = "^(size|pack|content)?(unit|uom|measure|unitofmeasure|einheit)$"
PROMOTIONS = "promo|^feat|featured|display|advert|^tpr|campaign|flyer|werbung"
PLACES = "channel|territor|region|market|countr|city|zone|warehouse|store|shop|branch|outlet"


def doubts(table: Table) -> Iterator[str]:
    yield from table.grid.notes
    yield from _currencies(table)
    yield from _blanks(table)
    if "cost" in table.places and is_with_tax(table.title("cost")):
        yield (
            f"{quoted(table.title('cost'))} seems to include tax. Costs must be without it, "
            "or margins come out too thin."
        )
    for at in _unused(table, _MEASURES)[:1] if "size" in table.places else ():
        if any(
            re.fullmatch(r"[\d.,]+", size) for size in table.sample.values(table.places["size"][0])
        ):
            both = column_option("size", f"{table.title('size')}+{table.header.cells[at]}")
            yield f"a size with no measure counts pieces. {both} reads the measure too."
    if count := table.ledger.counts["negative price"]:
        yield (
            f"rows that sell at a negative price were set aside: {count:,}. If they are returns, "
            f"give them negative units, or name a column that says so: {column_option('status')}."
        )
    skus = table.sample.values(table.places["sku"][0])
    if short := next((sku for sku in skus if re.fullmatch(r"\d[.,]\d+E\+\d\d", sku)), None):
        yield (
            f"a spreadsheet seems to have shortened long codes, as in {quoted(short)}, so "
            "different products may share one. Export the column as text."
        )


def dated_cost_doubts(table: Table) -> Iterator[str]:
    """For the SKU file, whose costs hold at once."""
    others = _unused(table, "end|until|expir|creat|updat|modif|launch|last|added")
    dated = [at for at in _unused(table, "date|datum|from|start|week") if at not in others]
    for at in dated if "cost" in table.places and "from" not in table.options.columns else ():
        if table.sample.holds(at, ValueType.DATE):
            yield (
                f"{quoted(table.header.cells[at])} was not read, so the costs hold at once. If "
                "they hold from those dates, undo the import and use `pricecycle import costs`."
            )


def sales_doubts(table: Table) -> Iterator[str]:
    """Columns that were not read, but bear on the margin or on why customers bought."""
    flags = [at for at in _unused(table, PROMOTIONS) if _is_flag(table.sample.filled(at))]
    if flags and "promo" not in table.places:
        headers = "+".join(table.header.cells[at] for at in flags[:4])
        yield (
            "no column was read as promo, so sales that adverts brought may be put down to price. "
            f"{column_option('promo', headers)} may be it."
        )
    costs = _unused(table, r"^(?!.*(ship|freight|deliver|total)).*(cost|cogs)$")
    for at in costs[:1] if "cost" not in {*table.places, *table.options.columns} else ():
        if table.sample.holds(at, ValueType.NUMBER):
            yield (
                "no column was read as cost, which planning for profit needs. If it is for one "
                f"unit, {column_option('cost', table.header.cells[at])} may be it."
            )
    for at in _unused(table, "^(line(item)?|item)?(discount|rabatt|remise|descuento)(?!edprice)"):
        if "price" in table.places and re.search("[1-9]", "".join(table.sample.values(at))):
            yield (
                f"{quoted(table.header.cells[at])} was not taken off the price. If customers paid "
                f"less than the price, name each row's net total with {column_option('revenue')}."
            )
            return


def location_option(table: Table) -> str:
    """The option that would tell more places apart, with the likely headers if there are any."""
    found = [
        at
        for at in _unused(table, PLACES)
        if len(values := {*table.sample.filled(at)}) > 1 and not any("." in v for v in values)
        if not re.search("invent|stock|ratio|count$", table.sample.keys[at])
    ]
    headers = [table.header.cells[at] for at in (*table.places.get("location", ()), *found[:3])]
    return column_option("location", "+".join(headers) if found else "HEADER")


def _is_flag(values: list[str]) -> bool:
    words = {value.lower().removesuffix(".0") for value in values}
    return bool(words) and words <= YES | NO | {"0", "1"}


def _currencies(table: Table) -> Iterator[str]:
    written = {
        name: parser.currencies
        for name, parser in table.parsers.items()
        if isinstance(parser, NumberParser)
    }
    for at in _unused(table, "^(currency|currencycode|wahrung|devise|moneda)$"):
        written["money"] = {value[:10] for value in table.sample.filled(at)}
    for name, signs in written.items():
        if len(signs) > 1:
            listing = " and ".join(sorted(signs)[:5])
            yield f"{name} is written in {listing}. The amounts were not converted."


def _blanks(table: Table) -> Iterator[str]:
    rows = table.ledger.rows - table.ledger.counts["empty row"]
    if not rows:
        yield "the file has a header but no rows."
    for reason, name in _BLANK_REASONS.items():
        if (count := table.ledger.counts[reason]) > max(_MANY * rows, 2):
            named = name == "sku" and "name" in table.places
            fuller = column_option(name, table.title("name") if named else "HEADER")
            yield (
                f"{count / rows:.0%} of the rows have {reason}, and were set aside. Fill in every "
                f"row, or name a fuller column with {fuller}."
            )


def _unused(table: Table, pattern: str) -> list[int]:
    unused = table.unused()
    return [at for at in table.sample.find(pattern) if at in unused]
