import pandas as pd

from tests.review.decisions.shop import PLAIN, WEEKS, on_both, write
from tests.support.shops import run_here

STORED = (
    '[[rule]]\nname = "cap"\nsku = "A"\nmax_price = 12\n[[rule]]\nname = "old"\nmin_price = 1\n'
)
WHAT_IF = """caution = 2
[[rule]]
name = "[red]x[/red]"
sku = "B"
from = 2026-01-19
max_price = 10
[[rule]]
name = "cap"
sku = "A"
max_price = 10.4
"""


@on_both
def test_a_what_if_run_is_compared_and_leaves_the_stored_rules_alone(shop):
    shop.open(STORED)
    stored = shop("rules", "show").out
    shop("run", "--rules", write("what-if.toml", PLAIN + WHAT_IF))
    assert shop("rules", "show").out == stored
    found = shop("runs", "diff", 1, "latest", "--json", "--out", "diff.csv").json
    assert found["gain_change"] == -(4 * 3.6 + 10)
    assert (found["series_differing"], found["prices_differing"]) == (2, 5)
    keys = ("sku", "weeks", "week", "price", "other_price", "gain", "other_gain")
    assert [[each[key] for key in keys] for each in found["series"]] == [
        ["A", 4, WEEKS[0], 11, 10.4, 40, 25.6],
        ["B", 1, WEEKS[3], 11, 10, 40, 30],
    ]
    rules = {each["rule"]: (each["change"], each["keys"]) for each in found["rules"]}
    assert rules.pop("[red]x[/red]")[1]["from"] == [None, "2026-01-19"]
    assert rules == {
        None: ("changed", {"caution": [1, 2]}),
        "cap": ("changed", {"max_price": ["12", "10.4"]}),
        "old": ("removed", {"min_price": ["1", None]}),
    }
    assert pd.read_csv("diff.csv")["other_price"].tolist() == [10.4] * 4 + [10]
    shown = shop("runs", "diff", 1, 2, "--limit", 5)
    assert "rule: [red]x[/red]" in shown.out
    assert "-24.40" in shown.out
    assert shown.err == ""
    shop("run")
    assert shop("runs", "diff", 1, 3, "--json").json["prices_differing"] == 0


def test_runs_are_compared_by_date_where_they_overlap(shop, engine):
    shop.open()
    shop.sell(WEEKS[0], A=8, B=11, C=11)
    shop("run")
    shown = shop("runs", "diff", 1, 2, "--json").json
    assert (shown["shared_weeks"], shown["prices_differing"]) == (3, 2)
    assert [shown["series"][0][key] for key in ("week", "other_price")] == [WEEKS[1], 9.2]
    shop.sell("2026-06-01", A=10)
    for category in ("tea", "jam"):
        run_here(engine, categories=(category,))
    assert "share 2 series and 0 weeks" in shop("runs", "diff", 1, 3, "--out", "d.xlsx").out
    apart = shop("runs", "diff", 3, 4, "--out", "d.parquet")
    assert "share 0 series" in apart.out
    assert "not like for like" in apart.err
