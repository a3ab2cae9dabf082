"""Rows that are no sale: by their status, their sign, or a column that was not read."""

import shlex

import pytest

from pricecycle.errors import InputError
from pricecycle.ingest.options import Signs
from tests.ingest.stores import HEADER, every


def fortnight(header="Type", usual="Invoice", *more):
    """A sells 140, and each further row is (units, status) on a day of the first week."""
    rows = "".join(f"2024-03-06,A,2,{units},{status}\n" for units, status in more)
    return f"{HEADER.strip()},{header}\n" + every(1, "2024-03-04", 14, f"A,2,10,{usual}") + rows


UNITS = {
    130: "Refund|Customer Credit Note|out_refund|SalesReturn|Storno|Warenrückgabe|Devolución",
    140: "wc-cancelled|wc-refunded|trash|Adjustment|Shipped - Returned to Seller|Annulée|VOID",
    150: "partially_refunded|Not cancelled|Return requested|Trash bags|Draft beer|Zwrot",
}


@pytest.mark.parametrize("units", UNITS)
def test_a_status_is_known_by_its_stem_or_else_named(shop, units):
    for status in UNITS[units].split("|"):
        report = shop.load(fortnight("Type", "Invoice", (10, status)))
        assert report.sales.units == units, status
        assert f"{status!r} (1 row)" in " ".join(report.notes)
        assert any(status in warning for warning in report.warnings) == (units == 150)
        assert "Statuses counted as sales: 'Invoice' (14 rows)" in report.notes[0] or units == 150


def test_the_user_says_what_each_status_means(shop):
    content = fortnight("Kod", "F1", (3, "K7"), (5, "k8"), (20, "Szkic"), (1, "Refund"))
    stated = ("f1=sale", "K*=return", "Szkic=skip", "Refund=sale")
    report = shop.load(content, columns={"status": "Kod"}, statuses=stated)
    assert (report.sales.units, report.set_aside) == (133, {"skipped status": 1})
    assert report.warnings == []
    with pytest.raises(InputError, match="--status 'K7=back' must be"):
        shop.load(content, statuses=("K7=back",))
    assert "had no effect" in shop.load(content, statuses=stated).warnings[-1]


@pytest.mark.parametrize(
    ("rows", "units"),
    [
        ([(5, "Refunded"), (-5, "Refunded")], 140),
        ([(-2, "Refund"), (-3, "Refund"), (5, "Refunded")], 140),
        ([(-5, "Completed"), (5, "Refunded")], 140),
        ([(-2, "Completed"), (5, "Refunded")], 138),
        ([(5, "Refunded"), (-5, "Refunded"), (-5, "Refunded")], 135),
        ([(5, "Cancelled"), (-5, "Cancelled")], 140),
        ([(5, "Cancelled"), (-5, "Refund")], 135),
        ([(-5, "Refunded")], 135),
    ],
)
def test_a_refund_that_is_shown_twice_counts_once(shop, rows, units):
    assert shop.load(fortnight("Status", "Completed", *rows)).sales.units == units


def test_a_ledger_s_signs_are_not_taken_for_returns(shop):
    content = "date,sku,revenue,units\n" + every(1, "2024-03-04", 14, "A,20,-4")
    content += "2024-03-06,A,-5,1\n"
    with pytest.raises(InputError, match=r"signs seem to be reversed.*--signs reversed"):
        shop.load(content)
    assert shop.load(content, signs=Signs.REVERSED).sales.units == 55
    assert shop.weekly("price") == {"A": [5, 5]}
    assert shop.load(content, signs=Signs.USUAL).sales.units == 0


@pytest.mark.parametrize(
    ("header", "usual", "odd"),
    [
        ("Remark", "fine", "Credit note"),
        ("Cancelled at", "", "2024-03-07 10:00"),
        ("is_refund", "0", "1"),
        ("Doc Type", "RE", "GS"),
        ("state", "posted", "draft"),
        ("Rodzaj", "Faktura", "Korekta"),
    ],
)
def test_an_unread_column_that_marks_rows_is_named(shop, header, usual, odd):
    late = [(1, usual)] * 300
    (warning,) = shop.load(fortnight(header, usual, *late, (10, odd))).warnings
    assert f"{header!r} was not read" in warning
    assert f"{odd!r} (1 row)" in warning


@pytest.mark.parametrize(
    ("header", "usual", "odd"),
    [("Payment", "Cash", "Credit"), ("Cancelled", "no", "FALSE"), ("Country", "UK", "France")],
)
def test_a_harmless_column_is_not(shop, header, usual, odd):
    assert shop.load(fortnight(header, usual, (10, odd))).warnings == []


def invoiced(*prefixes):
    """Each row sells 10 of A, and has a number of its own."""
    rows = (f"2024-03-{4 + n % 14:02},A,2,10,{each}{500 + n}\n" for n, each in enumerate(prefixes))
    return f"{HEADER.strip()},InvoiceNo\n" + "".join(rows)


@pytest.mark.parametrize(
    ("usual", "credit"), [("", "C"), ("INV-", "CN-"), ("INV/2024/", "RINV/2024/")]
)
def test_credit_notes_are_known_by_their_numbers_and_the_advice_works(shop, usual, credit):
    content = invoiced(*[usual] * 280, credit, credit)
    (warning,) = shop.load(content).warnings
    assert f"counted as sales: {credit.removesuffix('2024/')!r} (2 rows)" in warning
    _, column, *advice = shlex.split(warning.partition(" and add ")[2].removesuffix("."))
    assert column == "status=InvoiceNo"
    report = shop.load(content, columns={"status": "InvoiceNo"}, statuses=tuple(advice[1::2]))
    assert (report.sales.units, report.warnings) == (2780, [])


def test_other_prefixes_are_no_credit_notes(shop):
    for prefixes in ("ABC" * 28, "R" * 84, ["", "", "", "", "", "", "W"] * 12):
        assert shop.load(invoiced(*prefixes)).warnings == []
    assert shop.load(invoiced(*[""] * 84) + "2024-03-06,A,2,-1,C7\n").warnings == []


def test_an_unread_column_may_be_in_any_encoding(shop):
    assert shop.load(fortnight("Payment", "Наличные").encode("cp1251")).warnings == []
