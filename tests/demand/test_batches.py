"""The stages give the same bits however the series are cut up, and survive any history."""

import dataclasses

import numpy as np
import pytest
from hypothesis import given
from hypothesis import settings as examples
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from benchmarks.inputs import plain_inputs
from pricecycle.demand import stages
from pricecycle.demand.groups.survey import Survey, gathered
from pricecycle.demand.stages import DemandSettings
from pricecycle.records.packing import pack, unpack
from pricecycle.simulation.shop import simulate_shop
from tests.demand.shops import Shop, history_of, simulated

MODELS = [DemandSettings("adjusted"), DemandSettings("paper")]


@pytest.mark.parametrize("settings", MODELS)
@pytest.mark.parametrize(("locations", "size", "weeks"), [(1, 1, 104), (1, 5, 170), (9, 9, 61)])
def test_batch_size_changes_no_bit(settings, locations, size, weeks):
    series, history, frame = simulated(skus=12, categories=3, locations=locations, weeks=weeks)
    history.units[::5, :20] = np.nan
    history.units[1] = 100 * history.price[1].max() - 90 * history.price[1]
    whole = Shop(series, history, frame, settings)
    cuts = [slice(start, start + size) for start in range(0, len(series), size)]
    batches = [(series.take(cut), history.take(cut)) for cut in cuts]
    surveys = [pack(stages.survey(*batch, settings)) for batch in batches]
    totals = gathered(lambda batch: unpack(Survey, surveys[batch]), len(batches))
    batches = list(zip(batches, totals, strict=True))
    blocks = [pack(stages.summarise(*batch, frame, settings, t)) for batch, t in reversed(batches)]
    pool = stages.pool((unpack(stages.Summary, block) for block in blocks), frame, settings)
    assert pack(pool) == pack(whole.pool)
    pool = unpack(stages.Pool, pack(pool))
    fits = [stages.fit(*batch, pool, frame, settings, t) for batch, t in batches]
    assert pack(type(whole.fits).concatenate(fits)) == pack(whole.fits)


def test_a_summary_does_not_grow_with_the_series():
    def shapes(skus):
        summary = stages.summarise(*simulated(skus=skus, categories=2, weeks=20), MODELS[0])
        return [c.shape for sums in vars(summary).values() for c in sums.columns().values()]

    assert shapes(4) == shapes(40)


@st.composite
def histories(draw):
    shape = (draw(st.integers(1, 3)), draw(st.sampled_from([1, 2, 3, 7, 20, 60])))
    prices = st.sampled_from([np.nan, 0.01, 0.02, 1.0, 9.99, 10.0, 12.0, 1e6])
    units = st.sampled_from([np.nan, 0.0, 0.001, 1.0, 7.0, 100.0, 1e9])
    price = draw(arrays(float, shape, elements=prices))
    price[:, 0] = np.nan_to_num(price[:, 0], nan=5.0)
    flags = [draw(arrays(bool, shape)) for _ in range(2)]
    return history_of(price, draw(arrays(float, shape, elements=units)), *flags)


@pytest.mark.filterwarnings("error::RuntimeWarning")
@pytest.mark.parametrize("settings", MODELS)
@examples(max_examples=30)
@given(history=histories(), one_sku=st.booleans())
def test_any_history_gives_valid_curves_and_forecasts(settings, history, one_sku):
    series, frame = plain_inputs(history, np.full(len(history), 2.0), horizon=3)
    if one_sku:
        series = series.replace(sku=series.category)
    shop = Shop(series, history, frame, settings)
    for row in range(len(series)):
        shop.fits.curve(row)
    for name in ("season", "caution", "evidence", "borrowed", "error", "own_error", "shared_error"):
        assert np.all(getattr(shop.fits, name) >= 0), name
        assert np.isfinite(getattr(shop.fits, name)).all(), name
    forecast = shop.forecast([0.01, 5.0, 1e7], week=[0, 9, 900])
    assert np.isfinite(dataclasses.astuple(forecast)).all()
    assert np.all((forecast.units_low <= forecast.units) & (forecast.units <= forecast.units_high))
    assert np.all(forecast.units_low >= 0)


def test_prices_depend_on_neither_row_order_nor_batch_size(cli, monkeypatch, tmp_path):
    sales = simulate_shop(6, 60, seed=4, locations=2)
    for size, rows in {"250": sales, "2": sales.sample(frac=1, random_state=0)}.items():
        monkeypatch.setenv("PRICECYCLE_BATCH_SIZE", size)
        rows.to_csv("sales.csv", index=False)
        cli("run", "sales.csv", "--out", f"{size}.csv", "--db", f"sqlite:///{size}.db")
    assert (tmp_path / "2.csv").read_text() == (tmp_path / "250.csv").read_text()
