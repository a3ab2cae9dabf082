"""The search of many plain items at once, against enumeration."""

from dataclasses import replace

import numpy as np
import pytest

from qcasm.shelf.paths.many import Earners, PlainItems, Shape
from tests.qcasm.shelf.oracle import allowed_paths, obeys, random_problem, worth


def earners_of(problem, item):
    curves = np.full((len(item.series), 2, 9), np.nan)
    for row, one in enumerate(item.series):
        curves[row, :, : len(one.curve.prices)] = one.curve.prices, one.curve.units
    weekly = [
        (
            one.season,
            0 if one.caution is None else one.caution,
            one.today / problem.scale,
            1,
            one.cost,
            0,
        )
        for one in item.series
    ]
    columns = (
        [np.broadcast_to(x, problem.weeks) for x in column] for column in zip(*weekly, strict=True)
    )
    return Earners(curves, *(np.array(column, float) for column in columns))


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
        (path,) = plain.best(earners_of(problem, item), np.array([True])).tolist()
        paths = allowed_paths(problem, item)
        assert bool(path[-1]) == bool(len(paths)), seed
        if len(paths):
            path[: shape.start] = series[0].lead
            assert obeys(item, path), seed
            best = max(worth(problem, item, other)[0] for other in paths)
            assert worth(problem, item, path)[0] == pytest.approx(best, abs=1e-4), seed
            planned += 1
    assert planned > 50
