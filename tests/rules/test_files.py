"""Reading rules: the stored form, tables, limits, and errors that name the fix."""

import subprocess
import sys
from decimal import Decimal

import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from pricecycle.errors import InputError
from pricecycle.rules.files import forms
from pricecycle.rules.files.faults import known_keys
from pricecycle.rules.files.forms import (
    load_rules,
    parse_rules,
    rules_from_json,
    rules_to_json,
    rules_to_toml,
)
from pricecycle.rules.schema import Rule, Rules


@pytest.fixture
def load(tmp_path):
    def load(text, **tables):
        for name, content in tables.items():
            (tmp_path / f"{name}.csv").write_text(content)
        (tmp_path / "rules.toml").write_text(text, encoding="utf-8")
        return load_rules(tmp_path / "rules.toml")

    return load


def test_an_empty_file_is_no_rules(load):
    assert load("") == Rules()


def test_the_first_stored_form_still_opens():
    rules = rules_from_json(
        '{"horizon_weeks":8,"lead_weeks":0,"objective":null,"demand":"adjusted","caution":1.0,'
        '"stock_weeks":null,"currency_decimals":2,"rule":[{"name":"a","sku":["1"],'
        '"from":"2027-03-01","endings":["0.99"],"max_change":"15%","promotion":["1","2"]}]}'
    )
    assert rules.rule[0].max_change.of(Decimal(10)) == Decimal("1.5")
    assert str(rules.rule[0].start) == "2027-03-01"


def test_the_schema_and_loading_import_nothing_heavy():
    code = "import sys, pricecycle.rules.files.forms; print({'numba', 'pandas'} & {*sys.modules})"
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "set()\n"


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("[[rule]]\nname = 'x'\nmax_chnge = 1", 'rule "x": unknown key "max_chnge".*`max_change`'),
        ("horizon = 4", "`horizon_weeks`"),
        ("[[rule]]\nhorizon_weeks = 4", "above the first"),
        ("min_price = 4", "belongs in a rule"),
        ("[rule]\nmin_price = 4", "double brackets"),
        ("[[rule]]\nmax_change = 15%", "line 2.*need quotes"),
        ("[[rule]]\n[[rule]]\nmin_price = -1", "rule 2: min_price = -1: .*negative"),
        ("[[rule]]\nmin_price = nan", "min_price"),
        ("[[rule]]\nmin_price = 1e999999999", "min_price"),
        ("[[rule]]\nmin_margin = '100%'", "below 100%"),
        ("[[rule]]\npromotion = ['10%', 2]", "same kind"),
        ("[[rule]]\nfrom = 2027-03-02\nuntil = 2027-03-01", "swap"),
        ("[[rule]]\nfrom = 20270302", "must be a date"),
        ("[[rule]]\nsku = []", "empty"),
        ("[[rule]]\nabove = 'A'", "needs `below`"),
        ("[[rule]]\nzone = ['x', 'y']", "location = "),
        ("[[rule]]\nendings = [0.995]", "currency_decimals"),
        ("horizon_weeks = 100000", "156"),
        ("horizon_weeks = 2\nlead_weeks = 2", "nothing to plan"),
        pytest.param("a = " + "[" * 5000 + "]" * 5000, "nest|valid TOML", id="deep"),
        pytest.param("a = " + "9" * 5000, "rules.toml", id="long number"),
    ],
)
def test_a_fault_is_named_with_its_file_and_fix(load, text, words):
    with pytest.raises(InputError, match=words) as raised:
        load(text)
    assert "rules.toml" in str(raised.value)


def test_limits_on_size(load, monkeypatch):
    with pytest.raises(InputError, match="at most 16 MB"):
        load("#" * (forms.MAX_FILE_BYTES + 1))
    with pytest.raises(InputError, match="table of rules may be at most 16 MB"):
        load("[[rule]]\ntable = 't.csv'", t="sku,min_price\n" + "A,1\n" * 2**22)
    with pytest.raises(InputError, match="dots in it"):
        load("a" + ".a" * 100_000 + " = 1")
    with pytest.raises(InputError, match="at most 200,000 rules"):
        load("[[rule]]\n" * 1_000_000)
    monkeypatch.setattr(forms, "MAX_RULES", 2)
    with pytest.raises(InputError, match="at most 2 rules"):
        load("[[rule]]\ntable = 't.csv'", t="sku,min_price\nA,1\nB,1\nC,1\n")


