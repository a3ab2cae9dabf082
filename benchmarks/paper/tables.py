"""The six tables as Markdown, with the paper's figures beside ours."""

from collections.abc import Iterable, Sequence

from benchmarks.paper.study import Study
from qcasm.curve import FAMILIES

SHOWN = (1, 10, 20, 50, 70, 80, 100, 150, 200)
"""Iterations."""

# From the paper: its totals at those iterations, as far as it lists them, and its Tables 5 and 6.
PAPER_TOTALS = {
    "tech-gadget": (2440170, 2549760, 2686730, 3097670, 3232480, 3282500, 3382530),
    "online-retail": (5857376, 7692706, 9987239, 16803285, 17766752, 17798876, 17824971, 17839028),
    "logit": (34268270, 42849030, 53574990, 85752850, 91912380, 93080600, 95417040, 96117970),
}
PAPER_ERRORS = {
    "tech-gadget": (46.4562, 42.7222, 47.8897),
    "online-retail": (19.9365, 6.1840, 8.6981),
    "logit": (5.6640, 5.6637, 0.7258),
}
PAPER_REVENUE = {
    "tech-gadget": (2440174, 2970554, 2846046, 4774583),
    "online-retail": (5857376, 15807897, 12736677, 17841260),
    "logit": (34268272, 88747048, 76545493, 96117974),
}


def progress_table(study: Study, products: Sequence[str], totals: bool = True) -> str:
    """Revenue by iteration from the base price, and last the revenue of `plan_prices`."""
    rows = [study.market.products.index(product) for product in products]
    traced, paper = len(study.progress), iter(PAPER_TOTALS[study.market.name])
    stages = {str(iteration): study.progress[:, iteration - 1] for iteration in SHOWN}
    stages["`plan_prices`"] = study.revenue["plan"][:traced]
    header = ["iteration", *products, *[f"total of {traced}", "the paper's total"] * totals]
    body = []
    for stage, revenue in stages.items():
        figures = [*revenue[rows], *[revenue.sum(), next(paper, None)] * totals]
        body.append([stage, *("" if value is None else f"{value:,.0f}" for value in figures)])
    return _markdown(header, body)


def error_table(studies: Iterable[Study]) -> str:
    body = []
    for study in studies:
        name = study.market.name
        ours = [study.mean_absolute_error(family) for family in FAMILIES]
        for source, errors in (("ours", ours), ("paper", PAPER_ERRORS[name])):
            body.append([f"{name}, {source}", *(f"{error:.4f}" for error in errors)])
    return _markdown(["data", *FAMILIES], body)


def revenue_table(studies: Iterable[Study]) -> str:
    body = []
    for study in studies:
        name, ours = study.market.name, [revenue.sum() for revenue in study.revenue.values()]
        gap = f"{max(1 - ours[-1] / study.bound.sum(), 0):.0e}"
        body.append([f"{name}, ours", *(f"{value:,.0f}" for value in ours), gap])
        body.append([f"{name}, paper", *(f"{value:,}" for value in PAPER_REVENUE[name]), ""])
    return _markdown(["data", "base price", "random", "midpoint", "optimised", "proven gap"], body)


def _markdown(header: Sequence[str], body: Iterable[Sequence[str]]) -> str:
    rule = ["---", *["---:"] * (len(header) - 1)]
    return "\n".join(f"| {' | '.join(row)} |" for row in (header, rule, *body))
