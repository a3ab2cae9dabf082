"""Cut a file of weekly sales into history.csv and its last two weeks, week2.csv and week3.csv.

Usage: python cut_weeks.py SALES.csv
"""

import sys

import pandas as pd

sales = pd.read_csv(sys.argv[1], dtype=str, keep_default_na=False)
week = pd.to_datetime(sales["week"])
second, third = sorted(week.unique())[-2:]
for name, rows in {
    "history": week < second,
    "week2": week == second,
    "week3": week == third,
}.items():
    sales[rows].to_csv(f"{name}.csv", index=False)
