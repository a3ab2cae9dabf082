"""Invented exports in the manner of real tills, web shops, ERPs and spreadsheets."""

import io

import pandas as pd
import pytest

from pricecycle.errors import InputError
from pricecycle.ingest.options import Absent
from tests.ingest.stores import HEADER, every

# Each holds one week, from Monday 18 March 2024, in which A sold 3 at 2.00 and 1 at 4.00.
EXPORTS = {
    "web shop": """\
Name,Financial Status,Created at,Lineitem quantity,Lineitem name,Lineitem price,Lineitem sku,Total
#1,paid,2024-03-18 09:00:00 +0100,3,Mug,2.00,A,6.00
#2,voided,2024-03-19 09:00:00 +0100,9,Mug,2.00,A,18.00
#3,paid,2024-03-24 23:59:00 +0100,1,Mug,4.00,A,4.00
""",
    "web shop without codes": """\
Name,Created at,Lineitem quantity,Lineitem name,Lineitem price,Lineitem sku
#1,2024-03-18,3,A,2.00,
#3,2024-03-24,1,A,4.00,
""",
    "card till": """\
Date,Time,Item,Qty,Price Point Name,SKU,Gross Sales,Discounts,Net Sales,Event Type
03/18/2024,09:00:01,Mug,4,Regular,A,$10.00,-$2.00,$8.00,Payment
03/19/2024,09:00:02,Mug,-1,Regular,A,($2.50),$0.50,($2.00),Refund
03/24/2024,09:00:03,Mug,1,Regular,A,$4.00,$0.00,$4.00,Payment
""",
    "till whose returns are positive": """\
Txn Date,Transaction Type,PLU,Item Qty,Unit Price incl. VAT
18-Mar-24,Sale,A,5,2.00
19-Mar-24,Return,A,2,2.00
24-Mar-24,Sale,A,1,4.00
""",
    "German ERP": """\
Verkaufsstatistik;;;;
Zeitraum: 18.03.2024 - 24.03.2024;;;;
Belegdatum;Lieferdatum;Artikel-Nr.;Menge (Stk.);Umsatz (EUR)
18.03.2024;02.04.2024;A   ;4,00;8,00
19.03.2024;02.04.2024;A   ;1,00-;2,00-
24.03.2024;02.04.2024;A   ;1,00;4,00
Gesamtergebnis;;;4,00;10,00
Seite 1 von 1;;;;
""",
    "date in three columns": """\
Year,Month,Day,Product,Price,Quantity
2024,3,18,A,2,3
2024,March,24,A,4,1
""",
    "year and week": "Jahr;KW;Artikel;Preis;Absatz\n2024;12;A;2,50;4\n",
    "market data": "Time,UPC,Sales,Unit Sales\nWeek Ending 03-24-24,A,$10,4\n",
    "week's last day": "Week Ending,Item No.,Avg Price,Units Sold\n45375,A,2.5,4\n",
    "both ends of the week": "week_end,week_start,sku,price,qty\n2024-03-24,2024-03-18,A,2.5,4\n",
    "wholesaler": "Week,Item Number,Bottle Retail,Bottles Sold,Volume Sold\n45369,A,2.5,4,3\n",
    "printed report": """\
Date,SKU,Price,Qty
,code,EUR,pcs
2024-03-18,A,2,3
2024-03-24,A,4,1
Average,,3,2
Rows:,2
2024-05-05 10:00
2024-05-05,,,Page 1
""",
    "database client": """\
 sale_date  | sku | price | qty
------------+-----+-------+-----
 2024-03-18 | A   |  2.00 |   3
 2024-03-24 | A   |  4.00 |   1
(2 rows)
""",
    "Russian till": "Дата;Товар;Цена;Количество\n18.03.2024;A;2,00;3\n24.03.2024;A;4,00;1\n",
    "Japanese till": "日付,商品,単価,数量\n2024年3月18日,A,¥2,3\n2024年3月24日,A,¥4,1\n",
    "subtotals": """\
Date,Product,Quantity,Total
2024-03-18,A,3,6
2024-03-18,Subtotal,3,6
2024-03-24,A,1,4
,A Total,4,10
Grand Total,,4,10
""",
}


