"""`pricecycle import`, as a user meets it."""

import csv
from pathlib import Path

import pytest

from tests.ingest.stores import HEADER, every

WEEKS = HEADER + every(7, "2024-03-04", 2)


def write(content, name="sales.csv"):
    Path(name).write_text(content, encoding="utf-8")
    return name


def test_the_report_shows_each_column_and_accounts_for_each_row(cli):
    rows = (
        "18.03.2024;A;1,50 €;2;x\n" * 2 + "24.03.2024;A;1,50 €;1;x\n19.03.2024;A;0;1;=cmd\n;;;;\n"
    )
    name = write("Datum;Artikel;Preis;Menge;Notiz\n" + rows)
    out = cli("import", "sales", name, "--dry-run", "--set-aside", "aside.csv").out
    shown = [" ".join(line.split()) for line in out.splitlines()]
    assert {
        "week Datum date, day first",
        "price Preis number, decimal comma, €",
        "Not used: Notiz",
        "5 rows: 2 used, 1 merged into those, 2 set aside.",
        "1 set aside: zero price",
        "Dry run: nothing was stored.",
    } <= {*shown}
    assert not Path("pricecycle.db").exists()
    with Path("aside.csv").open(encoding="utf-8", newline="") as file:
        assert list(csv.reader(file))[1:] == [
            [name, "5", "zero price", "19.03.2024", "A", "0", "1", "'=cmd"],
            [name, "6", "empty row", "", "", "", "", ""],
        ]


def test_json_list_and_undo(cli):
    report = cli("import", "sales", write(WEEKS), "--json").json
    expected = {"series": 1, "weeks": 2, "first_week": "2024-03-04", "last_week": "2024-03-11"}
    assert report.items() >= (expected | {"units": 20, "import_id": 1}).items()
    cli("import", "stock", write("sku,stock\nA,1\n", "stock.csv"))
    assert "Undid import 2: stock from stock.csv" in cli("import", "undo").out
    listed = cli("import", "list", "--json").json
    assert [(e["kind"], bool(e["undone_at"])) for e in listed] == [
        ("stock", True),
        ("sales", False),
    ]
    assert "2024-03-04 to 2024-03-17" in cli("import", "list").out


def test_a_saved_mapping_settles_what_next_weeks_file_leaves_open(cli):
    header = "when;what;each;how many\n"
    options = ["--column=week=when", "--column=sku=what", "--column=price=each"]
    options += ["--column", "units=how many", "--save-mapping", "till.toml"]
    cli("import", "sales", write(header + "18/03/2024;A;1,5;1\n25/03/2024;A;1,5;1\n"), *options)
    write(header + "01/04/2024;A;1,500;1.000\n")
    report = cli("import", "sales", "sales.csv", "--mapping", "till.toml", "--json").json
    assert (report["first_week"], report["units"]) == ("2024-04-01", 1000)
    write('colums = "x"', "till.toml")
    error = cli("import", "sales", "sales.csv", "--mapping", "till.toml", expect=2).err
    assert "till.toml: unknown key 'colums'" in error


BAD = [
    (
        "date,sku,price,sold_pieces\n2024-03-04,A,2,1\n",
        ["no units column", "--column units=sold_p"],
    ),
    (WEEKS + "2024-03-18,A,two,1\n", ["row 4, column 'price'", "'two'", "Write it like 1234.56"]),
    (WEEKS + "2024-13-45,A,2,1\n", ["row 4, column 'date'", "Write it like 2024-03-25"]),
    ("", ["is empty", "Export it again"]),
    (HEADER, ["no rows", "Export it again"]),
    (None, ["cannot be read", "Check the path"]),
]


@pytest.mark.parametrize(("content", "parts"), BAD)
@pytest.mark.parametrize("command", [["import", "sales"], ["run"]])
def test_bad_input_gets_one_message_and_stores_nothing(cli, shop, command, content, parts):
    name = "sales.csv" if content is None else write(content)
    outcome = cli(*command, name, "--db", shop.engine.url, expect=2)
    (message,) = outcome.err.splitlines()
    assert message.startswith("Error: sales.csv")
    assert [part for part in parts if part not in message] == []
    assert not outcome.out
    assert not any(shop.contents().values())


def test_one_bad_file_stops_all_and_one_without_rows_gets_a_warning(cli):
    cli("import", "sales", write(WEEKS), write(WEEKS + "soon,A,2,1", "b.csv"), expect=2)
    assert cli("import", "list", "--json").json == []
    assert (
        "b.csv: the file has a header"
        in cli("import", "sales", "sales.csv", write(HEADER, "b.csv")).err
    )


def test_an_input_is_never_overwritten(cli):
    cli("import", "sales", write(WEEKS), "--set-aside", "./sales.csv", expect=2)
    assert Path("sales.csv").read_text() == WEEKS
    cli("import", "sales", "sales.csv", "--set-aside", "pricecycle.db", expect=2)
