"""Numbers and dates as a reader wants them."""

import math
from datetime import date


def price(value: float, decimals: int) -> str:
    return f"{value:,.{decimals}f}"


def money(value: float) -> str:
    """An expected amount. Cents would claim too much for any but a small one."""
    return _rounded(value, 2 if 0.005 <= abs(value) < 9.995 else 0)


def signed(value: float) -> str:
    text = money(value)
    return f"+{text}" if value > 0 and text != "0" else text


def roughly(value: float) -> str:
    """An estimate from a sample, to two digits."""
    return money(float(f"{value:.2g}"))


def units(value: float) -> str:
    return _rounded(value, 1 if abs(value) < 99.95 else 0).removesuffix(".0")


def change(share: float) -> str:
    text = _rounded(100 * share, 1)
    return "0%" if text == "0.0" else f"{'+' if share > 0 else ''}{text}%"


def day(when: date) -> str:
    return f"{when.day} {when:%b %Y}"


def known(value: float, decimals: int = 4) -> float | None:
    """For JSON, which has no NaN."""
    return round(float(value), decimals) + 0.0 if math.isfinite(value) else None


def _rounded(value: float, decimals: int) -> str:
    # Adding zero turns a negative zero into a plain one.
    return f"{round(float(value), decimals) + 0.0:,.{decimals}f}"