def test_each_row_of_a_table_is_a_rule_that_is_stored_whole(load):
    rules = load(
        "[[rule]]\nname = 'floors'\ntable = 't.csv'\nmax_price = 9\npriority = 2",
        t="SKU;Min price;max_price;frozen\n007;4,99;;\nA|B;5;8;yes\n",
    )
    first, second = rules_from_json(rules_to_json(rules)).rule
    assert (first.name, first.sku, first.priority) == ("floors, row 2", ("007",), 2)
    assert (first.min_price, first.max_price) == (Decimal("4.99"), 9)
    assert (second.sku, second.max_price, second.frozen) == (("A", "B"), 8, True)


@pytest.mark.parametrize(
    ("table", "words"),
    [
        ("sku,min_prize\nA,1\n", "t.csv.*`min_price`"),
        ("sku,min_price\nA,1\nB,x\n", "t.csv, row 3: min_price"),
        ("sku,min_price\nA,1\n,2\n", "row 3.*select everything"),
        ("sku,min_price\n", "no rows"),
        ('sku,min_price\nA,"1,299"\n', '"1,299" can be read in more than one way'),
        ("sku,min_price,from\nA,1,01/03/2027\n", "like 2027-03-01"),
    ],
)
def test_a_fault_in_a_table_names_its_row(load, table, words):
    with pytest.raises(InputError, match=words):
        load("[[rule]]\ntable = 't.csv'", t=table)


def test_a_table_is_read_as_a_european_spreadsheet_saves_it(load):
    table = (
        "sku;min_price;max_price;max_change;from;until\nA;4,99 €;1.299;7,5 %;01/03/2027;14/03/2027"
    )
    (rule,) = load("[[rule]]\rtable = 't.csv'", t=table).rule
    assert (rule.min_price, rule.max_price, str(rule.max_change)) == (Decimal("4.99"), 1299, "7.5%")
    assert (str(rule.start), str(rule.until)) == ("2027-03-01", "2027-03-14")


def test_a_workbook_is_read_unless_a_cell_could_be_a_percentage(load, tmp_path):
    table = pd.DataFrame(
        {"sku": [12], "min_price": [0.1 + 0.2], "from": pd.Timestamp("2027-03-01")}
    )
    table.to_excel(tmp_path / "t.xlsx", index=False)
    (rule,) = load("[[rule]]\ntable = 't.xlsx'").rule
    assert (rule.sku, rule.min_price, str(rule.start)) == (("12",), Decimal("0.3"), "2027-03-01")
    table.assign(min_margin=0.2).to_excel(tmp_path / "t.xlsx", index=False)
    with pytest.raises(InputError, match="money or a percentage"):
        load("[[rule]]\ntable = 't.xlsx'")


_scalars = st.one_of(
    st.integers(-3, 200),
    st.floats(),
    st.decimals(0, 50, places=2),
    st.booleans(),
    st.dates(),
    st.text(max_size=6),
    st.integers(-120, 120).map("{}%".format),
)
_values = _scalars | st.lists(_scalars, max_size=3)
_blocks = st.dictionaries(st.sampled_from(known_keys(Rule)), _values, max_size=2)


@settings(max_examples=200)
@given(_blocks, st.dictionaries(st.sampled_from(known_keys(Rules)), _values, max_size=1))
def test_any_data_is_refused_clearly_or_survives_both_forms(tmp_path_factory, block, top):
    try:
        rules = parse_rules({"rule": [block], **top})
    except InputError:
        return
    path = tmp_path_factory.getbasetemp() / "shown.toml"
    path.write_text(rules_to_toml(rules), encoding="utf-8")
    assert load_rules(path) == rules == rules_from_json(rules_to_json(rules))
