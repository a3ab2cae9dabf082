"""A rule, put together from the topics in `keys`, and the settings of a whole file."""

from decimal import Decimal
from functools import cached_property
from typing import Annotated, Literal, Self

from pydantic import (
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    StrictBool,
    field_validator,
    model_validator,
)

from pricecycle.rules.amounts import Count, not_a_flag
from pricecycle.rules.keys.changes import LEAST_CHANGE, STEP, ChangeKeys
from pricecycle.rules.keys.competitors import CompetitorKeys
from pricecycle.rules.keys.deals import DealKeys
from pricecycle.rules.keys.key import Key
from pricecycle.rules.keys.levels import DRIFT, LevelKeys
from pricecycle.rules.keys.links import LinkKeys
from pricecycle.rules.keys.margins import MarginKeys
from pricecycle.rules.keys.packs import PackKeys
from pricecycle.rules.keys.stock import StockKeys
from pricecycle.rules.keys.totals import HIGHEST_LEVEL, TotalKeys

MAX_HORIZON_WEEKS = 156
MAX_RULES = 200_000
DEFAULT_STEP, DEFAULT_MIN_CHANGE, DEFAULT_DRIFT = STEP, LEAST_CHANGE, DRIFT
DEFAULT_LEVEL = HIGHEST_LEVEL


class Rule(
    TotalKeys,
    StockKeys,
    LinkKeys,
    PackKeys,
    DealKeys,
    ChangeKeys,
    CompetitorKeys,
    MarginKeys,
    LevelKeys,
):
    """One `[[rule]]`: whom and when it selects, and what must hold there."""

    def stated_keys(self) -> dict[str, Key]:
        stated = self.stated()
        return {name: key for name, key in KEYS.items() if name in stated}

    def named_skus(self) -> tuple[str, ...]:
        """The SKUs of a rule that names its own, and so selects no series by itself."""
        linked = (sku for sku in (self.above, self.below) if sku is not None)
        return (*linked, *(self.never_promoted_together or ()))

    @model_validator(mode="after")
    def _check_keys_fit_together(self) -> Self:
        stated = self.stated()
        for name in sorted(stated):
            if KEYS[name].needs and KEYS[name].needs not in stated:
                raise ValueError(f"`{name}` needs `{KEYS[name].needs}` in the same rule")
            if KEYS[name].undated and (self.start or self.until):
                raise ValueError(f"`{name}` holds in every week; remove `from` and `until`")
        if self.by and self.above is None and self.above_brand is None:
            raise ValueError("`by` needs `above` or `above_brand` in the same rule")
        if self.by and self.above_brand is not None and not self.by[0].relative:
            raise ValueError('between brands, `by` is a percentage, such as "10%"')
        if self.start and self.until and self.start > self.until:
            raise ValueError(f"`from` ({self.start}) is after `until` ({self.until}); swap them")
        return self


KEYS = {n: k for n, field in Rule.model_fields.items() for k in field.metadata if type(k) is Key}
"""Every key that asks something of prices or stock."""


class Rules(BaseModel):
    """A whole rules file. `Rules()` is what holds when none is given."""

    model_config = ConfigDict(frozen=True, extra="forbid")

    horizon_weeks: Annotated[Count, Field(ge=1, le=MAX_HORIZON_WEEKS)] = 13
    lead_weeks: Count = 0
    objective: Literal["profit", "revenue"] | None = None
    demand: Literal["adjusted", "paper"] = "adjusted"
    caution: Annotated[float, Field(ge=0, le=1000), BeforeValidator(not_a_flag)] = 1.0
    substitution: StrictBool = True
    stock_weeks: Count | None = None
    competitor_days: Count = 28
    currency_decimals: Annotated[Count, Field(le=4)] = 2
    rule: Annotated[tuple[Rule, ...], Field(max_length=MAX_RULES)] = ()

    @cached_property
    def longest_competitor_days(self) -> int:
        return max([self.competitor_days, *(rule.competitor_days or 0 for rule in self.rule)])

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
            for key in sorted(rule.stated()):
                value = getattr(rule, key) if KEYS[key].in_coins else ()
                if any(price % coin for price in (value if isinstance(value, tuple) else [value])):
                    raise ValueError(
                        f"rule {rule.name!r}: `{key}` has more decimals than the currency's "
                        f"{self.currency_decimals}. Round it, or set `currency_decimals`"
                    )
        return self
