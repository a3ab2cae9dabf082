from itertools import islice

import numpy as np

from benchmarks import shelf_cases as cases
from qcasm import shelf
from tests.support.reference import reference


def test_one_sku_with_endings_change_limits_and_stock_is_proven_within_1e_4(tmp_path):
    reference(cases.JUICE.file)
    shop = cases.fit_shop(cases.JUICE, tmp_path)
    problems = islice(cases.single_skus(shop, np.random.default_rng(2)), 150)
    assert max(shelf.plan_shelf(problem).gap for problem in problems) <= 1e-4
