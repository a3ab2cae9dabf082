"""The search of many plain items at once, against enumeration."""

from dataclasses import replace

import numpy as np
import pytest

from qcasm.shelf import Stock
from qcasm.shelf.paths.many import Earners, Found, PlainItems, Shape
from tests.qcasm.shelf.oracle import allowed_paths, obeys, random_problem, worth


def earners_of(problem, item):
    curves = np.full((len(item.series), 2, 9), np.nan)
    for row, one in enumerate(item.series):
        curves[row, :, : len(one.curve.prices)] = one.curve.prices, one.curve.units
    weekly = [
        (
            one.season,
            0 if one.caution is None else one.caution,
            1,
            one.cost,
            0,
        )
        for one in item.series
    ]
    columns = (
        [np.broadcast_to(x, problem.weeks) for x in column] for column in zip(*weekly, strict=True)
    )
    season, caution, *charges = (np.array(column, float) for column in columns)
    today = np.array([one.today / problem.scale for one in item.series])
    return Earners(curves, season, caution, today, *charges)


def test_it_finds_the_best_path_or_says_that_it_has_none():
    planned = 0
    for seed in range(250):
        problem = random_problem(seed)
        series = tuple(replace(one, stock=None) for one in problem.items[0].series)
        quotas = tuple(replace(q, weeks=tuple(q.weeks)) for q in problem.items[0].quotas)
        item = replace(problem.items[0], series=series, quotas=quotas, promotion=None)
        if (shape := Shape.of(item, problem.weeks)) is None:
            continue
        plain = PlainItems.of(shape, [item], [range(len(series))], problem.scale)
        found = Found.nothing(len(series), problem.weeks)
        plain.plan(earners_of(problem, item), np.array([True]), found, None)
        path = found.prices[0].tolist()
        paths = allowed_paths(problem, item)
        assert bool(path[-1]) == bool(len(paths)), seed
        if len(paths):
            path[: shape.start] = series[0].lead
            assert obeys(item, path), seed
            best = max(worth(problem, item, other)[0] for other in paths)
            assert worth(problem, item, path)[0] == pytest.approx(best, abs=1e-4), seed
            planned += 1
    assert planned > 50


def test_short_stock_is_missed_by_the_least_and_the_shortfall_is_true():
    shortfalls, losses = [], 0
    for seed in range(150):
        problem, rng = random_problem(seed, plain=True), np.random.default_rng(seed)
        receipts = rng.uniform(0, 25, problem.weeks) * (rng.random(problem.weeks) < 0.3)
        stock = Stock(rng.uniform(5, 60), receipts)
        series = replace(problem.items[0].series[0], stock=stock, lead=())
        item = replace(problem.items[0], series=(series,))
        if not (shape := Shape.of(item, problem.weeks)):
            continue
        found, room = Found.nothing(1, problem.weeks), stock.units + receipts.cumsum()[None]
        plain = PlainItems.of(shape, [item], [[0]], problem.scale)
        plain.plan(earners_of(problem, item), np.array([True]), found, room)
        if not found.shadow.any() or found.shortfall[0] == np.inf:
            continue
        path = found.prices[0].tolist()
        values, misses = np.transpose(
            [worth(problem, item, p) for p in allowed_paths(problem, item)]
        )
        value, miss = worth(problem, item, path)
        assert obeys(item, path) and miss == pytest.approx(misses.min(), abs=1e-6), seed
        if miss > 1e-6:
            losses += 1
        else:
            shortfalls.append(values[misses < 1e-9].max() - value)
            assert shortfalls[-1] <= found.shortfall[0] + 1e-5, seed
    assert losses > 10 and len(shortfalls) > 20
    assert np.mean(np.less(shortfalls, 1e-5)) > 0.7
