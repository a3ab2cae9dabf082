"""Past a limit, a file is refused before it can take much memory."""

import gzip
import io
import json
import subprocess
import sys
import zipfile

import pytest
import xlsxwriter

from pricecycle.errors import InputError
from pricecycle.ingest import limits
from tests.ingest.stores import HEADER, every
from tests.ingest.test_formats import frame, workbook

ROW = "2024-03-04,A,2,1\n"
PAST = {
    "limit of 2,000": HEADER.strip() + ",x" * 2000 + "\n" + ROW,
    "row 3, column 'sku'.*limit of 250 characters": HEADER + ROW + ROW.replace("A", "A" * 251),
    "row 2, column 'price'.*limit of 1,000 char": HEADER + ROW.replace(",2,", f",{'2' * 1001},"),
    "row 3.*limit of 1 MB": HEADER + ROW + "x" * 2**21 + "\n",
    "limit of 30 years": HEADER + ROW + "1990-01-01,A,2,1\n",
}


@pytest.mark.parametrize("message", PAST)
def test_past_a_limit(shop, message):
    with pytest.raises(InputError, match=message):
        shop.load(PAST[message])


def test_at_the_limits(any_shop):
    name = "".join(chr(0x20000 + 97 * n) for n in range(limits.NAME_CHARACTERS))
    rows = every(7 * 52 * 29, "1995-01-02", 2, f"{name},2,1,{name[::-1]},{'x' * 100_000}")
    assert any_shop.load(f"{HEADER.strip()},location,note{',' * 1994}\n{rows}").used == 2


@pytest.mark.parametrize("limit", ["UNPACKED_BYTES", "ROWS"])
def test_size_and_rows_are_counted_while_unpacking(shop, monkeypatch, limit):
    monkeypatch.setattr(limits, limit, 500)
    with pytest.raises(InputError, match="than the limit"):
        shop.load(gzip.compress((HEADER + ROW * 501).encode()))


def test_a_list_is_held_whole_and_so_has_a_lower_limit(shop, monkeypatch):
    monkeypatch.setattr(limits, "HELD_ROWS", 5)
    for content in ("sku,stock\n" + "A,1\n" * 6, frame([("sku", "stock")] * 7).to_parquet()):
        with pytest.raises(InputError, match="more rows than the limit of 5"):
            shop.load(content, kind="stock")
    assert shop.load(HEADER + ROW * 6).rows == 6


def with_far_cell(row, column):
    out = io.BytesIO()
    with xlsxwriter.Workbook(out, {"in_memory": True}) as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, HEADER.strip().split(","))
        sheet.write(row, column, 1)
    return out.getvalue()


def with_long_shared_text():
    small, out = io.BytesIO(workbook(A=[["long"]] * 2000)), io.BytesIO()
    with zipfile.ZipFile(small) as whole, zipfile.ZipFile(out, "w") as copy:
        for name in whole.namelist():
            copy.writestr(name, whole.read(name).replace(b">long<", b">%b<" % (b"x" * 10**6)))
    return out.getvalue()


UNDER_A_CAP = """
import json, resource, sys
import psutil
from tests.support.cli import call
call("import", "sales", sys.argv[1], "--dry-run")
cap = psutil.Process().memory_info().vms + 400 * 2**20
resource.setrlimit(resource.RLIMIT_AS, (cap, cap))
print(json.dumps([call("import", "sales", f, "--dry-run", expect=2).err for f in sys.argv[2:]]))
"""


@pytest.mark.skipif(sys.platform != "linux", reason="other systems do not enforce the cap")
@pytest.mark.slow
def test_refusals_also_come_under_a_cap_on_memory(tmp_path, request):
    start = gzip.compress(HEADER.encode())
    files = {
        "fine": (HEADER + ROW).encode(),
        "limit of 1 MB": HEADER.encode() + b"x" * 2**25,
        "400 times its size": start + gzip.compress(b"\n" * 2**23) * 250,
        "no rows": (HEADER + "\n" * 300_000).encode(),
        "reaches to row 1,000,001": with_far_cell(1_000_000, 16_000),
        "too large for the memory": with_far_cell(1_000_000, 22),
        "more text than the limit": with_long_shared_text(),
    }
    paths = [tmp_path / str(number) for number in range(len(files))]
    for path, content in zip(paths, files.values(), strict=True):
        path.write_bytes(content)
    command = [sys.executable, "-c", UNDER_A_CAP, *paths]
    done = subprocess.run(command, cwd=request.config.rootpath, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    for expected, message in zip(list(files)[1:], json.loads(done.stdout), strict=True):
        assert expected in message
