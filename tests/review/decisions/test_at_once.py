"""People who act at the same moment, each on a connection of their own.

Every thread does its reading and planning, and only then do all of them go on to write.
"""

import threading
from concurrent.futures import ThreadPoolExecutor
from decimal import Decimal
from functools import partial

import pytest

from pricecycle.errors import InputError
from pricecycle.review.decisions import approvals
from pricecycle.review.decisions.requests import Request, Requests
from pricecycle.services import decisions
from pricecycle.services.desk import Actor, Desk
from pricecycle.store.decisions import list_approvals, standing_approvals
from pricecycle.store.engine import reading, writing
from tests.review.decisions.shop import on_both
from tests.support.cli import start


@pytest.fixture
def at_once(monkeypatch):
    def call(*actions):
        """The result of each action, or its refusal."""
        barrier, thread = threading.Barrier(len(actions), timeout=120), threading.local()

        def after_the_others(engine):
            if not vars(thread):
                thread.waited = barrier.wait()
            return writing(engine)

        with monkeypatch.context() as patch, ThreadPoolExecutor(len(actions)) as pool:
            for module in (approvals, decisions):
                patch.setattr(module, "writing", after_the_others)
            futures = [pool.submit(action) for action in actions]
        return [
            f.exception() if isinstance(f.exception(), InputError) else f.result() for f in futures
        ]

    return call


def sets(engine, who, sku, price, run="latest"):
    return partial(
        decisions.override, Desk(engine, Actor(who)), run, Requests([Request(sku, Decimal(price))])
    )


def refusals(outcomes):
    return [str(outcome) for outcome in outcomes if isinstance(outcome, InputError)]


@on_both
def test_overrides_of_one_run_all_reach_the_latest(shop, engine, at_once):
    shop.open('[[rule]]\nabove = "A"\nbelow = "B"')
    wishes = [("Ann", "A", "10.9", 1), ("Bob", "B", "10.8"), ("Cy", "C", "10.7", 1)]
    outcomes = at_once(*(sets(engine, *wish) for wish in wishes))
    assert sorted(outcome["parent_id"] for outcome in outcomes) == [1, 2, 3]
    assert [prices[0] for prices in shop.prices().values()] == [10.9, 10.8, 10.7]
    shop("verify", "latest")


@on_both
def test_of_two_prices_for_one_week_the_second_is_refused(shop, engine, at_once):
    shop.open()
    outcomes = at_once(sets(engine, "Ann", "A", "10.9"), sets(engine, "Bob", "A", "10.8"))
    [refusal] = refusals(outcomes)
    winner, price = ("Ann", 10.9) if isinstance(outcomes[1], InputError) else ("Bob", 10.8)
    assert refusal.startswith(f"{winner} overrode SKU A")
    assert shop.prices()["A"][0] == price


@on_both
def test_the_newer_of_two_runs_ends_up_approved_once(shop, engine, at_once):
    shop.open()("run")
    limits = approvals.ApprovalLimits(max_move="50%")
    people = [partial(decisions.approve, Desk(engine, Actor("Ann")), run) for run in (2, 2, 1, 1)]
    at_once(*people, *[partial(approvals.approve_within, engine, 2, limits, "schedule")] * 2)
    with reading(engine) as connection:
        assert [approval.run_id for approval in list_approvals(connection)] in ([2], [2, 1])


@on_both
def test_an_approval_sees_an_override_or_comes_before_it(shop, engine, at_once):
    shop.open()
    made, approved = at_once(
        sets(engine, "Ann", "A", "10.9"), partial(decisions.approve, Desk(engine, Actor("Bob")), 1)
    )
    with reading(engine) as connection:
        standing = standing_approvals(connection)
    if refusals([approved]):
        assert standing == []
    else:
        assert standing[0].approved_at < made["created_at"]


@pytest.mark.slow
def test_two_processes_both_keep_their_override(shop):
    shop.open()
    people = [start("override", 1, sku, "10.5", "--by", sku, "--db", shop.url) for sku in "AB"]
    errors = [person.communicate()[1] for person in people]
    assert [person.returncode for person in people] == [0, 0], errors
    assert [prices[0] for prices in shop.prices().values()] == [10.5, 10.5, 11]
