"""Rates of tax: `20%`, `20`, `0.2`, `5,5 %`, `VAT 20%`, `exempt`."""

import re

import numpy as np

from pricecycle.ingest.formats.grid import Cells
from pricecycle.ingest.values.parser import tidy
from qcasm.arrays import Floats

_NUMBER = r"(\d{1,3}(?:[.,]\d+)?|[.,]\d+)"
_PERCENTAGE = re.compile(rf"[^\d.,\-−]*{_NUMBER} ?%\D*")
_NONE = re.compile(r"(?i)(tax[ -]?)?(exempt|free)|zero([ -]?rated?)?|no (tax|vat|gst)|steuerfrei")


class RateParser:
    expected = "a rate below 100%. Write it like 20%"

    def __init__(self) -> None:
        self._seen: set[float] = set()

    def parse(self, cells: Cells) -> Floats:
        rates = np.array([parse_rate(text) for text in tidy(cells.texts).to_pylist()], np.float64)
        self._seen.update(rates[~np.isnan(rates)].tolist())
        return rates

    def describe(self) -> str:
        ends = {min(self._seen), max(self._seen)} if self._seen else set()
        rates = " to ".join(f"{100 * rate:g}%" for rate in sorted(ends))
        return f"a rate that prices include, {rates or 'blank throughout'}"


def parse_rate(text: str) -> float:
    """A bare number is a share if it is below 1, since hardly any tax is under 1%."""
    found = _PERCENTAGE.fullmatch(text) or re.fullmatch(_NUMBER, text)
    if not found:
        return 0.0 if _NONE.fullmatch(text) else np.nan
    number = float(found[1].replace(",", "."))
    rate = round(number / 100 if "%" in text or number >= 1 else number, 6)
    return rate if rate < 1 else np.nan
