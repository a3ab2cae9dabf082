"""What each rule of a run costs, within a fixed amount of replanning."""

from dataclasses import dataclass

from pricecycle.review.explanations.costs import Cost, measure_cost
from pricecycle.review.explanations.planned import Planned
from pricecycle.review.explanations.restraints import RestraintKind, find_restraints

MOST_RULES = 30
SERIES_REPLANNED = 6000
"""For all restraints together."""
SERIES_FOR_ONE = 1000


@dataclass(frozen=True)
class RuleCosts:
    costs: list[Cost]
    """The rules, and then the other limits, each with the dearest first."""
    rules_left_out: int


def cost_rules(planned: Planned) -> RuleCosts:
    """Of many rules, those are measured that decide the prices of the most revenue."""
    found = find_restraints(planned, join_tables=True)
    rules = [each for each in found if each.kind is RestraintKind.RULE]
    rules.sort(key=lambda rule: -planned.revenue[rule.decides].sum())
    chosen = rules[:MOST_RULES] + [each for each in found if each.kind is not RestraintKind.RULE]
    costs, left = [], SERIES_REPLANNED
    # The narrow ones go first, and leave to the others what they do not need of their share.
    for done, restraint in enumerate(sorted(chosen, key=lambda each: len(each.rows))):
        share = min(left // (len(chosen) - done), SERIES_FOR_ONE)
        costs.append(measure_cost(planned, restraint, share))
        left -= min(costs[-1].replanned, share)
    costs.sort(
        key=lambda cost: (cost.restraint.kind is not RestraintKind.RULE, -(cost.amount or 0))
    )
    return RuleCosts(costs, len(rules[MOST_RULES:]))
