"""Runs, and the pages on which one is reviewed."""

from collections import Counter
from dataclasses import replace
from typing import Annotated, Any

from fastapi import APIRouter, Depends, Response

from pricecycle import services
from pricecycle.records.runs import PRICED
from pricecycle.review.sheets import Query
from pricecycle.services.access import require
from pricecycle.services.desk import Desk, Document
from pricecycle.web.fields import LineQuery, Run
from pricecycle.web.pages.visits import (
    PAGE_SIZE,
    Done,
    Many,
    PageNumber,
    Visit,
    Visiting,
    paged,
    sliced,
)
from pricecycle.web.site import Text

router = APIRouter(prefix="/runs")

_MOST_OPTIONS = 300
_DIFFERENCES_SHOWN = 50


def _filters(query: LineQuery) -> Query:
    """A list's empty choice is "any", so a category comes after `=`: it may be empty itself."""
    return replace(query, category=query.category and query.category.removeprefix("="))


Filters = Annotated[Query, Depends(_filters)]


@router.get("")
def list_runs(visit: Visiting, page: PageNumber = 1) -> Response:
    runs = paged(page, lambda *part: services.runs.list_runs(visit.desk, *part, replaced=False))
    waiting = {run["run_id"]: run for run in services.overview.status(visit.desk)["waiting"]}
    return visit.page("runs.html", **runs, waiting=waiting)


@router.post("")
def start_run(visit: Visiting, categories: Many) -> Response:
    def work(desk: Desk) -> Done:
        return Done(f"/runs/{services.cycles.launch_run(desk, tuple(categories))}")

    return visit.act("Starting the run", services.cycles.launch_run, work)


@router.post("/{run}/cancel")
def cancel(visit: Visiting, run: Run) -> Response:
    def work(desk: Desk) -> Done:
        return Done(f"/runs/{services.runs.cancel_run(desk, run)['run_id']}")

    return visit.act("Cancelling the run", services.runs.cancel_run, work)


@router.post("/{run}/retry")
def retry(visit: Visiting, run: Run) -> Response:
    def work(desk: Desk) -> Done:
        return Done(f"/runs/{services.cycles.retry_run(desk, run)}")

    return visit.act("Starting the retry", services.cycles.retry_run, work)


def _not_yet(visit: Visit, plan: Document) -> Response | None:
    """The page to show while the run has no prices, or its review is being prepared."""
    run_id = plan["run_id"]
    if plan["status"] not in PRICED:
        return visit.page("progress.html", plan=plan | services.runs.show_run(visit.desk, run_id))
    if plan["prepared"]:
        return None

    def prepare(desk: Desk) -> None:
        services.lines.prepare_review(desk, run_id)

    job = visit.shared(
        "Preparing the review", ("lines", run_id, plan["created_at"]), prepare, once=True
    )
    return None if job.outcome.done() else visit.page("job.html", job=job)


def _frame(visit: Visit, plan: Document) -> dict[str, Any]:
    """What the head of each of a run's pages shows."""
    categories = (
        [] if plan["compacted"] else services.lines.list_categories(visit.desk, plan["run_id"])
    )
    asked = visit.request.query_params.get("category", "")
    choices = {f"={total['category']}": total["category"] for total in categories}
    offered = {*list(choices)[:_MOST_OPTIONS], asked} & choices.keys()
    return {
        "plan": plan,
        "decimals": plan["currency_decimals"],
        "all_categories": categories,
        "category_choices": [(key, choices[key] or "No category") for key in sorted(offered)],
        "steps": Counter(total["step"]["kind"] for total in categories if total["step"]),
    }


@router.get("/{run}")
def overview(visit: Visiting, run: Run, page: PageNumber = 1) -> Response:
    plan = services.lines.show_plan(visit.desk, run)
    if waiting := _not_yet(visit, plan):
        return waiting
    frame = _frame(visit, plan)
    return visit.page("overview.html", **frame, **sliced(page, frame["all_categories"]))


