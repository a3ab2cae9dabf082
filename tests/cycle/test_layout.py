import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from pricecycle.cycle.layout import Bundles, cut_batches, cut_solves
from pricecycle.records.inputs import Names

catalogues = st.lists(
    st.tuples(
        *(st.sampled_from(names) for names in ("abcdefgh", "123", "XYZ")), st.integers(0, 20)
    ),
    min_size=1,
    unique_by=lambda series: series[:2],
)


def records(catalogue):
    *texts, bundle = zip(*catalogue, strict=True)
    names = Names(np.arange(len(bundle)), *(np.array(text, dtype=object) for text in texts))
    return names, Bundles(np.array(bundle))


def named_batches(catalogue, size):
    return [[catalogue[row] for row in rows] for rows in cut_batches(*records(catalogue), size)]


@given(catalogues, st.integers(1, 6))
def test_batches_part_no_sku_and_no_bundle_whatever_the_order(catalogue, size):
    batches = named_batches(catalogue, size)
    assert sorted(series for batch in batches for series in batch) == sorted(catalogue)
    for tie in (0, 3):
        ties = [name for batch in batches for name in {series[tie] for series in batch}]
        assert len(ties) == len(set(ties))
    assert named_batches(catalogue[::-1], size) == batches


@given(catalogues, st.integers(1, 6))
def test_solve_units_hold_whole_bundles(catalogue, size):
    names, bundles = records(catalogue)
    units = list(cut_solves(names.category, bundles.label, size))
    assert sorted(np.concatenate(units)) == list(range(len(names)))
    assert sum(len(set(bundles.label[rows])) for rows in units) == len(set(bundles.label))


def test_a_large_category_is_shared_out_and_small_ones_get_a_solve_each():
    catalogue = [(f"{n:02}", "", "big" if n < 10 else f"small {n}", n) for n in range(12)]
    assert [len(batch) for batch in named_batches(catalogue, 4)] == [4, 4, 4]
    names, bundles = records(catalogue[8:])
    solves = cut_solves(names.category, bundles.label, 4)
    assert [rows.tolist() for rows in solves] == [[0, 1], [2], [3]]


def test_lots_grow_with_the_run_and_stay_enough_to_share_out():
    def sizes(categories):
        category = np.repeat(np.arange(categories), 5000).astype(str).astype(object)
        stores = np.arange(len(category)) // 500
        return [len(rows) for rows in cut_solves(category, stores, 500, lots=True)]

    assert sizes(1) == [500] * 10
    assert sizes(20) == [3000, 2000] * 20
    assert sizes(40) == [5000] * 40
