"""Pack sizes as people write them: `64 oz`, `0,5 l`, `6 x 330 ml`, `12 ct`."""

import re

_OUNCE, _FLUID_OUNCE = 28.349523125, 29.5735295625
_UNITS: dict[str, dict[str, float]] = {
    "mass": {
        "mg": 0.001,
        "g gr gm gms gram grams gramm": 1,
        "kg kgs kilo kilos kilogram kilograms": 1000,
        "oz ounce ounces": _OUNCE,
        "lb lbs pound pounds": 16 * _OUNCE,
    },
    "volume": {
        "ml millilitre millilitres milliliter milliliters": 1,
        "cl": 10,
        "dl": 100,
        "l lt ltr litre litres liter liters": 1000,
        "floz fluidounce fluidounces": _FLUID_OUNCE,
        "pt pint pints": 16 * _FLUID_OUNCE,
        "qt quart quarts": 32 * _FLUID_OUNCE,
        "gal gallon gallons": 128 * _FLUID_OUNCE,
    },
    "length": {
        "mm": 0.001,
        "cm": 0.01,
        "m metre metres meter meters": 1,
        "in inch inches": 0.0254,
        "ft foot feet": 0.3048,
        "yd yard yards": 0.9144,
    },
    "count": {
        "ct count pc pcs piece pieces pk pack ea each st stk roll rolls sheets bags tablets": 1,
        "dozen doz": 12,
    },
}
_MEASURES = {
    name: (factor, dimension)
    for dimension, units in _UNITS.items()
    for names, factor in units.items()
    for name in names.split()
} | {"": (1, "count")}

_AMOUNT = r"(?P<number>\d{1,9}(?:[.,]\d{1,6})?|[.,]\d{1,6}|[13]/[248])-?(?P<unit>[a-z]*?)"
_FORMS = [
    re.compile(rf"(?:(?P<packs>\d{{1,4}})(?:[x*]|-?(?:pk|pack|ct)[x/,]?))?{_AMOUNT}"),
    re.compile(rf"{_AMOUNT}[x*](?P<packs>\d{{1,4}})"),
]
_THOUSANDS = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")


def parse_size(text: str) -> tuple[float, str] | None:
    """What a pack holds, in grams, millilitres, metres or pieces, and that dimension."""
    # A number and its measure may come from two columns, joined.
    text = re.sub(r"(?<=\d) / (?=[a-zA-Z])", " ", text)
    if re.search(r"\d\s+\d/", text):
        return None
    plain = re.sub(r"\s|(?<=[a-z])\.", "", text.lower().replace("\N{MULTIPLICATION SIGN}", "x"))
    for form in _FORMS:
        if (found := form.fullmatch(plain)) and found["unit"] in _MEASURES:
            factor, dimension = _MEASURES[found["unit"]]
            # Nobody weighs goods to a thousandth of a gram, so 1.000 g is a kilogram.
            whole = factor == 1 and dimension != "length"
            size = int(found["packs"] or 1) * _number(found["number"], whole) * factor
            return (round(size, 6), dimension) if size > 0 else None
    return None


def _number(text: str, whole: bool) -> float:
    if "/" in text:
        return int(text[0]) / int(text[2])
    mark = "" if whole and _THOUSANDS.fullmatch(text) else "."
    return float(re.sub("[.,]", mark, text))
