"""Overrides: prices that a person set, round which the rest of a bundle is planned."""

from collections.abc import Sequence
from dataclasses import replace

from pricecycle.common.money import LARGEST_AMOUNT, SCALE
from pricecycle.common.options import option
from pricecycle.errors import InputError, RefusedError
from pricecycle.pricing.priorities.conflicts import find_core
from pricecycle.pricing.priorities.meetings import meet, split_into_parts, unmet_ties
from pricecycle.pricing.priorities.settlement import Settled, add_yielding, by_importance, settle
from pricecycle.pricing.priorities.slack import Accepted
from pricecycle.pricing.problems.searches import BundlePlan, pins
from pricecycle.records.inputs import Frame, Series
from pricecycle.records.plans import ExceptionKind, Override
from pricecycle.rules.bundles import coin_of, held_prices
from pricecycle.rules.limits import (
    AT_REGULAR,
    DEFAULT_STEP,
    LEVELS,
    OVERRIDE,
    TRIED,
    Limit,
    LimitKind,
    Scope,
    lifted,
)
from pricecycle.rules.schema import Rules
from pricecycle.rules.wording import Departure, Wording
from qcasm import shelf


def refused(why: str) -> RefusedError:
    force = option("force")
    return RefusedError(f"{why}. Choose another price, or add {force} to record an exception.")


def overrides_by_row(
    overrides: Sequence[Override], series: Series, frame: Frame, rules: Rules
) -> dict[int, list[tuple[int, Override]]]:
    """The overrides of these series, checked and numbered. A later one replaces an earlier."""
    latest = {(one.series_id, one.week): (order, one) for order, one in enumerate(overrides)}
    row_of = {key: row for row, key in enumerate(series.id.tolist())} if latest else {}
    by_row: dict[int, list[tuple[int, Override]]] = {}
    for order, override in latest.values():
        if override.series_id in row_of:
            _check(override, frame, rules)
            by_row.setdefault(row_of[override.series_id], []).append((order, override))
    return by_row


def _check(override: Override, frame: Frame, rules: Rules) -> None:
    if not 0 <= override.week < frame.horizon_weeks:
        raise InputError(f"Choose a week of the plan, from {frame.week(0)} to {frame.weeks[-1]}.")
    if not 0 < override.price < LARGEST_AMOUNT * SCALE or override.price % coin_of(rules):
        raise InputError(
            f"An override's price must be above zero and below {LARGEST_AMOUNT:,.0f}, "
            f"with at most {rules.currency_decimals} decimals."
        )
    if override.week < rules.lead_weeks and not override.forced:
        raise RefusedError(
            f"The week of {frame.week(override.week)} is already priced (lead_weeks = "
            f"{rules.lead_weeks}). Choose a week from {frame.week(rules.lead_weeks)} on, "
            f"or add {option('force')}."
        )


def with_lead_overrides(
    series: Series, by_row: dict[int, list[tuple[int, Override]]], rules: Rules
) -> Series:
    """An override in a lead week takes the place of the price that was set for it."""
    if not by_row:
        return series
    held = held_prices(series, rules)
    approved, stated = series.approved_price.copy(), series.promo_price.copy()
    regular, kind = series.approved_regular.copy(), series.approved_type.copy()
    for row, own in by_row.items():
        for _, override in own:
            if override.week < rules.lead_weeks:
                cell = row, override.week
                approved[cell], stated[cell] = override.price / SCALE, float("nan")
                kind[cell] = held.kind[cell]
                regular[cell] = held.regular[cell] / SCALE if kind[cell] else approved[cell]
    return replace(
        series,
        approved_price=approved,
        approved_regular=regular,
        approved_type=kind,
        promo_price=stated,
    )


def with_room_for(scope: Scope, overrides: list[tuple[int, Override]]) -> Scope:
    return replace(scope, highest=max(scope.highest, *(2 * one.price for _, one in overrides)))


