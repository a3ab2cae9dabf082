"""Let the demo's simulated chain charge an exported plan for ten weeks, and write later.csv.

Usage: python trade.py PRICES.xlsx
"""

import sys

import pandas as pd

from pricecycle.simulation.chain import Chain
from pricecycle.simulation.shop import DEMO, chain_names, chain_sales

WEEKS = 10

chain = Chain(DEMO, seed=1).without_deals()
plan = pd.read_excel(sys.argv[1], engine="calamine")
prices = plan.pivot(index=["sku", "location"], columns="week", values="price")
prices = prices.loc[pd.MultiIndex.from_frame(chain_names(chain)[["sku", "location"]])]
for week in prices.columns[:WEEKS]:
    chain.step(prices[week].to_numpy())
chain_sales(chain, start=DEMO.weeks).to_csv("later.csv", index=False)
