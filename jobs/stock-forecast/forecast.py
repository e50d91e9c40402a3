"""Forecasts each item's sales as its daily mean, rounded up."""

import csv
import math
import os
from collections import defaultdict
from pathlib import Path

sold = defaultdict(list)
with open(Path(__file__).parent / "sample/sales.csv", newline="") as sales:
    for row in csv.DictReader(sales):
        sold[row["item"]].append(int(row["units"]))

# The slot's day and not today's, so that a retry or a backfill writes the right file.
day = os.environ["TIDEMARK_SLOT"][:10]
folder = Path("data/out/forecast")
folder.mkdir(parents=True, exist_ok=True)
with open(folder / f"{day}.csv", "w", newline="") as forecast:
    writer = csv.writer(forecast)
    writer.writerow(["item", "units"])
    writer.writerows((item, math.ceil(sum(units) / len(units))) for item, units in sold.items())
