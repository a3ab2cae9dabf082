"""Below the command line, a message does not know how the person came in."""

import ast
import re

import pytest

from pricecycle import errors, services
from pricecycle.services.desk import Actor, Desk
from tests.support.reference import ROOT
from tests.support.shops import straight_sales

EDGE = ("cli", "commands", "local")  # `local` starts other programs, with their flags


def test_only_the_command_line_spells_a_flag():
    found = []
    for file in [*(ROOT / "platform").rglob("*.py"), *(ROOT / "workers").rglob("*.py")]:
        if set(file.relative_to(ROOT).parts) & set(EDGE):
            continue
        tree = ast.parse(file.read_text(encoding="utf-8"))
        docstrings = {id(node.value) for node in ast.walk(tree) if isinstance(node, ast.Expr)}
        for node in ast.walk(tree):
            if isinstance(node, ast.Constant) and id(node) not in docstrings:
                # Alone, it is an argument to another program.
                text = re.sub(r"^--\S*$", "", str(node.value))
                found += [f"{file.name}: {flag}" for flag in re.findall(r"(?<!\S)--[a-z-]+", text)]
    assert found == []


def test_a_gate_holds_without_the_command_line_and_errors_have_kinds(engine, tmp_path):
    from pricecycle.ingest.options import ImportOptions

    desk, out = Desk(engine, Actor("ann")), tmp_path / "prices.csv"
    services.imports.import_files(desk, "sales", [straight_sales(cost=2)], ImportOptions())
    run = services.cycles.run_here(desk, processes=1)["run_id"]
    with pytest.raises(errors.RefusedError, match="add `draft`"):
        services.exports.export(desk, run, out)
    assert not out.exists()
    with pytest.raises(errors.NotFoundError, match="no SKU"):
        services.reviews.explain(desk, run, "B")
    with pytest.raises(errors.ConflictError, match="already ended"):
        services.runs.cancel_run(desk, run)
    with pytest.raises(errors.InputError, match="no name"):
        services.decisions.approve(Desk(engine, Actor(None)), run)
    assert services.decisions.approve(desk, run)["approved_by"] == "ann"
    assert services.exports.export(desk, run, out)["approved"]