def pin_overrides(
    wording: Wording, settled: Settled, yielding: list[Limit], overrides: list[tuple[int, Override]]
) -> Settled:
    """Add the members' overrides in the order they were made, and then the limits that yield."""
    scope = wording.scope
    rules = [x for x in settled.limits if not x.yields and x.key != AT_REGULAR]
    pinned = [limit for limit in settled.limits if limit.key == AT_REGULAR]
    departures = list(settled.departures)
    for member, override in overrides:
        if override.week < scope.first_free:
            continue
        pinned += pins(member, override.week, override.price, OVERRIDE)
        yielding = [limit for limit in yielding if limit.members != (member,)] + lifted(
            [limit for limit in yielding if limit.members == (member,)], TRIED, (override.week,)
        )
        accepted = Accepted(scope, list(pinned))
        if accepted.admits(rules):
            continue
        if not override.forced:
            raise refused(_refusal(wording, pinned + rules, member, override))
        rules.sort(key=lambda limit: limit.kind not in LEVELS)
        accepted.add(by_importance(rules, wording.rules))
        rules = accepted.limits[len(pinned) :]
        departures += [Departure(ExceptionKind.FORCED, limit) for limit in accepted.loosened]
    accepted = Accepted(scope, pinned + rules)
    add_yielding(accepted, yielding)
    return Settled(accepted.limits, departures)


def meet_around(
    wording: Wording,
    limits: list[Limit],
    series: list[shelf.Series],
    overrides: list[tuple[int, Override]],
) -> tuple[Settled, BundlePlan] | None:
    """`meet`, with each override pinned in its own store. None leaves it to the general search.

    A forced price comes first, and the meeting waits for it. Any other must fit the limits as
    they stood without it.
    """
    scope, rules, before = wording.scope, wording.rules, None
    ties = unmet_ties(scope, limits)
    if not any(override.forced for _, override in overrides):
        if not (unpinned := meet(scope, limits, rules, series)):
            return None
        before = unpinned[0]
        limits = [x for x in before.limits if not x.yields] + [x for x in limits if x.yields]
    tied = {(tie.members, tie.rule) for tie in ties}
    apart = [x for x in limits if x.kind is not LimitKind.SAME or (x.members, x.rule) not in tied]
    pinned = _pin_in_parts(wording, apart, overrides)
    if not (met := meet(scope, pinned.limits + ties, rules, series)):
        return None
    departures = pinned.departures + met[0].departures
    if before and not _broken(departures) <= _broken(before.departures):
        return None
    return Settled(met[0].limits, before.departures if before else departures), met[1]


def _pin_in_parts(
    wording: Wording, limits: list[Limit], overrides: list[tuple[int, Override]]
) -> Settled:
    """A part with no override keeps its limits, whether or not they hold together."""
    whole, overridden = Settled([], []), {member for member, _ in overrides}
    for part in split_into_parts(wording.scope, limits):
        settled = Settled(part.limits, [])
        if not overridden.isdisjoint(part.members):
            own = [(part.members.index(m), one) for m, one in overrides if m in part.members]
            yielding = [limit for limit in part.limits if limit.yields]
            held = settle(part.scope, [x for x in part.limits if not x.yields], wording.rules)
            assert held is not None
            settled = pin_overrides(replace(wording, scope=part.scope), held, yielding, own)
        whole.limits.extend(map(part.in_bundle, settled.limits))
        whole.departures.extend(map(part.departure_in_bundle, settled.departures))
    return whole


def _broken(departures: list[Departure]) -> set[object]:
    limits = (departure.limit for departure in departures)
    return {(x.kind, x.value, x.members, x.rule, week) for x in limits for week in x.weeks}


def _refusal(wording: Wording, limits: list[Limit], member: int, override: Override) -> str:
    _, core = find_core(wording.scope, limits)
    broken = [limit for limit in core if limit.key not in (OVERRIDE, AT_REGULAR)]
    names = sorted({_name(wording, limit) for limit in broken})
    asks = "; ".join(wording.limit(x, say_whose=x.members != (member,)) for x in broken)
    others = {
        wording.place(limit.members, limit.weeks[0])
        for limit in core
        if limit.key == OVERRIDE and (limit.members, limit.weeks) != ((member,), (override.week,))
    }
    beside = f", beside the override of {' and '.join(sorted(others))}" if others else ""
    return (
        f"The override breaks {' and '.join(names)}. {wording.place([member], override.week)}: "
        f"from {wording.money(wording.scope.members[member].start)}, no plan reaches "
        f"{wording.money(override.price)} with {asks}{beside}"
    )


def _name(wording: Wording, limit: Limit) -> str:
    return "the default limit on changes" if limit.key == DEFAULT_STEP else wording.source(limit)
