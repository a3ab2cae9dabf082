"""Imports point one way: workers, then platform, then solver."""

import ast
import re
import subprocess
import sys
from graphlib import TopologicalSorter

import pytest

from tests.support.reference import ROOT

QUEUE = {"celery", "kombu", "redis", "flower", "pricecycle_workers"}
TABLES = {"pandas", "pyarrow", "sqlalchemy", "alembic", "psycopg"}
READERS = {"formats", "values", "columns", "tables", "options", "limits", "lookahead"}


def imports(folder):
    """Each (file, module) that the source under `folder` imports, inside functions too."""
    files = sorted((ROOT / folder).rglob("*.py"))
    assert files
    for file in files:
        for node in ast.walk(ast.parse(file.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Import):
                yield from ((file, alias.name) for alias in node.names)
            elif isinstance(node, ast.ImportFrom):
                yield from ((file, f"{node.module}.{alias.name}") for alias in node.names)


@pytest.mark.parametrize(
    ("folder", "forbidden"),
    [
        ("solver", {"pricecycle", "pricecycle_migrations", *QUEUE, *TABLES}),
        ("platform", QUEUE),
        # A released migration must keep working whatever becomes of the models.
        ("migrations", {"pricecycle", "qcasm", *QUEUE}),
    ],
)
def test_imports_point_one_way(folder, forbidden):
    wrong = [(file, name) for file, name in imports(folder) if name.split(".")[0] in forbidden]
    assert wrong == []


def test_rules_import_no_solver():
    names = {name for _, name in imports("platform/pricecycle/rules")}
    assert all(n.startswith("qcasm.arrays.") for n in names if n.startswith("qcasm"))


def test_the_checker_shares_no_logic_with_what_it_checks():
    # It may know how rules and records are written down, but not what is made of them.
    allowed = ("qcasm.arrays.", "pricecycle.rules.schema.", "pricecycle.rules.amounts.")
    checked = ("qcasm", "pricecycle.rules", "pricecycle.pricing", "pricecycle.demand")
    names = {name for _, name in imports("platform/pricecycle/checking")}
    assert {n for n in names if n.startswith(checked) and not n.startswith(allowed)} == set()


@pytest.mark.parametrize("folder", ["solver/qcasm", "platform/pricecycle"])
def test_no_two_subpackages_import_each_other(folder):
    package = ROOT / folder
    rooms = {path.parent.name for path in package.glob("*/__init__.py")}

    def room(parts):
        # The half of ingest that reads files lies below the store, so that rules can be tables.
        reads = parts[0] == "ingest" and parts[1].removesuffix(".py") in READERS
        return "readers" if reads else parts[0]

    needs = {name: set() for name in (*rooms, "readers")}
    for file, name in imports(folder):
        top, *parts = f"{name}..".split(".")
        ours, theirs = room(file.relative_to(package).parts), room(parts)
        if top == package.name and ours in needs and theirs in needs and ours != theirs:
            needs[ours].add(theirs)
    assert set(TopologicalSorter(needs).static_order()) == set(needs)


@pytest.mark.parametrize("folder", ["platform/pricecycle", "workers"])
def test_no_query_is_built_outside_the_store(folder):
    # Others may pass connections around, and catch the errors.
    allowed = re.compile(r"sqlalchemy\.(Connection|Engine|Row|URL|exc\.\w+)$")
    sql = ("sqlalchemy", "pricecycle.store.models")
    found = {(f, n) for f, n in imports(folder) if n.startswith(sql) and not allowed.match(n)}
    for file in (ROOT / folder).rglob("*.py"):
        calls = r"connection\.(?:execute|exec_driver_sql|scalars?)\("
        found |= {(file, call) for call in re.findall(calls, file.read_text(encoding="utf-8"))}
    assert {(f, what) for f, what in found if "store" not in f.relative_to(ROOT).parts} == set()


def test_the_store_works_out_no_demand():
    names = {name for _, name in imports("platform/pricecycle/store")}
    assert not any(name.startswith("pricecycle.demand") for name in names)


def test_expected_demand_comes_from_one_function():
    # Whatever evaluates a curve or applies a season by itself would miss the neighbours' effects.
    package, found = ROOT / "platform/pricecycle", set()
    for file in package.rglob("*.py"):
        room = file.relative_to(package).parts[0]
        for node in ast.walk(ast.parse(file.read_text(encoding="utf-8"))):
            text = ast.unparse(node) if isinstance(node, ast.Call | ast.BinOp) else ""
            if isinstance(node, ast.BinOp):
                alone = re.search(r"fits\.(season|knot_units)", text)
            else:
                alone = re.match(r"([\w.]*curve[\w.()]*\.demand|demand_along|np\.interp)\(", text)
                alone = alone and re.search("curve|knot_", text)
            if alone and room != "checking":
                found.add(f"{file.name}: {text}")
    assert found == set()


@pytest.mark.parametrize("folder", ["solver", "platform", "workers"])
def test_no_two_modules_import_each_other(folder):
    """Nor by way of others, inside a function, or only for a type checker."""

    def module(file):
        return ".".join(file.relative_to(ROOT / folder).with_suffix("").parts)

    needs = {module(f).removesuffix(".__init__"): set() for f in (ROOT / folder).rglob("*.py")}
    for file, name in imports(folder):
        theirs = name if name in needs else name.rpartition(".")[0]
        if theirs in needs:
            needs[module(file).removesuffix(".__init__")].add(theirs)
    assert set(TopologicalSorter(needs).static_order()) == set(needs)


def test_the_standard_librarys_platform_is_not_hidden():
    assert not (ROOT / "platform" / "__init__.py").exists()


@pytest.mark.parametrize("command", [[], ["run"], ["import", "sales"]])
def test_help_answers_without_the_heavy_libraries(command):
    arguments = [sys.executable, "-X", "importtime", "-m", "pricecycle", *command, "--help"]
    shown = subprocess.run(arguments, capture_output=True, text=True, check=True)
    loaded = {line.rpartition("|")[2].strip() for line in shown.stderr.splitlines()}
    assert "Usage" in shown.stdout
    assert "typer" in loaded
    assert loaded & {"numba", "pandas", "numpy", "sqlalchemy", "celery"} == set()
