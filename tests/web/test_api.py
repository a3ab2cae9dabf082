"""The API answers as the commands do."""

import io
import json
import os
import subprocess
import sys

import pandas as pd
import pytest
import schemathesis
from hypothesis import HealthCheck, Phase, given, settings

from tests.support.cli import start
from tests.support.reference import ROOT
from tests.support.web import App, shop_sales

V1 = "/api/v1"


def test_a_week_gives_the_commands_json(engine, store_url, cli):
    app = App(engine)
    ann, bo = app.client("ann", "analyst"), app.client("bo", "approver")
    sales = shop_sales().rename(columns={"units": "Moved"}).to_csv(index=False)
    upload = {"files": {"files": ("../../w1.csv", sales)}}
    refused = ann.post(f"{V1}/imports/sales", **upload)
    assert (refused.status_code, refused.json()["detail"][:8]) == (422, "w1.csv: ")
    options = {"options": json.dumps({"columns": {"units": "Moved"}})}
    assert ann.post(f"{V1}/imports/sales", data=options, **upload).json()["series"] == 6
    assert ann.post(f"{V1}/runs").status_code == 202

    assert bo.get(f"{V1}/runs/1/export").status_code == 409
    price = {"sku": "TEA", "location": "2", "price": 10.2}
    assert ann.post(f"{V1}/runs/1/override", json={"prices": [price]}).json()["run_id"] == 2
    assert bo.post(f"{V1}/runs/2/approve").json()["approved_by"] == "bo"
    assert bo.post(f"{V1}/runs/1/approve").status_code == 409
    assert bo.get(f"{V1}/runs/3").status_code == 404

    db = ("--db", store_url)
    for path, command in {
        "runs": ("runs", "list"),
        "runs/2": ("runs", "show", 2),
        "runs/2/explain?sku=TEA&location=2": ("explain", 2, "TEA", "--location", 2),
        "imports": ("import", "list"),
    }.items():
        assert bo.get(f"{V1}/{path}").json() == cli(*command, "--json", *db).json
    cli("export", 2, "--out", "p.csv", *db)
    exported = pd.read_csv(io.BytesIO(bo.get(f"{V1}/runs/2/export").content))
    pd.testing.assert_frame_equal(exported, pd.read_csv("p.csv"))
    assert bo.get(f"{V1}/imports").json()[0]["files"] == ["w1.csv"]
    ways = [(one["via"], one["action"]) for one in bo.get(f"{V1}/audit?run_id=2").json()]
    assert ways[:3] == [("API", "export"), ("command line", "export"), ("API", "approve")]

    first = bo.get(f"{V1}/runs?limit=1")
    last = bo.get(first.links["next"]["url"])
    assert ([first.json()[0]["run_id"], last.json()[0]["run_id"]], last.links) == ([2, 1], {})
    for odd in ("runs/1/line?sku=%00", "audit?by=a%00", "runs/99999999999999999999"):
        assert bo.get(f"{V1}/{odd}").status_code in (404, 422)


def test_nothing_that_is_sent_names_a_path(app, tmp_path):
    admin, table = app.client("root", "admin"), tmp_path / "floors.csv"
    table.write_text("sku,min_price\nTEA,3\n")
    for name in (table, "floors.csv"):
        refused = admin.put(f"{V1}/rules", json={"toml": f"[[rule]]\ntable = '{name}'"})
        assert "attach a file" in refused.json()["detail"]
    sent = {"toml": "[[rule]]\ntable = 'floors.csv'", "tables": {"floors.csv": "sku,mxn\nTEA,3"}}
    assert admin.put(f"{V1}/rules", json=sent).json()["detail"].startswith("floors.csv: in the")
    sent["tables"]["floors.csv"] = table.read_text()
    assert admin.put(f"{V1}/rules", json=sent).status_code == 200
    assert admin.get(f"{V1}/rules").json()["rules"]["rule"][0]["name"] == "floors, row 2"
    assert admin.put(f"{V1}/rules", json=sent | {"based_on": 0}).status_code == 409

    options = {"options": json.dumps({"set_aside": str(tmp_path / "out.csv")})}
    refused = admin.post(f"{V1}/imports/skus", files={"files": ("s.csv", "sku\nA")}, data=options)
    assert "unknown key" in refused.json()["detail"]


def test_an_upload_has_a_limit_and_a_token_can_be_revoked(app, tmp_path):
    small = App(app.site.engine, upload_mb=0.01)
    ann = small.client("ann", "analyst")
    large = ann.post(f"{V1}/imports/skus", files={"files": ("s.csv", "x" * 20_000)})
    assert (large.status_code, "limit of 0.01 MB" in large.text) == (413, True)
    secret = ann.headers["Authorization"].split()[1]
    stored = b"".join(f.read_bytes() for f in tmp_path.glob("pricecycle.db*"))
    assert b"analyst" in stored
    assert secret.encode() not in stored
    assert ann.delete(f"{V1}/tokens/1").status_code == 200
    assert ann.get(f"{V1}/runs").status_code == 401


@pytest.mark.slow
def test_the_example_script_on_a_real_server(app, tmp_path, monkeypatch):
    """The run is in a process of its own here."""
    shop_sales().to_csv(tmp_path / "sales.csv", index=False)
    monkeypatch.setenv("PRICECYCLE_TOKEN", app.token("script", "approver"))
    with start("serve", "--port", 0, cwd=tmp_path) as server:
        try:
            monkeypatch.setenv("PRICECYCLE_URL", server.stdout.readline().split()[-1])
            script = [sys.executable, ROOT / "examples/api/week.py", "sales.csv", "out.csv"]
            subprocess.run([*script, "--approve"], cwd=tmp_path, check=True, timeout=300)
        finally:
            server.terminate()
        assert server.stderr.read() == ""
    changes = pd.read_csv(tmp_path / "out.csv")
    assert (len(changes), (changes["price"] > changes["current_price"]).all()) == (6, True)


@pytest.fixture
def schema(app):
    app.price()
    found = schemathesis.openapi.from_asgi(f"{V1}/openapi.json", app.asgi)
    return found, {"Authorization": f"Bearer {app.token('root', 'admin')}"}


@pytest.mark.slow
def test_schemathesis_finds_no_fault(schema):
    """PRICECYCLE_EXAMPLES sets how many requests each operation gets."""
    found, headers = schema
    # A request that fits the schema may still name a SKU that does not exist, or an empty file.
    lenient = [schemathesis.checks.positive_data_acceptance]

    for each in found.get_all_operations():
        operation = each.ok()

        @given(operation.as_strategy())
        @settings(
            max_examples=int(os.environ.get("PRICECYCLE_EXAMPLES", 3)),
            phases=[Phase.generate],
            suppress_health_check=list(HealthCheck),
        )
        def holds(case):
            if "run" in (case.path_parameters or {}) and len(case.path_parameters["run"]) % 4:
                case.path_parameters["run"] = "latest"
            case.call_and_validate(headers=headers, excluded_checks=lenient)

        holds()
