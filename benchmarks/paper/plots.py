"""Fitted curves over their data, and revenue by iteration."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

from benchmarks.paper.study import ITERATIONS, Study

PRODUCTS = 4


def draw_fits(studies: Sequence[Study], path: Path) -> None:
    figure = Figure(figsize=(14, 9), layout="constrained")
    for study, panels in zip(studies, figure.subplots(len(studies), PRODUCTS), strict=True):
        market = study.market
        for row, panel in enumerate(panels):
            prices = np.linspace(np.nanmin(market.price[row]), np.nanmax(market.price[row]), 400)
            panel.scatter(market.price[row], market.units[row], s=12, color="0.6", label="a week")
            for (family, fits), style in zip(study.fits.items(), ("-", "--", ":"), strict=True):
                panel.plot(prices, fits[row].curve.demand(prices), style, label=family, lw=2)
            panel.set(title=f"{market.name} {market.products[row]}", xlabel="price")
            panel.set_ylim(bottom=0)
        panels[0].set_ylabel("units")
    figure.axes[0].legend()
    figure.suptitle("Curves of least absolute error for each market's best sellers")
    figure.savefig(path, dpi=100)


def draw_progress(studies: Sequence[Study], path: Path) -> None:
    figure = Figure(figsize=(14, 4.5), layout="constrained")
    for study, panel in zip(studies, figure.subplots(1, len(studies)), strict=True):
        traced = len(study.progress)
        total = study.progress.sum(axis=0) / 1e6
        panel.plot(np.arange(1, ITERATIONS + 1), total, label="minimize, from the base price")
        planned = study.revenue["plan"][:traced].sum() / 1e6
        panel.axhline(planned, color="0.3", ls="--", label="plan_prices")
        panel.set(title=f"{study.market.name}, {traced} products", xlabel="iteration")
        panel.set_ylim(0, 1.05 * planned)
    figure.axes[0].set_ylabel("revenue, millions")
    figure.axes[-1].legend(loc="lower right")
    figure.suptitle("Revenue by iteration, as the fitted curves score it")
    figure.savefig(path, dpi=100)
