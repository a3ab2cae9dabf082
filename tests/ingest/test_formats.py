"""Every kind of import stores the same from any form of a file as from the clean one."""

import csv
import gzip
import io
import zipfile
from datetime import date

import pandas as pd
import pytest
import xlsxwriter

from pricecycle.errors import InputError
from pricecycle.ingest.formats import archives
from pricecycle.ingest.log import undo_import
from tests.ingest.stores import HEADER, every

MARCH, LATER = date(2024, 3, 18), date(2024, 3, 25)
TABLES = {
    "sales": [
        ("week", "sku", "location", "price", "units", "promo"),
        (MARCH, "007", "Köln", 1234.5, 3, True),
        (LATER, "007", "Köln", 2.5, 1200, False),
        (LATER, 'Pizza, 12"', "Köln", 2.0, 0, False),
    ],
    "skus": [
        ("sku", "name", "cost", "regular_price", "active"),
        ("007", "Café; crème", 1234.5, 2000.0, True),
        ("B", "Tea", 0.5, 1.0, False),
    ],
    "stock": [("sku", "location", "stock"), ("007", "Köln", 1234.5), ("B", "Köln", 0)],
    "receipts": [("week", "sku", "units"), (MARCH, "007", 1234.5), (LATER, "é", 4)],
    "promotions": [
        ("sku", "from", "until", "price"),
        ("007", MARCH, LATER, 1234.5),
        ("é", LATER, LATER, 2.0),
    ],
}


def text(rows, delimiter=",", lineterminator="\n", **dialect):
    out = io.StringIO()
    csv.writer(out, delimiter=delimiter, lineterminator=lineterminator, **dialect).writerows(rows)
    return out.getvalue()


def workbook(**sheets):
    out = io.BytesIO()
    with xlsxwriter.Workbook(out, {"default_date_format": "d/m/yy", "in_memory": True}) as book:
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for number, row in enumerate(rows):
                sheet.write_row(number, 0, row)
    return out.getvalue()


def zipped(*contents):
    out = io.BytesIO()
    with zipfile.ZipFile(out, "w", zipfile.ZIP_DEFLATED) as archive:
        for number, content in enumerate(contents):
            archive.writestr(f"{number}.csv", content)
    return out.getvalue()


def spelled(rows, dates, numbers, yes, no):
    ways = {date: lambda day: f"{day:{dates}}", float: numbers, bool: lambda on: yes if on else no}
    return [[ways.get(type(cell), str)(cell) for cell in row] for row in rows]


def german(rows):
    swap = str.maketrans(",.", ".,")
    return spelled(rows, "%d.%m.%Y", lambda x: f"{x:,.2f} €".translate(swap), "ja", "nein")


def as_report(rows):
    header = [f" {name.replace('_', ' ').upper()} " for name in rows[0]]
    totals = ["Total", *(9 if type(cell) in (int, float) else "" for cell in rows[1][1:])]
    body = [header, rows[1], [""] * len(header), header, *rows[2:], totals]
    return [["Weekly report, by SKU"], [], *(["", *row, ""] for row in body)]


def frame(rows):
    return pd.DataFrame(rows[1:], columns=rows[0])


FORMS = {
    "tabs and CRLF": lambda rows: [text(rows, "\t", "\r\n")],
    "pipes and bare CR": lambda rows: [text(rows, "|", "\r")],
    "all quoted, no last line end": lambda rows: [text(rows, quoting=csv.QUOTE_ALL).rstrip()],
    "byte-order mark and sep=": lambda rows: ["\ufeffsep=;\n" + text(rows, ";")],
    "UTF-16": lambda rows: [text(rows, "\t").encode("utf-16")],
    "UTF-16 without a mark": lambda rows: [text(rows).encode("utf-16-be")],
    "German Windows": lambda rows: [text(german(rows), ";").encode("cp1252")],
    "American": lambda rows: [text(spelled(rows, "%m/%d/%y 1:05 PM", "${:,.2f}".format, "Y", "N"))],
    "gzip": lambda rows: [gzip.compress(text(rows).encode())],
    "zip": lambda rows: [zipped(text(rows))],
    "report": lambda rows: [text(as_report(rows))],
    "xlsx after a cover sheet": lambda rows: [workbook(Cover=[["Hi"]], Data=as_report(rows))],
    "Parquet": lambda rows: [frame(rows).to_parquet()],
    "DataFrame": lambda rows: [frame(rows)],
    "two files": lambda rows: [text(rows[:2]), workbook(A=[r[::-1] for r in rows[:1] + rows[2:]])],
}


@pytest.mark.parametrize("kind", TABLES)
def test_each_form_stores_what_the_clean_file_does(shop, kind):
    def stored(*contents):
        number = shop.load(*contents, kind=kind).import_id
        rows = shop.contents()[kind]
        assert {row[-2] for row in rows} == {number}
        undo_import(shop.engine)
        # A SKU's row also names the import that changed its regular price.
        return [row[:8] + row[9:-2] if kind == "skus" else row[:-2] for row in rows]

    clean = stored(text(TABLES[kind]))
    assert len(clean) == len(TABLES[kind]) - 1
    assert {1234.5, 1234_500_000} & {cell for row in clean for cell in row}
    assert [name for name, form in FORMS.items() if stored(*form(TABLES[kind])) != clean] == []