@router.get("/{run}/prices")
def prices(
    visit: Visiting, run: Run, query: Filters, page: PageNumber = 1, by: Text = ""
) -> Response:
    plan = services.lines.show_plan(visit.desk, run)
    if waiting := _not_yet(visit, plan):
        return waiting
    frame, first = _frame(visit, plan), (page - 1) * PAGE_SIZE
    several = any(total["lines"] > total["skus"] for total in frame["all_categories"])
    by_sku = several and by == "sku"
    fetch = services.lines.list_skus if by_sku else services.lines.list_lines
    found = fetch(visit.desk, plan["run_id"], query, PAGE_SIZE, first)
    pager = {"page": page, "first": first, "more": first + PAGE_SIZE < found["total"]}
    filtered = replace(query, sort=None, descending=False) != Query()
    facts = {"query": query, "filtered": filtered, "several": several, "by_sku": by_sku}
    return visit.page("prices.html", **frame, **found, **pager, **facts)


@router.get("/{run}/line")
def line(visit: Visiting, run: Run, sku: Text, location: Text = "", view: Text = "") -> Response:
    """`view` is the query of the list that it opens in, and to which a decision returns."""
    plan = services.lines.show_plan(visit.desk, run)
    found = services.lines.show_line(visit.desk, plan["run_id"], sku, location)
    facts = {"plan": plan, "line": found, "view": view, "decimals": plan["currency_decimals"]}
    return visit.page("line.html" if visit.by_script else "line_page.html", **facts)


@router.get("/{run}/analysis")
def analysis(visit: Visiting, run: Run) -> Response:
    require(visit.desk, services.lines.analyse)
    plan = services.lines.show_plan(visit.desk, run)
    if waiting := _not_yet(visit, plan):
        return waiting
    key = ("analysis", plan["run_id"], plan["created_at"])
    job = visit.shared("Analysing the run", key, lambda desk: services.lines.analyse(desk, key[1]))
    if not job.outcome.done():
        return visit.page("job.html", job=job)
    return visit.page("analysis.html", **job.outcome.result() | _frame(visit, plan))


@router.get("/{run}/compare")
def compare(visit: Visiting, run: Run, other: Text = "") -> Response:
    require(visit.desk, services.reviews.compare_runs)
    plan = services.lines.show_plan(visit.desk, run)
    if waiting := _not_yet(visit, plan):
        return waiting
    runs = services.runs.list_runs(visit.desk, PAGE_SIZE)
    others = [r for r in runs if r["status"] in PRICED and r["run_id"] != plan["run_id"]]
    earlier = [r for r in others if r["run_id"] < plan["run_id"]]
    compared = None
    if other := other or plan["parent_id"] or next((r["run_id"] for r in earlier or others), ""):
        pair = (services.lines.show_plan(visit.desk, other)["run_id"], plan["run_id"])
        job = visit.shared(
            "Comparing the runs",
            ("comparison", *pair, plan["created_at"]),
            lambda desk: services.reviews.compare_runs(desk, *pair, _DIFFERENCES_SHOWN),
        )
        if not job.outcome.done():
            return visit.page("job.html", job=job)
        compared = job.outcome.result()
    return visit.page("compare.html", **_frame(visit, plan), others=others, compared=compared)


@router.get("/{run}/activity")
def activity(visit: Visiting, run: Run, page: PageNumber = 1) -> Response:
    plan = services.lines.show_plan(visit.desk, run)
    if waiting := _not_yet(visit, plan):
        return waiting
    remarks = services.lines.list_remarks(visit.desk, plan["run_id"])
    return visit.page("activity.html", **_frame(visit, plan), **sliced(page, remarks))


@router.get("/{run}/publish")
def publish(visit: Visiting, run: Run) -> Response:
    plan = services.lines.show_plan(visit.desk, run)
    return _not_yet(visit, plan) or visit.page("publish.html", **_frame(visit, plan))


@router.get("/{run}/news")
def news(visit: Visiting, run: Run) -> Response:
    """What others have done to the run. An open page asks for it now and then."""
    return visit.page("news.html", plan=services.lines.show_plan(visit.desk, run))
