"""Every route, with no login and with every role. A route that is not listed here fails."""

import pytest
from fastapi.routing import iter_route_contexts

from pricecycle.web.guard import PUBLIC

ROLES = ["viewer", "analyst", "approver", "admin"]
FILE = ("sales.csv", b"sku,price\nTEA,10.5\n")
PRICES = {"json": {"prices": [{"sku": "TEA", "location": "2", "price": 10.5}]}}
LINE = {"data": {"line": "sku=TEA&location=2", "price": "10.5"}}
RULES = {"json": {"toml": "horizon_weeks = 2"}}
ARMS = {"files": {"file": FILE}, "data": {"first": "x", "last": "x"}}
OWN, ALL = True, False

# The least role, whether one that is limited to Drinks may, and what to send.
API = {
    "GET /imports": ("viewer", OWN),
    "POST /imports/{kind}": ("analyst", ALL, {"files": {"files": FILE}}),
    "POST /imports/{kind}/preview": ("analyst", ALL, {"files": {"files": FILE}}),
    "POST /imports/{kind}/set-aside": ("analyst", ALL, {"files": {"files": FILE}}),
    "POST /imports/{import_id}/undo": ("analyst", ALL),
    "GET /categories": ("viewer", OWN),
    "POST /merges": ("analyst", ALL, {"json": {}}),
    "GET /rules": ("viewer", OWN),
    "PUT /rules": ("admin", ALL, RULES),
    "DELETE /rules": ("admin", ALL),
    "GET /rules/versions": ("viewer", OWN),
    "POST /rules/check": ("viewer", ALL),
    "POST /rules/what-if": ("admin", ALL, RULES),
    "GET /runs": ("viewer", OWN),
    "POST /runs": ("analyst", OWN),
    "GET /runs/{run}": ("viewer", OWN),
    "POST /runs/{run}/cancel": ("analyst", ALL),
    "POST /runs/{run}/retry": ("analyst", ALL),
    "GET /runs/{run}/categories": ("viewer", OWN),
    "GET /runs/{run}/skus": ("viewer", OWN),
    "GET /runs/{run}/lines": ("viewer", OWN),
    "GET /runs/{run}/line": ("viewer", OWN),
    "GET /runs/{run}/explain": ("viewer", OWN),
    "GET /runs/{run}/analysis": ("viewer", ALL),
    "GET /runs/{run}/verify": ("viewer", ALL),
    "GET /runs/{run}/diff/{other}": ("viewer", ALL),
    "GET /runs/{run}/remarks": ("viewer", OWN),
    "POST /runs/{run}/notes": ("analyst", OWN, {"json": {"note": "Hm"}}),
    "POST /runs/{run}/preview": ("analyst", OWN, PRICES),
    "POST /runs/{run}/override": ("analyst", OWN, PRICES),
    "POST /runs/{run}/override-file": ("analyst", OWN, {"files": {"file": FILE}}),
    "POST /runs/{run}/keep": ("analyst", OWN, {"json": {"lines": [{"sku": "TEA"}]}}),
    "POST /runs/{run}/hand-over": ("analyst", OWN),
    "POST /runs/{run}/send-back": ("approver", OWN, {"json": {"note": "No"}}),
    "POST /runs/{run}/approve": ("approver", OWN),
    "POST /runs/{run}/withdraw": ("approver", ALL),
    "GET /runs/{run}/export": ("approver", OWN),
    "GET /runs/{run}/report": ("viewer", ALL, {"run": "99"}),
    "GET /experiments": ("viewer", OWN),
    "POST /experiments": ("admin", ALL, {"json": {"name": "e"}}),
    "POST /experiments/{name}/import": ("admin", ALL, ARMS),
    "GET /experiments/{name}/result": ("viewer", ALL),
    "POST /experiments/{name}/stop": ("admin", ALL),
    "POST /experiments/{name}/remove": ("admin", ALL),
    "GET /status": ("viewer", OWN),
    "GET /gain": ("viewer", ALL),
    "GET /health": ("viewer", OWN),
    "GET /audit": ("viewer", OWN),
    "GET /schedules": ("viewer", OWN),
    "POST /schedules": ("admin", ALL, {"json": {"name": "w", "cron": "0 3 * * 1"}}),
    "DELETE /schedules/{name}": ("admin", ALL),
    "GET /account": ("viewer", OWN),
    "GET /users": ("admin", ALL),
    "POST /users": ("admin", ALL, {"json": {"name": "new", "role": "admin"}}),
    "PUT /users/{name}": ("admin", ALL, {"json": {"role": "admin"}}),
    "DELETE /users/{name}": ("admin", ALL),
    "POST /users/{name}/invitation": ("admin", ALL),
    "POST /users/{name}/tokens": ("admin", ALL),
    "DELETE /tokens/{token_id}": ("admin", ALL),
    "GET /policy": ("viewer", OWN),
    "PUT /policy": ("admin", ALL, {"json": {"second_approver": False}}),
}
PAGES = {
    **dict.fromkeys(("GET /", "GET /health", "GET /account", "GET /audit"), ("viewer", OWN)),
    **dict.fromkeys(("GET /jobs/{job_id}", "GET /jobs/{job_id}/file"), ("viewer", OWN)),
    **dict.fromkeys(("POST /sign-out", "POST /account/password"), ("viewer", OWN)),
    "GET /static/plotly.js": ("viewer", OWN),
    "GET /gain": ("viewer", ALL),
    "GET /experiments": ("viewer", OWN),
    "GET /experiments/result": ("viewer", ALL),
    "POST /experiments/import": ("admin", ALL, ARMS),
    **{f"POST /experiments{what}": ("admin", ALL) for what in ("", "/stop", "/remove")},
    "GET /data": ("viewer", OWN),
    "POST /data/uploads": ("analyst", ALL, {"files": {"files": FILE}, "data": {"kind": "skus"}}),
    "POST /data/uploads/{job_id}": ("analyst", ALL),
    "POST /data/imports/{import_id}/undo": ("analyst", ALL),
    "POST /data/merges": ("analyst", ALL, {"data": {"old": "a", "new": "b"}}),
    "GET /runs": ("viewer", OWN),
    "POST /runs": ("analyst", OWN),
    "POST /runs/{run}/cancel": ("analyst", ALL),
    "POST /runs/{run}/retry": ("analyst", ALL),
    **{
        f"GET /runs/{{run}}{tab}": ("viewer", OWN)
        for tab in ("", "/prices", "/line", "/activity", "/publish", "/news")
    },
    "GET /runs/{run}/analysis": ("viewer", ALL),
    "GET /runs/{run}/compare": ("viewer", ALL),
    "POST /runs/{run}/preview": ("analyst", OWN, LINE),
    "POST /runs/{run}/override": ("analyst", OWN, LINE),
    "POST /runs/{run}/override-file": ("analyst", OWN, {"files": {"file": FILE}}),
    "POST /runs/{run}/notes": ("analyst", OWN),
    "POST /runs/{run}/hand-over": ("analyst", OWN),
    "POST /runs/{run}/send-back": ("approver", OWN),
    "POST /runs/{run}/approve": ("approver", OWN),
    "POST /runs/{run}/withdraw": ("approver", ALL),
    "POST /runs/{run}/export": ("approver", OWN),
    "POST /runs/{run}/report": ("viewer", ALL, {"run": "99"}),
    "GET /rules": ("viewer", OWN),
    "GET /rules/versions": ("viewer", OWN),
    "POST /rules/clear": ("admin", ALL),
    "GET /rules/edit": ("admin", ALL),
    "POST /rules/edit": ("admin", ALL),
    "GET /schedules": ("viewer", OWN),
    "POST /schedules": ("admin", ALL),
    "POST /schedules/remove": ("admin", ALL),
    "GET /users": ("admin", ALL),
    "POST /users": ("admin", ALL, {"data": {"role": "admin"}}),
    "POST /users/change": ("admin", ALL, {"data": {"role": "admin"}}),
    **{f"POST /users/{what}": ("admin", ALL) for what in ("invite", "remove", "policy")},
    "POST /tokens": ("admin", ALL, {"data": {"name": "other"}}),
    "POST /tokens/{token_id}/revoke": ("admin", ALL),
}
ROUTES = PAGES | {route.replace(" ", " /api/v1"): needs for route, needs in API.items()}
NAMES = {"run": 1, "other": 1, "kind": "skus", "name": "other", "job_id": "x"}
NAMES |= {"import_id": 99, "token_id": 99}


def test_every_route_is_listed_or_public(app):
    routes = iter_route_contexts(app.asgi.routes)
    found = {(method, route.path_format) for route in routes for method in route.methods}
    assert {f"{method} {path}" for method, path in found if path not in PUBLIC} == set(ROUTES)


@pytest.mark.parametrize("who", [None, *ROLES, "limited"])
def test_each_route_admits_its_role_and_no_lower(app, who):
    role, limits = ("approver", ["Drinks"]) if who == "limited" else (who, [])
    client, wrong = app.price().client(role and "ann", role, *limits), {}
    for route, (least, by_category, *more) in ROUTES.items():
        (method, path), sent = route.split(), dict(*more)
        path = path.format(**NAMES | {"run": sent.pop("run", 1)})
        answer = client.request(method, path, params={"sku": "TEA", "location": "2"}, **sent)
        if not role:
            right = answer.status_code == 401 or "/sign-in" in answer.headers.get("location", "")
        elif ROLES.index(role) < ROLES.index(least) or (limits and not by_category):
            right = answer.status_code == 403
        else:
            right = answer.status_code < 500 and answer.status_code not in (401, 403)
        if not right:
            wrong[route] = answer.status_code
    assert wrong == {}
