"""The exact values that rules are written in: money, percentages and ranges of them."""

from dataclasses import dataclass
from datetime import date, datetime
from decimal import Decimal, InvalidOperation
from fractions import Fraction
from typing import Annotated, Any

from pydantic import BeforeValidator, Field, PlainSerializer, PlainValidator

# The same as `money.LARGEST_AMOUNT` and `money.SCALE`, without importing numpy.
_LARGEST = Decimal(10**9)
_FINEST = Decimal("0.000001")

_LARGEST_PERCENT = 10_000
_LONGEST_NAME = 1_000
_MOST_STEPS = 20
_STEEPEST = 20


@dataclass(frozen=True, slots=True)
class Amount:
    """Money, or with `relative` a share of some price: "15%" has the value 0.15."""

    value: Decimal
    relative: bool = False

    def __str__(self) -> str:
        return f"{(self.value * 100).normalize():f}%" if self.relative else f"{self.value:f}"

    def of(self, base: Decimal) -> Decimal:
        """The money that this comes to, where a percentage is taken of `base`."""
        return self.value * base if self.relative else self.value


def scaled(amount: Decimal) -> int:
    return int(amount / _FINEST)


def size_of(amount: Amount) -> int | Fraction:
    """Scaled money, or a share."""
    return Fraction(amount.value) if amount.relative else scaled(amount.value)


def _number(value: Any, places: Decimal = _FINEST) -> Decimal:
    if isinstance(value, bool) or not isinstance(value, int | float | str | Decimal):
        raise ValueError("it must be a number, such as 9.99")
    try:
        number = Decimal(str(value).strip())
    except InvalidOperation:
        raise ValueError("it must be a plain number, such as 9.99") from None
    if not number.is_finite() or number.copy_abs() >= _LARGEST:
        raise ValueError(f"it must be a number below {_LARGEST:,}")
    rounded = number.quantize(places)
    # A spreadsheet's or a notebook's float may carry noise, as 0.1 + 0.2 does.
    if abs(rounded - number) > Decimal("1e-12"):
        raise ValueError(f"it may have at most {-places.adjusted()} decimals")
    return number if rounded == number and not number.is_zero() else rounded.normalize()


def _money(value: Any) -> Decimal:
    number = _number(value)
    if number < 0:
        raise ValueError("it must not be negative")
    return number


def _price(value: Any) -> Decimal:
    number = _number(value)
    if number <= 0:
        raise ValueError("it must be above zero")
    return number


def _signed_amount(value: Any) -> Amount:
    if isinstance(value, Amount):
        return value
    if not (isinstance(value, str) and value.strip().endswith("%")):
        return Amount(_number(value))
    percent = _number(value.strip()[:-1], Decimal("0.0001"))
    if abs(percent) > _LARGEST_PERCENT:
        raise ValueError(f"it must be at most {_LARGEST_PERCENT}%")
    return Amount(percent / 100, relative=True)


def _amount(value: Any) -> Amount:
    amount = _signed_amount(value)
    if amount.value < 0:
        raise ValueError("it must not be negative")
    return amount


def _change(value: Any) -> Amount:
    amount = _signed_amount(value)
    if amount.value <= -1 if amount.relative else amount.value < 0:
        raise ValueError('it must be a percentage above -100%, such as "-1%", or an amount')
    return amount


def _level(value: Any) -> Amount:
    amount = _signed_amount(value)
    if not amount.relative or amount.value <= -1:
        raise ValueError('it must be a percentage above -100%, such as "2%"')
    return amount


def _part(value: Any) -> Amount:
    amount = _amount(value)
    if not amount.relative and amount.value:
        raise ValueError('it must be a percentage in quotes, such as "20%"')
    return Amount(amount.value, relative=True)


def _rate(value: Any) -> Amount:
    if (rate := _part(value)).value >= 1:
        raise ValueError("it must be below 100%")
    return rate


def _listed(value: Any) -> list[Any]:
    values = list(value) if isinstance(value, list | tuple) else [value]
    if not values:
        raise ValueError("the list is empty; add to it, or leave the key out")
    return values


def _range(value: Any) -> tuple[Amount, ...]:
    ends = tuple(map(_signed_amount, _listed(value)))
    if len(ends) > 2 or ends[0].relative != ends[-1].relative:
        raise ValueError('give one amount, or two of the same kind, such as ["20%", "30%"]')
    return tuple(sorted(ends, key=lambda end: end.value))


