"""Print the paper's tables, and write them and the plots to a folder."""

import argparse
from pathlib import Path

from benchmarks.paper import markets, plots, tables
from benchmarks.paper.study import Study, study

TRACED = 200
"""The most products of a market that are also solved by the general method, which is slow."""

QUICK = 20

CAVEATS = """\
The paper gives no stock levels, logit parameters or rules for cleaning online-retail, so ours are
assumed, and only Table 5's tech-gadget rows, over all 44 products, compare like with like. In
Table 6 each model scores its own prices: that is no measure of what a shop would gain.
"""


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.paper", description=__doc__)
    parser.add_argument("--quick", action="store_true", help=f"only {QUICK} products a market")
    parser.add_argument("--out", type=Path, default=Path("results/paper"), metavar="FOLDER")
    arguments = parser.parse_args()
    data = [markets.tech_gadget(), markets.online_retail(), markets.logit()]
    studies = [study(market.head(QUICK) if arguments.quick else market, TRACED) for market in data]
    text = _report(*studies)
    print(text)
    arguments.out.mkdir(parents=True, exist_ok=True)
    (arguments.out / "tables.md").write_text(text, encoding="utf-8")
    plots.draw_fits(studies, arguments.out / "fits.png")
    plots.draw_progress(studies, arguments.out / "progress.png")
    print(f"The tables and plots are in {arguments.out}.")


def _report(gadgets: Study, gifts: Study, logit: Study) -> str:
    studies = (gadgets, gifts, logit)
    sections = {
        "revenue by iteration, tech-gadget": tables.progress_table(gadgets, _movers(gadgets)[:5]),
        "revenue by iteration, online-retail": tables.progress_table(gifts, _movers(gifts)[:5]),
        "the same, for five more products": tables.progress_table(
            gifts, _movers(gifts)[5:10], totals=False
        ),
        "revenue by iteration, logit": tables.progress_table(logit, _movers(logit)[:5]),
        "mean absolute error of the fits": tables.error_table(studies),
        "revenue by way of pricing, as the fitted curves score it": tables.revenue_table(studies),
    }
    counts = ", ".join(f"{each.market.name} {len(each.market.products):,}" for each in studies)
    return f"Products: {counts}.\n\n{CAVEATS}" + "".join(
        f"\n### Table {number}: {title}\n\n{table}\n"
        for number, (title, table) in enumerate(sections.items(), start=1)
    )


def _movers(study: Study) -> list[str]:
    """The traced products: those whose revenue changes with the iterations, then the others."""
    moves = study.progress[:, -1] > 1.001 * study.progress[:, 0]
    return [study.market.products[row] for row in (~moves).argsort(kind="stable")]


if __name__ == "__main__":
    main()
