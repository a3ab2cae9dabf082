import numpy as np
import pandas as pd
import pytest

from pricecycle.review.files.destinations import write_tables

TEXTS = ["", "007", 'a "b", c', "x;y|z", "line\nbreak", "cr\r", "tab\t", " 日本 ", None]
EDGES = [0, 1, -1, 0.1, 2.5, 1e-4, 9e-5, 1e-7, 1e9, 999_999_999.5, 1e16, 1e22, np.nan, np.inf]


@pytest.mark.parametrize(("separator", "decimal"), [",.", ";,", ",,", "\t.", "|."])
def test_a_csv_file_has_the_bytes_that_pandas_would_write(tmp_path, separator, decimal):
    rng = np.random.default_rng(0)
    spread = rng.normal(size=400) * 10.0 ** rng.integers(-6, 12, 400)
    numbers = np.concatenate([EDGES, spread, *(spread[:200].round(d) + 0.0 for d in (0, 1, 2, 6))])
    size = len(numbers)
    table = pd.DataFrame(
        {
            "week": np.resize(np.array(["2025-01-06", "NaT"], "datetime64[D]"), size),
            "sku": pd.array(np.resize(np.array(TEXTS, object), size), "str"),
            'odd, "name"': np.resize(np.array([*TEXTS, 5], object), size),
            "count": np.arange(size) - 3,
            "flag": np.arange(size) % 2 == 0,
            "blank": np.nan,
            "units": numbers,
            "price": np.where(np.isinf(numbers), 3, numbers),
        }
    )
    pieces, file = [table[:0], table[:700], table[700:]], tmp_path / "out.csv"
    assert write_tables(pieces, file, raw=True, separator=separator, decimal=decimal).rows == size

    def cents(amount):
        whole, _, part = f"{amount:.6f}".partition(".")
        return whole + decimal + part.rstrip("0").ljust(2, "0")

    table["price"] = table["price"].map(cents, na_action="ignore")
    right = table.to_csv(index=False, sep=separator, decimal=decimal, lineterminator="\r\n")
    assert file.read_bytes() == right.encode()
