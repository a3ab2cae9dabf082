"""The app in this process: called directly, or served on loopback."""

import re
import socket
import threading
from contextlib import contextmanager

import pandas as pd
import uvicorn
from fastapi.testclient import TestClient

from pricecycle import services
from pricecycle.ingest.options import ImportOptions
from pricecycle.records.users import UserRole
from pricecycle.rules.files.forms import parse_rules
from pricecycle.services.desk import Actor, Desk
from pricecycle.web.app import create_app
from pricecycle.web.settings import WebSettings
from pricecycle.web.site import Site
from tests.support.shops import straight_sales

PASSWORD = "correct horse"
RULES = {"demand": "paper", "horizon_weeks": 2}


def shop_sales():
    """At a cost of 2, each sells best at 11.00. Today's price is 10.00."""
    kinds = {"TEA": "Drinks", "CUP": "Crockery"}
    return pd.concat(
        straight_sales(sku, cost=2, category=category, location=location)
        for sku, category in kinds.items()
        for location in ("2", "12", "100")
    )


class App:
    def __init__(self, engine, **settings):
        self.root = Desk(engine, Actor("root"))
        self.site = Site(engine, WebSettings(**settings), lambda desk: [])
        self.asgi = create_app(self.site)

    def price(self, sales=None, **rules):
        sales = shop_sales() if sales is None else sales
        services.imports.import_files(self.root, "sales", [sales], ImportOptions())
        services.rules.set_rules(self.root, parse_rules(RULES | rules))
        services.cycles.run_here(self.root, processes=1)
        return self

    def add(self, name, role, *categories, password=None):
        services.users.add_user(self.root, name, UserRole(role), categories, password)

    def token(self, name, role, *categories):
        self.add(name, role, *categories)
        return services.users.make_token(self.root, name)["token"]

    def client(self, name=None, role=None, *categories):
        """With a token, which pages take too."""
        headers = {"Authorization": f"Bearer {self.token(name, role, *categories)}"} if name else {}
        return TestClient(self.asgi, headers=headers, follow_redirects=False)


def submit(client, page, action=None, **fields):
    """Send a form with the token that the page holds."""
    token = re.search(r'name="csrf" value="(\w+)"', client.get(page).text)[1]
    return client.post(action or page, data={"csrf": token, **fields})


@contextmanager
def serving(asgi):
    with socket.create_server(("127.0.0.1", 0)) as listener:
        server = uvicorn.Server(uvicorn.Config(asgi, log_config=None, lifespan="off"))
        thread = threading.Thread(target=server.run, args=([listener],))
        thread.start()
        try:
            yield f"http://127.0.0.1:{listener.getsockname()[1]}"
        finally:
            server.should_exit = True
            thread.join()