@pytest.mark.parametrize("name", EXPORTS)
def test_an_export_needs_no_options(shop, name):
    report = shop.load(EXPORTS[name])
    assert str(report.sales.first_week) == "2024-03-18"
    assert (shop.weekly(), shop.weekly("price")) == ({"A": [4]}, {"A": [2.5]})


REFUSED = {
    "week,sku,price,weekly_sales\n2024-03-18,A,2,1\n": "--column units=weekly_sales",
    "date,sku,price,Gross sales\n2024-03-18,A,2,4.50\n": "units=HEADER",
    "date,sku,price,SalesChannel\n2024-03-18,A,2,web\n": "units=HEADER.*--one-unit-per-row",
    "date,sku,net price,gross price,qty\n2024-03-18,A,2,3,1\n": "price='net price' or .*'gross",
    "date,sku,price_a,price_b,qty\n2024-03-18,A,2,3,1\n": "price=price_a or --column price=price_b",
    "date,sku,price,price,qty\n2024-03-18,A,2,3,1\n": "price='#3' or --column price='#4'",
    "date,sku,purchase price,qty\n2024-03-18,A,2,1\n": "no price column",
    "date,sku,Amount,qty\n2024-03-18,A,2,1\n": "add --column revenue=Amount.*price=Amount",
    "week,sku,price,units\n12,A,2,1\n": "--column year=HEADER",
    "year,period,sku,price,units\n2024,3,A,2,1\n": "If it numbers weeks, add --column week=period",
    "year,month,week,sku,price,units\n"
    + "".join(f"2024,{m},{w},A,2,1\n" for m in "123" for w in "12"): "weeks of each month",
    HEADER + "2024-03-18,A,2,1\nsoon,A,two,one\n": "row 3",
    HEADER + "2024-13-01,A,x,y\n2024-03-18,A,2,1\n": "row 2",
    "sku,price,2024-03-04,2024-03-11,2024-03-18\nA,2,1,1,1\n": "Unpivot",
    "week,sku,current_price,price,units,reason\n2024-03-18,A,2,2,1,x\n": "a prices file",
    "week,sku,price,units,units_mean,units_low,units_high\n2024-03-18,A,2,1,1,1,1\n": "a forecast",
}


@pytest.mark.parametrize("content", REFUSED)
def test_what_cannot_be_known_is_refused_with_the_way_out(shop, content):
    with pytest.raises(InputError, match=REFUSED[content]):
        shop.load(content)


def test_a_first_row_of_data_is_not_lost_as_a_header(shop):
    columns = {"week": "#1", "sku": "#2", "price": "#3", "units": "#4"}
    with pytest.raises(InputError, match="no header"):
        shop.load(every(7, "2024-03-18", 3), columns=columns)


def rows(header, *lines):
    return header + "\n" + "".join(f"2024-03-{18 + n},{line}\n" for n, line in enumerate(lines))


