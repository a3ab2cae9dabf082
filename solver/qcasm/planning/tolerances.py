"""Every tolerance of the price planner. Each is relative to the size named beside it."""

GAP = 2e-5
"""The search ends when the bound is this near the objective. Of the objective."""

WIDE_GAP_ALONE, WIDE_GAP_LINKED = 4.0, 45.0
"""After its usual nodes, a search goes on only while its gap is wider than this. Of the gap asked
for. At `GAP` they are 8e-5 and 9e-4: just inside the accuracy that the benchmarks demand, which is
1e-4 for one item and 1e-3 for linked ones. So the extra nodes go to plans that could miss it."""

POLISH = 1e-6
"""The least gain for which one item is planned afresh. Of its objective."""

ROUNDING = 1e-13
"""Differences below this are noise. Of the numbers compared."""

TIE = 1e-12
"""Values this close are equal, and the anchor decides. Of the values."""

PRICE = 1e-11
"""How far a price may break a limit, step or link. Of the item's highest price."""

STOCK = 1e-10
"""How far stock may break a limit. Of the item's supply."""

TORN = 1e-4
"""A week is torn if its best price jumps within this of the shadow price. Of the highest price."""

MULTIPLIER = 1e-9
"""A multiplier must have the wrong sign by this much to count. Of its natural size."""

SOFTNESS = 1e-10
"""How far a stock limit in the working set yields to a multiplier as large as the price, until
the last step takes that back. Of the item's supply."""

FLATNESS = 1e-5
"""The curvature lent to a linear piece, so that a step along it is long but finite. Of the
curvature that a usual demand curve would give."""

SETTLED = 1e-6
"""Items in nests have settled once no price moves by more. Of the item's highest price."""

SHARED_STOCK = 5e-9
"""How far stock may break a limit where neighbours draw on it. Of the item's supply and demand."""
