"""The tolerances and budgets of the search. Budgets count steps, never seconds."""

OPTIMAL_GAP = 5e-5
"""Relative. The search of one item stops here, and a plan this close to its bound is optimal."""

ROUNDING_GAP = 1e-3
"""Relative. A rounded plan this close to the continuous bound is not worth a search."""

LINK_GAP = 1e-3
"""Relative. The search of linked items stops here."""

WIDE_GAP = 5e-3
"""Relative. After `EAGER_ROUNDS`, it stops here."""

STOCK_NOISE = 1e-10
"""Relative to a series' supply. Lost or excess units below this are rounding errors."""

MISS_WEIGHT = 1e6
"""A lost unit costs this many times the highest price, so that no gain can pay for it."""

EXCESS_WEIGHT = 100.0
"""A unit above a target counts as this many lost ones. So where shelf prices cannot land on a
target of zero, the plan sells out rather than leave a fraction of a unit."""

SELL_OUT_LEEWAY = 5e-3
"""Relative to a series' supply. Demand may exceed it by this much in the week of such a target."""

TIE_WEIGHT = 1e-9
"""Relative to weekly demand. The pull toward today's price that settles ties."""

WHOLE_LADDER = 600
"""A ladder with more rungs than this is searched from coarse to fine."""

SAMPLE_RUNGS = 96
"""The rungs of the coarsest sample of a fine ladder."""

CHEAP_PASS = 300_000
"""Nodes (weeks x states x rungs) up to which one shortest path beats sampling."""

LARGEST_PASS = 8_000_000
"""Nodes beyond which no graph is built, for the sake of memory."""

MOST_STATES = 200_000
"""Weeks x states beyond which an item is refused. Quotas that overlap multiply them."""

SHADOW_ROUNDS = 30
"""Shortest paths in one search for the shadow prices of stock."""

SHADOW_ROWS = 600
"""Rows of the linear program behind that search."""

BEAM_WIDTHS = (16, 128, 1024)
"""Partial plans kept for each week, in the successive tries to close one item's gap."""

LONE_BEAM_WIDTHS = (*BEAM_WIDTHS, 8192)
"""The same for a series that nothing links. About 3 in 100 need the last to prove their plan."""

CLEARANCE_RUNGS = 24
"""The most prices of an item that sells out."""

CLEARANCE_PATHS = 4000
"""Its partial plans in one week. Four steps down in 13 weeks make 2,380, so none is dropped."""

LINK_ROUNDS = 16
"""Updates of the charges that stand in for links."""

EAGER_ROUNDS = 2

LONG_ROUNDS = 64
"""Takes the place of `LINK_ROUNDS` in a problem of at most `LONG_ITEMS`."""

LONG_ITEMS = 40

GUIDE_NODES = 4
"""Nodes for the continuous plan where it only guides a search."""

GUIDE_SERIES = 24
"""Of one item in that plan, whose cost grows with the square of their number."""

BRANCH_PATHS = 2000
BRANCH_PATHS_AN_ITEM = 10
"""Together, the shortest paths spent on whether linked items have any allowed prices."""

NARROWING_SWEEPS = 5000
"""Sweeps over each item's limits. Only a circle of links needs more than a few."""

ANSWER_ROUNDS = 3
"""Turns that each linked item gets to answer its neighbours' prices."""