DOUBTS = {
    "--column price='Discounted Price' takes": rows(
        "date,sku,Price,Discounted Price,qty", "A,2,1,1"
    ),
    "--column price=unit_price takes": rows("date,sku,price,unit_price,qty", "A,4,2,2"),
    "--column price=NewPrice confirms": rows("date,sku,NewPrice,qty", "A,2,1"),
    "'Discount %' was not taken off": rows("date,sku,price,qty,Discount %", "A,2,1,10"),
    "use --column revenue=price": rows("date,sku,price,qty", "A,2,1", "A,10,5", "A,6,3", "A,2,1"),
    "use --column cost=": rows("date,sku,price,qty,cost", "A,2,1,1", "A,2,5,5", "A,2,9,9"),
    "such as 299 for 'A'": rows("date,sku,price,qty", *["A,2.99,1"] * 5, "A,299,1"),
    "If they are returns": rows("date,sku,price,qty", "A,2,3", "A,-2,1"),
    "promo=FEATURE+DISPLAY may": rows("date,sku,price,qty,FEATURE,DISPLAY", "A,2,1,0,1"),
    "use --column price=Total": rows("date,sku,Total,qty", "A,2,1", "A,2,5", "A,1.9,9"),
    "not read from 'sold_price'": rows("date,sku,total_price,sold_price,qty", "A,2,3,1"),
    "written in $ and €": rows("date,sku,price,qty", "A,$2,1", "A,€2,1"),
    "written in EUR and GBP": rows("date,sku,price,qty,Currency", "A,2,1,EUR", "A,2,1,GBP"),
    "--column cost='Bottle Cost' may": rows("date,sku,price,qty,Bottle Cost", "A,2,1,1"),
    "use --skip-sku Total": rows("date,sku,price,qty", "A,2,1", "Total,2,1"),
    "--year-start YEAR=DATE": "Fiscal Year,Week,sku,price,qty\n2024,3,A,2,1\n",
    "14 days apart": "week,sku,price,units\n" + every(14, "2024-03-18", 5),
    "--column sku='Shop SKU' takes": rows("date,Product title,Shop SKU,price,qty", "Mug,A,2,1"),
    "shortened long codes": rows("date,sku,price,qty", "4.00638E+12,2,1"),
    "75% of the rows have no sku": rows("date,sku,price,qty", "A,2,1", *[",2,1"] * 3),
    "--column location=Channel+Region": "week,sku,price,units,Channel,Region\n"
    + every(7, "2024-03-18", 3, "A,2,1,web,N")
    + every(7, "2024-03-18", 3, "A,2,1,shop,S"),
}


@pytest.mark.parametrize("warning", DOUBTS)
def test_a_second_reading_gets_one_warning(shop, warning):
    (given,) = shop.load(DOUBTS[warning]).warnings
    assert warning in given


ORDERS = """\
Name,Financial Status,Created at,Location,Lineitem sku,Lineitem price,Lineitem quantity
#1,paid,2024-03-18,Main,A,2,1
#1,,2024-03-18,,B,2,2
#2,voided,2024-03-19,Main,A,2,9
#2,,2024-03-19,,B,2,9
#3,paid,2024-03-24,,B,2,4
#3,,2024-03-24,,A,2,8
"""


@pytest.mark.parametrize("chunk_rows", [3, 100])
def test_an_order_s_first_line_speaks_for_the_others(shop, monkeypatch, chunk_rows):
    monkeypatch.setattr("pricecycle.ingest.formats.columnar.CHUNK_ROWS", chunk_rows)
    report = shop.load(pd.read_csv(io.StringIO(ORDERS)))
    assert report.set_aside == {"cancelled or refunded": 2}
    assert shop.weekly() == {"A": [8], "A@Main": [1], "B": [4], "B@Main": [2]}


def test_parquet_may_hold_periods_and_other_extension_types(shop):
    weeks = pd.period_range("2024-03-18", periods=2, freq="W")
    bands = pd.interval_range(0, 2)
    rows = pd.DataFrame({"week": weeks, "sku": "A", "price": 2, "units": 3, "band": bands})
    summary = shop.load(rows.to_parquet()).sales
    assert (str(summary.first_week), summary.units) == ("2024-03-18", 6)


def test_columns_can_be_joined_or_left_out(shop):
    header = "y,w,sku,price,units,channel,area,ad,shelf,cost\n"
    content = header + "2024,20,A,2,1,web,N,0,1,?\n2024,21,A,2,1,web,N,0,,?\n"
    columns = {"week": "y+w", "location": "channel+area", "promo": "ad+shelf", "cost": ""}
    shop.load(content, columns=columns)
    assert shop.weekly("promo") == {"A@web / N": [True, False]}


def test_a_mistyped_header_gets_a_suggestion(shop):
    with pytest.raises(InputError, match="Did you mean --column units=units"):
        shop.load(HEADER + every(7, "2024-03-18", 2), columns={"units": "unitz"})


def test_with_no_quantity_each_row_can_be_one_unit(shop):
    content = rows("date,item,price", "A,2", "A,2", "A,-2", "A,4", "B,1", "B,1", "B,1")
    report = shop.load(content, one_unit_per_row=True, absent=Absent.ZERO)
    assert report.sales.units == 5
    assert shop.weekly("price") == {"A": [3], "B": [1]}
