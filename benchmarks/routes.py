"""How often each of the solver's routes prices a real series, and how often it proves a bound."""

import tempfile
from collections import Counter
from pathlib import Path
from typing import Any
from unittest.mock import patch

from benchmarks import shelf_cases as cases
from pricecycle.pricing.stage import solve
from pricecycle.records.plans import UNKNOWN_GAP
from pricecycle.rules.bundles import split_into_bundles
from pricecycle.rules.files.forms import parse_rules
from qcasm.shelf import continuous
from qcasm.shelf import solve as shelf

# By whether QCASM ran, and whether the ladder was searched.
ROUTES = {
    (True, False): "QCASM, rounded",
    (True, True): "QCASM, then search",
    (False, True): "search alone",
    (False, False): "held",
}
PROVEN, NO_BOUND = "proven within 0.1%", "no bound"


def main() -> None:
    columns = [*ROUTES.values(), PROVEN, NO_BOUND]
    print(f"| sales | rules | {' | '.join(columns)} |")
    print("|---|---|" + "---:|" * len(columns))
    with tempfile.TemporaryDirectory() as folder:
        for source in (cases.GADGETS, cases.JUICE):
            shop = cases.fit_shop(source, Path(folder))
            for name, rules in rule_sets(shop).items():
                counts = count_routes(shop, rules)
                figures = " | ".join(str(counts[column]) for column in columns)
                print(f"| {source.name} | {name} | {figures} |", flush=True)


def rule_sets(shop: cases.Shop) -> dict[str, list[dict[str, Any]]]:
    sets = {
        "none": [],
        "10% steps, 10% margin": [{"max_change": "10%", "min_margin": "10%"}],
        "no change under 2%": [{"min_change": "2%"}],
        "at most four changes": [{"max_changes": 4}],
        "endings": [{"endings": shop.source.endings}],
        "endings, limits on changes": [shop.source.shelf_rule],
    }
    if len(set(shop.series.location)) > 1:
        sets["one zone"] = [{"zone": "all"}]
    return sets


def count_routes(shop: cases.Shop, listed: list[dict[str, Any]]) -> Counter[str]:
    """Series by route and by proof. Each bundle is solved alone, to see what it calls."""
    rules, counts = parse_rules({"rule": listed}), Counter[str]()
    for bundle in split_into_bundles(shop.series, rules):
        rows = list(bundle.rows)
        with (
            patch.object(continuous, "plan_prices", wraps=continuous.plan_prices) as qcasm,
            patch.object(shelf, "_search", wraps=shelf._search) as search,
        ):
            solved = solve(shop.series.take(rows), shop.fits.take(rows), shop.frame, rules)
        counts[ROUTES[qcasm.called, search.called]] += len(rows)
        counts[PROVEN] += (solved.plans.gap <= 1e-3).sum()
        counts[NO_BOUND] += (solved.plans.gap >= UNKNOWN_GAP).sum()
    return counts


if __name__ == "__main__":
    main()
