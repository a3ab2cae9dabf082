"""Small histories, and the three stages run on them in one call."""

import numpy as np

from benchmarks.inputs import market_inputs, plain_inputs
from pricecycle.demand import stages
from pricecycle.demand.forecast.prediction import Predictor, Questions
from pricecycle.demand.pooling.pool import pool_warnings
from pricecycle.demand.stages import DemandSettings
from pricecycle.records.inputs import History
from pricecycle.regular.inference import from_prices
from pricecycle.simulation.market import MarketSettings, simulate_market

DEFAULT = DemandSettings()


class Shop:
    def __init__(self, series, history, frame, settings=DEFAULT):
        self.series, self.history, self.frame, self.settings = series, history, frame, settings
        summary = stages.summarise(series, history, frame, settings)
        self.pool = stages.pool([summary], frame, settings)
        self.fits = stages.fit(series, history, self.pool, frame, settings)

    def forecast(self, prices, row=0, week=0, promo=np.nan):
        prices = np.atleast_1d(prices).astype(float)
        asked = Questions(*np.broadcast_arrays(row, week, prices, float(promo)))
        predictor = Predictor(self.series, self.history, self.pool, self.frame, self.settings)
        return predictor.draft(asked).answers()

    def elasticity(self):
        dear, cheap = self.fits.alone().demand(self.series.price[:, None] * [1.02, 0.98]).T
        return np.log(dear / cheap) / np.log(1.02 / 0.98)

    @property
    def warnings(self):
        return " ".join(pool_warnings(self.pool))


def history_of(price, units, promo=False, sold_out=False):
    columns = np.broadcast_arrays(np.atleast_2d(price), units, promo, sold_out)
    price, units, promo, sold_out = map(np.array, columns, (float, float, bool, bool))
    return History(price, units, promo, sold_out, from_prices(price, promo))


def shop_of(price, units, promo=False, sold_out=False, horizon=1, settings=DEFAULT, **fields):
    """Each row of the arrays is a series. Its cost is half of its first price."""
    history = history_of(price, units, promo, sold_out)
    cost = fields.pop("cost", np.nanmax(history.price, axis=1) / 2)
    series, frame = plain_inputs(history, cost, horizon)
    return Shop(series.replace(**fields), history, frame, settings)


def simulated(seed=0, **settings):
    market = MarketSettings(**settings)
    return market_inputs(simulate_market(market, seed), market.locations)