def _rates(value: Any) -> tuple[Amount, ...]:
    return _range([_rate(end) for end in _listed(value)])


def _discount(value: Any) -> tuple[Amount, Amount]:
    ends = _range(value)
    least, most = ends[0], ends[-1]
    if least.value < 0 or (most.relative and most.value >= 1):
        raise ValueError("a discount must be at least 0% and below 100%")
    return least, most


def _steps(value: Any) -> tuple[Amount, ...]:
    steps = {_amount(step) for step in _listed(value)}
    if len({step.relative for step in steps}) > 1 or len(steps) > _MOST_STEPS:
        raise ValueError(f'give up to {_MOST_STEPS} of one kind, such as ["20%", "30%", "50%"]')
    if any(not step.value or (step.relative and step.value >= 1) for step in steps):
        raise ValueError("a step must be above 0% and below 100%")
    return tuple(sorted(steps, key=lambda step: step.value))


def _elasticity(value: Any) -> Decimal:
    number = _number(value)
    if not -_STEEPEST <= number < 0:
        raise ValueError(f"sales fall as prices rise, so it must be below 0, down to -{_STEEPEST}")
    return number


def _gap(value: Any) -> tuple[Amount, ...]:
    ends = _range(value)
    if ends[0].relative and ends[0].value <= -1:
        raise ValueError("it must be above -100%")
    return ends


def _name(value: Any) -> str:
    if isinstance(value, bool) or not isinstance(value, str | int):
        raise ValueError("it must be a name in quotes")
    if "\0" in str(value) or len(str(value)) > _LONGEST_NAME:
        raise ValueError(f"a name has at most {_LONGEST_NAME:,} characters, and no NUL")
    return str(value)


def not_a_flag(value: Any) -> Any:
    if isinstance(value, bool):
        raise ValueError("it must be a number")
    return value


def _day(value: Any) -> date:
    """Stricter than pydantic, which would read a number as seconds since 1970."""
    try:
        moment = value if isinstance(value, date) else datetime.fromisoformat(value)
    except (TypeError, ValueError):
        raise ValueError("it must be a date, such as 2027-03-01") from None
    return moment.date() if isinstance(moment, datetime) else moment


def _as_text(value: Any) -> str | list[str]:
    """Numbers are stored as text, so that no float comes between."""
    if isinstance(value, tuple):
        return [str(_as_text(item)) for item in value]
    return f"{value:f}" if isinstance(value, Decimal) else str(value)


def _sorted_list(read: Any) -> PlainValidator:
    return PlainValidator(lambda value: tuple(sorted(set(map(read, _listed(value))))))


_TEXT = PlainSerializer(_as_text, when_used="json")

Money = Annotated[Decimal, PlainValidator(_money), _TEXT]
Price = Annotated[Decimal, PlainValidator(_price), _TEXT]
Endings = Annotated[tuple[Decimal, ...], _sorted_list(_money), _TEXT]
Prices = Annotated[tuple[Decimal, ...], _sorted_list(_price), _TEXT]
Size = Annotated[Amount, PlainValidator(_amount), _TEXT]
Change = Annotated[Amount, PlainValidator(_change), _TEXT]
Level = Annotated[Amount, PlainValidator(_level), _TEXT]
Part = Annotated[Amount, PlainValidator(_part), _TEXT]
Rate = Annotated[Amount, PlainValidator(_rate), _TEXT]
Discount = Annotated[tuple[Amount, Amount], PlainValidator(_discount), _TEXT]
Rates = Annotated[tuple[Amount, ...], PlainValidator(_rates), _TEXT]
Steps = Annotated[tuple[Amount, ...], PlainValidator(_steps), _TEXT]
Elasticity = Annotated[Decimal, PlainValidator(_elasticity), _TEXT]
Gap = Annotated[tuple[Amount, ...], PlainValidator(_gap), _TEXT]
Name = Annotated[str, PlainValidator(_name)]
NameList = Annotated[tuple[str, ...], _sorted_list(_name), _TEXT]
Count = Annotated[int, Field(ge=0, le=1_000_000), BeforeValidator(not_a_flag)]
Day = Annotated[date, BeforeValidator(_day)]