def test_a_sheet_is_chosen_by_name_or_number(shop):
    header = ("sku", "stock")
    book = workbook(Old=[header, ("A", 1)], New=[header, ("A", 2), ("B", 3)])
    assert "'New'. --sheet" in shop.load(book, kind="stock").warnings[0]
    assert [shop.load(book, kind="stock", sheet=s).used for s in ("new", "2", "Old")] == [2, 2, 1]
    with pytest.raises(InputError, match="one of 'Old', 'New'"):
        shop.load(book, kind="stock", sheet="Newer")


def test_merged_cells_hold_for_each_of_their_rows(shop):
    rows = frame([("week", "sku", "price", "units"), (MARCH, "A", 2, 1), (MARCH, "B", 2, 5)])
    rows.set_index(["week", "sku"]).to_excel(shop.folder / "pivot.xlsx", startcol=2, startrow=1)
    shop.load(shop.folder / "pivot.xlsx")
    assert shop.weekly() == {"A": [1], "B": [5]}


@pytest.mark.parametrize(("encoding", "sku"), [("cp1251", "Молоко"), ("shift_jis", "コーヒー豆")])
def test_another_script_needs_its_encoding(shop, encoding, sku):
    content = (HEADER + every(7, MARCH, 2, f"{sku},2,1")).encode(encoding)
    with pytest.raises(InputError, match="--encoding"):
        shop.load(content)
    shop.load(content, encoding=encoding)
    assert shop.weekly() == {sku: [1, 1]}


@pytest.mark.parametrize("encoding", ["utf-8", "windows-1252", "utf-16", "utf-16-le", "utf-32"])
def test_the_import_says_which_encoding_it_took(shop, encoding):
    report = shop.load("sku,stock\nMüsli £2,1\n".encode(encoding), kind="stock")
    assert (report.files[0].encoding, shop.contents()["stock"][0][0]) == (encoding, "Müsli £2")


@pytest.mark.parametrize("between", [0, 10_000])
def test_exports_that_were_pasted_together_may_differ_in_encoding(shop, between):
    start = "sku,stock\nMüsli,1\n" + "Plain,1\n" * between
    shop.load(start.encode() + "Müsli,2\n".encode("cp1252"), kind="stock")
    assert {row[0]: row[2] for row in shop.contents()["stock"]}["Müsli"] == 3


@pytest.mark.parametrize("size", [48, 61, 100])
def test_rows_and_their_numbers_survive_any_cut_into_blocks(shop, monkeypatch, size):
    monkeypatch.setattr(archives, "BLOCK_BYTES", size)
    rows = [("sku", "stock"), *((f'é\r\n"{n}"', n) for n in range(20))]
    content = text(rows, lineterminator="\r\n") + '12" pizza,7\r\n'
    shop.load(content, kind="stock")
    assert {row[0]: row[2] for row in shop.contents()["stock"]} == dict(rows[1:]) | {'12" pizza': 7}
    with pytest.raises(InputError, match="row 23, column 'stock'"):
        shop.load(content + "B,many\r\n", kind="stock")


BROKEN = {
    "5 cells, but the header has 4": HEADER + "2024-03-18,A,2.5,1\n2024-03-25,A,2,5,1\n",
    "row 2: a quote opens a cell": HEADER + '2024-03-18,"A,2,1\n2024-03-25,A,2,1\n',
    "cut short": gzip.compress((HEADER + every(1, MARCH, 50)).encode())[:-20],
    "workbook is damaged": workbook(A=[["sku"]])[:-50],
    "Parquet file is damaged": b"PAR1" + bytes(50),
    "Parquet file is damaged or": frame(TABLES["sales"])
    .to_parquet(compression=None)
    .replace(b"Pizza", b"\xb9izza"),
    "nor a single CSV": zipped("a", "b"),
    "this is a PDF": b"%PDF-1.7",
    "not a table": bytes(range(256)) * 9,
}


@pytest.mark.parametrize("message", BROKEN)
def test_a_broken_file_is_refused(shop, message):
    with pytest.raises(InputError, match=f"sales0.csv.*{message}"):
        shop.load(BROKEN[message])


def test_formulas_that_were_never_calculated_get_a_warning(shop):
    def warnings(content):
        return " ".join(shop.load(content, kind="stock").warnings)

    rows = [("sku", "stock"), ("A", 1), ("B", "=B2*2")]
    assert "such as that in B3 were never calculated" in warnings(workbook(A=rows))
    frame(rows).to_excel(shop.folder / "blank.xlsx", engine="openpyxl", index=False)
    assert "never calculated" in warnings(shop.folder / "blank.xlsx")
    with xlsxwriter.Workbook(shop.folder / "done.xlsx") as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, rows[0])
        sheet.write(1, 0, "A")
        sheet.write_formula(1, 1, "=1+1", None, 2)
    assert warnings(shop.folder / "done.xlsx") == ""
