"""Decides which rows of a chunk are sales, and at what price."""

import numpy as np

from pricecycle.common.days import to_date
from pricecycle.common.money import LARGEST_AMOUNT, SCALE
from pricecycle.ingest.options import ImportOptions
from pricecycle.ingest.tables.chunk import Chunk
from pricecycle.ingest.tables.strays import NOTE
from pricecycle.ingest.tables.table import Table
from qcasm.arrays import Bools

_FEES = (
    r"postage|shipping|carriage|freight|delivery|porto|versand(?:kosten)?|frais de port|discount"
    r"|rabatt|coupon|rounding|tips?|gratuity|deposit|pfand|manual|samples|adjust(?:ment| bad debt)"
    r"|fees?|surcharge|(?:\w+[ _-])?(?:postage|commission)"
    r"|(?:bank|card|service|delivery|shipping|handling|bag|amazon|paypal|ebay)"
    r"[ _-]?(?:fees?|charges?)"
    r"|(?:\w+ )?gift[ _-]?(?:card|voucher|certificate)s?(?: \S*\d\S*)?"
)
_FEE_CODE = rf"(?i)^(?:post|{_FEES})$"
_FEE_NAME = rf"(?i)^(?:{_FEES})$"
# A status of "refund" marks a row that is a return, and "refunded" a sale that came to nothing.
_RETURN = r"(?i)(?:^| / )(?:return|refund|credit[ _]?(?:note|memo)|retoure?|gutschrift)(?:$| / )"
_UNDONE = r"(?i)(?:^| / )(?:cancell?ed|void(?:ed)?|refunded|returned|failed|storniert)(?:$| / )"


class Screen:
    def __init__(self, options: ImportOptions, today: int) -> None:
        self._options, self._today = options, today
        self.fee_codes: set[str] = set()

    def dated(self, table: Table, chunk: Chunk) -> Chunk:
        """The rows that have a date. These tell which days the file covers."""
        chunk = table.set_aside(chunk, chunk.blank("week"), "no date")
        # A date alone is more likely the day on which the report was printed.
        if (nameless := chunk.blank("sku")).any():
            amounts = [chunk.get(name) for name in ("price", "revenue", "units")]
            chunk = table.set_aside(chunk, nameless & np.isnan(amounts).all(axis=0), NOTE)
        # A shop to the east may be a day ahead, and the running week may be named by its end.
        latest = self._today + (6 if table.ends_weeks() else 1)
        future = chunk.values["week"] > latest
        if not future.any():
            return chunk
        return table.refuse(
            chunk,
            future,
            "week",
            f"{to_date(chunk.values['week'][future.argmax()])} is in the future. Correct the date, "
            "check --date-order, or set such rows aside with --skip-bad-rows.",
        )

    def sold(self, table: Table, chunk: Chunk) -> Chunk:
        """The sales, returns and days without sales, each with its units and its price."""
        chunk = table.set_aside(chunk, chunk.blank("sku"), "no sku")
        if skipped := self._options.skip_skus:
            chunk = table.set_aside(chunk, chunk.texts["sku"].among(skipped), "skipped sku")
        chunk = _with_units_and_price(chunk)
        if "status" in chunk.texts:
            # With units below zero, such a row is what undoes a sale in another row.
            undone = chunk.texts["status"].matches(_UNDONE) & (chunk.values["units"] > 0)
            chunk = table.set_aside(chunk, undone, "cancelled or refunded")
        chunk = table.set_aside(chunk, chunk.blank("units"), "no units")
        chunk = table.set_aside(
            chunk, chunk.blank("price") & (chunk.values["units"] > 0), "no price"
        )
        free = (np.rint(chunk.values["price"] * SCALE) == 0) & (chunk.values["units"] != 0)
        chunk = table.set_aside(chunk, free, "zero price")
        if not self._options.keep_fees:
            chunk = table.set_aside(chunk, self._fees(chunk), "fee code")
        credit = (chunk.values["price"] < 0) & (chunk.values["units"] > 0)
        chunk = table.set_aside(chunk, credit, "negative price")
        absurd = chunk.values["price"] >= LARGEST_AMOUNT
        chunk = table.refuse(chunk, absurd, "revenue", "it is too large for its units. Correct it.")
        return table.refuse(chunk, chunk.get("cost") < 0, "cost", "it is below zero. Correct it.")

    def _fees(self, chunk: Chunk) -> Bools:
        fees = chunk.texts["sku"].matches(_FEE_CODE)
        if "name" in chunk.texts:
            fees |= chunk.texts["name"].matches(_FEE_NAME)
        if fees.any():
            self.fee_codes |= set(chunk.texts["sku"].take(fees).objects())
        return fees


def _with_units_and_price(chunk: Chunk) -> Chunk:
    money = chunk.values["price" if "price" in chunk.values else "revenue"]
    units = chunk.values.get("units", np.where(money < 0, -1.0, 1.0))
    if "status" in chunk.texts:
        units = np.where(chunk.texts["status"].matches(_RETURN), -np.abs(units), units)
    if "price" not in chunk.values:
        with np.errstate(over="ignore"):
            money = money / np.where(units == 0, np.nan, np.abs(units))
    # Tills differ on whether a return's money is negative too. Its units always are.
    price = np.where(units < 0, np.abs(money), money)
    values = chunk.values | {"units": units, "price": price}
    if "cost" in values:
        values["cost"] = np.where(units < 0, np.nan, values["cost"])
    return Chunk(chunk.rows, chunk.texts, values)
