"""Any input gives a result that accounts for its rows, or an `InputError`."""

import contextlib
import gzip
import io
import zipfile

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from pricecycle.errors import InputError
from pricecycle.ingest.columns.layouts import Column, ValueType
from pricecycle.ingest.options import Absent, DateOrder, DecimalMark, Period
from tests.ingest.test_formats import TABLES, frame, text, workbook, zipped
from tests.support.reading import read_frame

# The store is shared by a test's examples on purpose: each import meets what the last ones left.
fuzz = settings(suppress_health_check=list(HealthCheck))

TRAPS = (
    '| |0|-0|-1|0.0000001|999999999|-999999999|1e308|1,234|1.234|(5)|NaN|Total|POST|sku|\0|"|\r|é'
    "|1970-01-01|2199-12-31|2024-03-19|2024-W53|2024-03|01/02/03|10000|79999|1999999999|12:30"
    '|w/e 2024-03-24|2024-03-18T24:59:60+99:99|٣|²|yes| / |refund|=""|\U0001f600'
)
cells = st.sampled_from(TRAPS.split("|")) | st.text(max_size=6) | st.text("0123456789-/.,:W ")
options = st.fixed_dictionaries(
    {"skip_bad_rows": st.booleans()},
    optional={
        "decimal": st.sampled_from(DecimalMark),
        "date_order": st.sampled_from(DateOrder),
        "period": st.sampled_from(Period),
        "absent": st.sampled_from(Absent),
        "timezone": st.just("Pacific/Auckland"),
    },
)
places = st.integers(0, 10**6)


@settings(fuzz, max_examples=fuzz.max_examples // 2)
@given(
    kind=st.sampled_from(["sales"] * 4 + list(TABLES)),
    changes=st.lists(st.tuples(places, places, cells), max_size=4),
    form=st.sampled_from([text, text, frame, lambda rows: workbook(A=rows)]),
    options=options,
)
def test_odd_cells(shop, kind, changes, form, options):
    rows = [list(row) for row in TABLES[kind]]
    for row, column, cell in changes:
        rows[-1 - row % len(rows)][column % len(rows[0])] = cell
    with contextlib.suppress(InputError):
        shop.load(form(rows), kind=kind, set_aside=shop.folder / "aside.csv", **options)
        shop.batch()


def damaged(content, changes):
    content = bytearray(content)
    for place, length, new in changes:
        start = place % max(len(content), 1)
        content[start : start + length] = new
    return bytes(content)


def with_damaged_sheet(changes):
    out = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(WORKBOOK)) as whole, zipfile.ZipFile(out, "w") as copy:
        for name in whole.namelist():
            hit = "sheet1" in name or "shared" in name
            copy.writestr(name, damaged(whole.read(name), changes * hit))
    return out.getvalue()


CSV = text(TABLES["sales"]).encode()
WORKBOOK = workbook(A=TABLES["sales"])
PARQUET = frame(TABLES["sales"]).to_parquet()
DAMAGE = {
    "csv": lambda changes: damaged(CSV, changes),
    "utf-16": lambda changes: damaged(CSV.decode().encode("utf-16"), changes),
    "gzip": lambda changes: damaged(gzip.compress(CSV, mtime=0), changes),
    "zip": lambda changes: damaged(zipped(CSV), changes),
    "xlsx": lambda changes: damaged(WORKBOOK, changes),
    "sheet": with_damaged_sheet,
    "parquet": lambda changes: damaged(PARQUET, changes),
}
COLUMNS = [
    Column("week", ValueType.DATE, required=True),
    Column("sku", ValueType.TEXT, required=True),
    Column("price", ValueType.NUMBER),
    Column("promo", ValueType.FLAG),
]
swaps = st.tuples(places, st.just(1), st.binary(min_size=1, max_size=1))
splices = st.tuples(places, st.integers(0, 30), st.binary(max_size=4) | cells.map(str.encode))


@pytest.mark.parametrize("form", DAMAGE)
@fuzz
@given(changes=st.lists(swaps | splices, min_size=1, max_size=3))
def test_damaged_bytes(tmp_path, form, changes):
    path = tmp_path / "file"
    path.write_bytes(DAMAGE[form](changes))
    try:
        assert read_frame(path, COLUMNS)["week"].notna().all()
    except InputError as error:
        assert str(error).startswith(str(path))
