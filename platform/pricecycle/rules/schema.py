"""Every key of a rules file. docs/rules.md gives the meaning of each."""

from datetime import date, datetime
from decimal import Decimal
from typing import Annotated, Any, Literal, Self

from pydantic import (
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    ValidationInfo,
    field_validator,
    model_validator,
)

from pricecycle.rules.amounts import (
    Amount,
    Discount,
    Endings,
    Gap,
    Money,
    Name,
    NameList,
    Price,
    Prices,
    Size,
)

MAX_HORIZON_WEEKS = 156
MAX_RULES = 200_000
DEFAULT_STEP = Amount(Decimal("0.15"), relative=True)

_LABELS = {"name", "priority"}
_SELECTORS = {"sku", "category", "location", "start", "until"}
_LINK_KEYS = {"above", "below", "by"}
_UNDATED_KEYS = {"family", "zone", "never_promoted_together"}
_SHELF_PRICE_KEYS = ("fixed_price", "endings", "multiple_of", "allowed_prices")
_NEEDS = {
    "above": "below",
    "below": "above",
    "by": "above",
    "max_promotion_weeks": "promotion",
}


def _not_a_flag(value: Any) -> Any:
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


Count = Annotated[int, Field(ge=0, le=1_000_000), BeforeValidator(_not_a_flag)]
Day = Annotated[date, BeforeValidator(_day)]


class Rule(BaseModel):
    """One `[[rule]]`: whom and when it selects, and what must hold there."""

    model_config = ConfigDict(frozen=True, extra="forbid")

    name: Name = ""
    priority: Count | None = None

    sku: NameList | None = None
    category: NameList | None = None
    location: NameList | None = None
    start: Day | None = Field(None, alias="from")
    until: Day | None = None

    min_price: Money | None = None
    max_price: Price | None = None
    min_margin: Size | None = None
    extrapolate: Size | None = None
    fixed_price: Price | None = None
    frozen: bool = False

    endings: Endings | None = None
    multiple_of: Price | None = None
    allowed_prices: Prices | None = None

    max_change: Size | None = None
    min_change: Size | None = None
    max_changes: Count | None = None
    min_weeks_between_changes: Count | None = None
    never_raise: bool = False

    promotion: Discount | None = None
    max_promotion_weeks: Count | None = None
    never_promoted_together: NameList | None = None
    markdown: Discount | None = None

    above: Name | None = None
    below: Name | None = None
    by: Gap | None = None
    family: Name | None = None
    zone: Name | None = None

    max_left: Size | None = None
    salvage: Size | None = None
    orders: bool = False
    max_order: Money | None = None
    order_cost: Money | None = None
    holding_cost: Money | None = None

    def stated(self) -> set[str]:
        """The keys that ask something of prices or stock."""
        values = self.__dict__
        given = (k for k in self.model_fields_set if values[k] is not None)
        return {key for key in given if values[key] is not False} - _LABELS - _SELECTORS

    def covers(self, week: date) -> bool:
        """Whether the week that starts on this day lies within the rule's dates."""
        return (self.start or date.min) <= week <= (self.until or date.max)

    @field_validator("family", "zone", mode="before")
    @classmethod
    def _explain_labels(cls, value: Any, info: ValidationInfo) -> Any:
        if isinstance(value, list | bool):
            selector = "sku" if info.field_name == "family" else "location"
            raise ValueError(
                f"it must be a label in quotes; list the members in {selector} = [...]"
            )
        return value

    @model_validator(mode="after")
    def _check_keys_fit_together(self) -> Self:
        stated = self.stated()
        for key in sorted(stated & _NEEDS.keys()):
            if _NEEDS[key] not in stated:
                raise ValueError(f"`{key}` needs `{_NEEDS[key]}` in the same rule")
        if {"promotion", "markdown"} <= stated:
            raise ValueError("`promotion` and `markdown` belong in separate rules")
        if self.min_margin and self.min_margin.relative and self.min_margin.value >= 1:
            raise ValueError("`min_margin` is a share of the price, so it must be below 100%")
        self._check_dates(stated)
        self._check_named_skus(stated)
        return self

    def _check_dates(self, stated: set[str]) -> None:
        if self.start and self.until and self.start > self.until:
            raise ValueError(f"`from` ({self.start}) is after `until` ({self.until}); swap them")
        if (undated := stated & _UNDATED_KEYS) and (self.start or self.until):
            raise ValueError(f"`{min(undated)}` holds in every week; remove `from` and `until`")

    def _check_named_skus(self, stated: set[str]) -> None:
        for keys in (_LINK_KEYS, {"never_promoted_together"}):
            if not stated & keys:
                continue
            others = stated - keys | {key for key in ("sku", "category") if getattr(self, key)}
            if others:
                raise ValueError(
                    f"`{min(stated & keys)}` names its own SKUs, "
                    f"so `{min(others)}` belongs in a separate rule"
                )
        if self.above is not None and self.above == self.below:
            raise ValueError("`above` and `below` must name different SKUs")
        if self.never_promoted_together and len(self.never_promoted_together) < 2:
            raise ValueError("`never_promoted_together` needs a list of two or more SKUs")


class Rules(BaseModel):
    """A whole rules file. `Rules()` is what holds when none is given."""

    model_config = ConfigDict(frozen=True, extra="forbid")

    horizon_weeks: Annotated[Count, Field(ge=1, le=MAX_HORIZON_WEEKS)] = 13
    lead_weeks: Count = 0
    objective: Literal["profit", "revenue"] | None = None
    demand: Literal["adjusted", "paper"] = "adjusted"
    caution: Annotated[float, Field(ge=0, le=1000), BeforeValidator(_not_a_flag)] = 1.0
    stock_weeks: Count | None = None
    currency_decimals: Annotated[Count, Field(le=4)] = 2
    rule: Annotated[tuple[Rule, ...], Field(max_length=MAX_RULES)] = ()

    def without(self, index: int) -> "Rules":
        """The same rules with one emptied, so that the others keep their indices."""
        empty = Rule.model_validate({"name": self.rule[index].name})
        return self.model_copy(
            update={"rule": (*self.rule[:index], empty, *self.rule[index + 1 :])}
        )

    @field_validator("rule")
    @classmethod
    def _name_every_rule(cls, rules: tuple[Rule, ...]) -> tuple[Rule, ...]:
        return tuple(
            rule if rule.name else rule.model_copy(update={"name": f"rule {number}"})
            for number, rule in enumerate(rules, 1)
        )

    @model_validator(mode="after")
    def _check_lead_weeks(self) -> Self:
        if self.lead_weeks >= self.horizon_weeks:
            raise ValueError(
                f"`lead_weeks` ({self.lead_weeks}) leaves nothing to plan; "
                f"make it less than `horizon_weeks` ({self.horizon_weeks})"
            )
        return self

    @model_validator(mode="after")
    def _check_prices_fit_the_currency(self) -> Self:
        coin = Decimal(1).scaleb(-self.currency_decimals)
        for rule in self.rule:
            for key in rule.model_fields_set.intersection(_SHELF_PRICE_KEYS):
                value = getattr(rule, key) or ()
                if any(price % coin for price in (value if isinstance(value, tuple) else [value])):
                    raise ValueError(
                        f"rule {rule.name!r}: `{key}` has more decimals than the currency's "
                        f"{self.currency_decimals}. Round it, or set `currency_decimals`"
                    )
        return self
