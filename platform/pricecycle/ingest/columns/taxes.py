"""What headers say of tax, and whether a column holds rates that the prices include."""

import re
from collections.abc import Mapping

import numpy as np

from pricecycle.ingest.columns.headers import Sample
from pricecycle.ingest.columns.vocabulary import TAXES, TOTAL, fold
from pricecycle.ingest.values.rates import parse_rate
from qcasm.arrays import Floats

_TAX = "|".join(TAXES.split())
_SPEAKS = (
    rf"\b((in[ck]l?|ex[ck]?l?)?({_TAX})(rate|amount|code|satz)?|ttc|puttc|brutto|\w*steuer\w*)\b"
)
_WITHOUT = (
    rf"\b(ex[ck]?l?|excluding|exclusive( of)?|before|pre|without|net of|ohne|zzgl|hors|sin)"
    rf" ?({_TAX})\b|\b({_TAX}) ex[ck]?l|\b(ht|puht|netto\w*)\b"
)
_WITH = rf"\b(in[ck]l?|including|inclusive( of)?|with|con) ?({_TAX})\b|\b({_TAX}) in[ck]l|\bttc\b"
_HIGHEST_RATE = 0.3
"""No country's standard rate is higher."""
_MOST_RATES = 8


def speaks_of_tax(header: str) -> bool:
    return bool(re.search(_SPEAKS, _words(header)))


def is_without_tax(header: str) -> bool:
    return bool(re.search(_WITHOUT, _words(header)))


def is_with_tax(header: str) -> bool:
    return bool(re.search(_WITH, _words(header)))


def _words(header: str) -> str:
    parted = re.sub("(?<=[a-z])(?=[A-Z])(?!St)", " ", header[:200])
    return " ".join(re.findall(r"[^\W_]+", fold(parted)))


def why_no_rate(sample: Sample, at: int, places: Mapping[str, tuple[int, ...]]) -> str | None:
    """Under a header such as "Tax", tills write a line's amount, a code or a flag just as often."""
    money = places.get("price") or places.get("revenue") or ()
    if any(is_without_tax(sample.headers[place]) for place in money):
        return "the prices are without tax"
    for sku in places.get("sku", ())[:1]:
        sample = sample.without(sku, f"{TOTAL}|^$")
    texts = sample.filled(at)
    rates = {rate for rate in map(parse_rate, texts) if rate > 0}
    if 2 * np.isnan(list(map(parse_rate, texts))).sum() > len(texts) or (
        "1" in texts and rates == {0.01}
    ):
        return "it does not seem to hold rates"
    if sample.keys[at] not in TAXES.split() or "%" in sample.headers[at] + "".join(texts):
        return None
    if len(rates) > _MOST_RATES or max(rates, default=0) > _HIGHEST_RATE:
        return "it seems to hold amounts, not rates"
    columns = {
        n: _numbers(sample, places[n][0]) for n in ("price", "revenue", "units") if places.get(n)
    }
    price, tax = columns.get("price", np.nan), _numbers(sample, at)
    totals = (price, price * columns.get("units", np.nan), columns.get("revenue", np.nan))
    return "it seems to hold amounts, not rates" if any(_follows(tax, t) for t in totals) else None


def _numbers(sample: Sample, at: int) -> Floats:
    found = (re.search(r"\d+([.,]\d+)?", text) for text in sample.values(at))
    return np.array([float(each[0].replace(",", ".")) if each else np.nan for each in found])


def _follows(tax: Floats, money: Floats | float) -> bool:
    """Several values that are all one plausible share of the money, but for their rounding."""
    money = np.broadcast_to(money, tax.shape)
    tax, money = (each[(tax > 0) & (money > 0)] for each in (tax, money))
    if len(np.unique(tax)) < 2:
        return False
    share = tax.sum() / money.sum()
    return bool(share <= _HIGHEST_RATE and (np.abs(tax - share * money) <= 0.011).all())
