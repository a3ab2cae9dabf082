"""The exported coefficients, put together as the manual says, give the plan's own units."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from pricecycle.simulation.categories import CHAINS
from pricecycle.simulation.chain import Chain
from pricecycle.simulation.shop import chain_sales, chain_skus
from tests.demand.shops import Shop, shop_of

WEEKS = 4


def on_curves(pieces, prices):
    """`prices` has a row for each SKU, and a column for each week."""
    at = prices.loc[pieces.sku].to_numpy()
    inside = ~(at < pieces[["from_price"]].to_numpy()) & ~(at >= pieces[["to_price"]].to_numpy())
    line = np.maximum(pieces[["a"]].to_numpy() - pieces[["b"]].to_numpy() * at, 0)
    units = pd.DataFrame(inside * line * pieces.filter(like="season_").to_numpy())
    return units.groupby(pieces.sku).sum()


def test_neighbours_deals_and_dips_are_exported(cli):
    small = {"categories": 1, "stores": 1, "volume": 400.0, "noise": 0.06, "shared_noise": 0.03}
    chain = Chain(replace(CHAINS["margins-30"], **small), seed=50)
    chain_sales(chain).to_csv("sales.csv", index=False)
    (skus := chain_skus(chain)).to_csv("skus.csv", index=False)
    deal = {"from": "2026-01-05", "until": "2026-01-11", "price": round(chain.cost[0] * 1.1, 2)}
    skus[["sku"]][:1].assign(**deal).to_csv("promotions.csv", index=False)
    Path("rules.toml").write_text(f"horizon_weeks = {WEEKS}", encoding="utf-8")
    for kind in ("sales", "skus", "promotions"):
        cli("import", kind, f"{kind}.csv")
    cli("rules", "set", "rules.toml")
    cli("run", "--out", "plan.csv")
    cli("export", "latest", "--draft", "--coefficients", "--out", "pieces.csv")
    pieces, plan = pd.read_csv("pieces.csv"), pd.read_csv("plan.csv")
    plan = plan.assign(week=pd.factorize(plan.week, sort=True)[0]).set_index(["sku", "week"])
    price, regular, units = (plan[name].unstack() for name in ("price", "regular_price", "units"))
    each = pieces.groupby("sku").first()

    own = on_curves(pieces, price)
    lost = on_curves(pieces, (0 * price).add(each.reference_price, axis=0)) - own
    for nest in ("group", "brand", "size"):
        given = lost.mul(each[f"{nest}_gives"], axis=0)
        others = given.groupby(each[f"{nest}_nest"].fillna("")).transform("sum") - given
        own += others.mul(each[f"{nest}_takes"], axis=0)
    depth = np.log(regular / price)
    dips = (depth.shift(n, axis=1, fill_value=0).mul(each[f"dip_{n}"], axis=0) for n in (1, 2, 3))
    expected = own * np.exp(depth.mul(each.deal, axis=0) - sum(dips))
    assert (depth > 0).to_numpy().sum() == 1
    assert min(each.diverted.min(), each.deal.min(), each.dip_1.min()) > 0.2
    assert units.to_numpy() == pytest.approx(expected.to_numpy(), rel=1e-4)
    assert each.lift.median() == pytest.approx(np.exp(chain.settings.advert), abs=0.12)


def test_the_lift_of_a_promotion_counts_once():
    random = np.random.default_rng(0)
    promo, logs = random.random((4, 104)) < 0.2, random.normal(0, 0.08, (4, 13)).repeat(8, axis=1)
    shop = shop_of(
        np.exp(logs), random.poisson(900 * np.exp(0.5 * promo - 2 * logs)), promo, horizon=2
    )
    assert shop.fits.lift == pytest.approx(np.exp(0.5), rel=0.03)
    planned = np.tile([False, True], (4, 1))
    fits = Shop(shop.series.replace(promo=planned), shop.history, shop.frame).fits
    assert (fits.lift[:, 1] == 1).all()
    assert fits.season[:, 1] == pytest.approx(shop.fits.season[:, 1] * shop.fits.lift[:, 1])
