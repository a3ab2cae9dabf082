"""The model against a real price test: Dominick's orange juice, from 1992-09-03."""

from datetime import date

import numpy as np
import pandas as pd

from benchmarks.reference import reference
from benchmarks.sales_files import read_file
from benchmarks.timing import verdict
from pricecycle.demand import stages
from pricecycle.demand.forecast.holdout import Fold
from pricecycle.demand.stages import DemandSettings

MIXED_WEEK = date(1992, 8, 27)
"""The stores changed their prices during it. It is neither learned from nor scored."""
STEPS = {"down": -1, "control": 0, "up": 1}


def main() -> None:
    sales = read_file("orange-juice")
    print("| model | slope | standard error | within two |\n|---|---:|---:|---|")
    for name, settings in {
        "default": DemandSettings(),
        "substitution = false": DemandSettings(substitution=False),
    }.items():
        found, error = slope(sales, settings)
        print(f"| {name} | {found:+.1%} | {error:.1%} | {verdict(abs(found) < 2 * error)} |")


def slope(sales, settings: DemandSettings) -> tuple[float, float]:
    """Of each store's log(sold / forecast) on its arm, with its standard error."""
    series, _, frame = sales
    fold = Fold(
        frame.history_weeks - (frame.first_week - MIXED_WEEK).days // 7, frame.history_weeks
    )
    pool = stages.pool([stages.summarise(*fold.earlier(*sales), settings)], frame, settings)
    trials, draft = fold.trials(*sales[:2], pool, frame, settings)
    weeks = pd.DataFrame({"sold": trials.sold, "forecast": draft.answers().units_mean})
    scored = trials.counted & (trials.week > fold.start)
    stores = weeks[scored].groupby(series.location[trials.row[scored]]).sum()
    arms = pd.read_csv(reference("data/orange-juice/test_arms.csv"), dtype=str)
    stores = stores.join(arms.set_index("location").arm.map(STEPS), how="inner")
    line, covariance = np.polyfit(stores.arm, np.log(stores.sold / stores.forecast), 1, cov=True)
    return line[0], covariance[0, 0] ** 0.5


if __name__ == "__main__":
    main()
