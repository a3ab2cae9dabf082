"""Runs, their review, and decisions."""

from functools import partial
from typing import Annotated, Any

from fastapi import APIRouter, Depends, Query, Response, UploadFile
from pydantic import Field

from pricecycle import services
from pricecycle.review.decisions import requests
from pricecycle.services.access import require
from pricecycle.services.lines import Selection
from pricecycle.web import uploads
from pricecycle.web.api.calls import A_FILE, Body, Calling, Folder, Paged
from pricecycle.web.api.inputs import Options, options_from
from pricecycle.web.fields import Export, LineQuery, Run
from pricecycle.web.site import Text

router = APIRouter(prefix="/runs", tags=["runs"])


class Start(Body):
    categories: list[Text] = Field(default=[], description="By default, all that are yours.")


class Noted(Body):
    note: Text | None = None


class Step(Start, Noted):
    pass


class Approval(Step):
    force: bool = False


class Note(Body):
    note: Text
    sku: Text | None = None


class Named(Body):
    sku: Text
    location: Text | None = None


class Price(Named):
    price: float | Text | None = Field(description="Null takes the override back.")
    week: Text | None = Field(default=None, description="Any day of it. By default, the first.")


class Overrides(Noted):
    prices: list[Price] = Field(min_length=1)
    all_locations: bool = False
    force: bool = False

    def requests(self) -> requests.Requests:
        items = [
            requests.Request(
                one.sku,
                requests.parse_price(None if one.price is None else str(one.price)),
                one.location,
                requests.parse_week(one.week),
            )
            for one in self.prices
        ]
        return requests.Requests(items, self.all_locations)


class Kept(Noted):
    lines: list[Named] = Field(default=[])
    matching: bool = Field(default=False, description="All lines that match the query instead.")
    force: bool = False


@router.get("")
def list_runs(call: Calling, paging: Paged) -> Response:
    """As `runs list`."""
    return call.page(paging, lambda *page: services.runs.list_runs(call.desk, *page))


@router.post("", status_code=202)
def start_run(call: Calling, body: Start | None = None) -> Response:
    """Start a run, and return at once. Ask for it until it is no longer queued or running."""
    run_id = services.cycles.launch_run(call.desk, tuple(body.categories if body else ()))
    return call.answer(services.runs.show_run(call.desk, run_id), 202)


@router.get("/{run}")
def show_run(call: Calling, run: Run) -> Response:
    """As `runs show`."""
    return call.answer(services.runs.show_run(call.desk, run))


@router.post("/{run}/cancel")
def cancel_run(call: Calling, run: Run) -> Response:
    """As `runs cancel`."""
    return call.answer(services.runs.cancel_run(call.desk, run))


@router.post("/{run}/retry", status_code=202)
def retry_run(call: Calling, run: Run) -> Response:
    """As `runs retry`, without waiting."""
    run_id = services.cycles.retry_run(call.desk, run)
    return call.answer(services.runs.show_run(call.desk, run_id), 202)


@router.get("/{run}/categories")
def list_categories(call: Calling, run: Run, paging: Paged) -> Response:
    """Each category's totals, and its latest step towards approval."""
    return call.slice(paging, services.lines.list_categories(call.desk, run))


@router.get("/{run}/skus")
def list_skus(call: Calling, run: Run, query: LineQuery, paging: Paged) -> Response:
    """The lines that match, added up by SKU. `sort` takes a figure that a SKU has too."""
    return call.counted(paging, partial(services.lines.list_skus, call.desk, run, query))


@router.get("/{run}/lines")
def list_lines(call: Calling, run: Run, query: LineQuery, paging: Paged) -> Response:
    """A line for each SKU and zone: this week's changes first, and the most at stake on top."""
    return call.counted(paging, partial(services.lines.list_lines, call.desk, run, query))


@router.get("/{run}/line")
def show_line(call: Calling, run: Run, sku: Text, location: Text = "") -> Response:
    """The line that holds a series, with its locations, its notes and the data of its charts."""
    return call.answer(services.lines.show_line(call.desk, run, sku, location))


@router.get("/{run}/explain")
def explain(
    call: Calling,
    run: Run,
    sku: Text,
    location: Text | None = None,
    price: Text | None = None,
    week: Text | None = None,
) -> Response:
    """As `explain`."""
    return call.answer(services.reviews.explain(call.desk, run, sku, location, price, week))


@router.get("/{run}/analysis")
def analyse(call: Calling, run: Run) -> Response:
    """Each category's gain and its gain by price level, rules' costs, and how earlier plans did."""
    return call.answer(services.lines.analysis_document(call.desk, run))


@router.get("/{run}/verify")
def verify(call: Calling, run: Run) -> Response:
    """As `verify`."""
    return call.answer(services.reviews.verify(call.desk, run))


@router.get("/{run}/diff/{other}")
def compare_runs(
    call: Calling, run: Run, other: Run, limit: Annotated[int, Query(ge=0, le=10**6)] = 20
) -> Response:
    """As `runs diff`."""
    return call.answer(services.reviews.compare_runs(call.desk, run, other, limit))


@router.get("/{run}/remarks")
def list_remarks(call: Calling, run: Run, paging: Paged) -> Response:
    """Notes, overrides, hand-overs and signatures, newest first."""
    return call.slice(paging, services.lines.list_remarks(call.desk, run))


@router.post("/{run}/notes")
def leave_note(call: Calling, run: Run, body: Note) -> Response:
    """On the plan, or on one SKU."""
    return call.answer(services.decisions.leave_note(call.desk, run, body.note, body.sku))


@router.post("/{run}/preview")
def preview_overrides(call: Calling, run: Run, body: Overrides) -> Response:
    """What these overrides would do to their SKUs, their neighbours and the rules."""
    return call.answer(services.decisions.preview(call.desk, run, body.requests()))


@router.post("/{run}/override")
def override(call: Calling, run: Run, body: Overrides) -> Response:
    """As `override`. The answer is the child run."""
    options: dict[str, Any] = {"force": body.force, "note": body.note}
    return call.answer(services.decisions.override(call.desk, run, body.requests(), **options))


@router.post("/{run}/override-file")
def override_from_file(
    call: Calling,
    folder: Folder,
    run: Run,
    file: UploadFile,
    options: Options = "{}",
    all_locations: bool = False,
    force: bool = False,
    note: Text | None = None,
) -> Response:
    """As `override` with a file."""
    require(call.desk, services.decisions.override)
    (source,) = uploads.keep([file], folder)
    asked = requests.read_requests(source, options_from(options), all_locations=all_locations)
    return call.answer(services.decisions.override(call.desk, run, asked, force=force, note=note))


@router.post("/{run}/keep")
def keep_prices(call: Calling, run: Run, query: LineQuery, body: Kept) -> Response:
    """Keep today's price in the first week of new prices, for the lines that hold these series."""
    named = [(line.sku, line.location or "") for line in body.lines]
    lines = Selection(named, query if body.matching else None)
    asked = services.lines.requests_for(call.desk, run, lines)
    child = services.decisions.override(call.desk, run, asked, force=body.force, note=body.note)
    return call.answer(child)


@router.post("/{run}/hand-over")
def hand_over(call: Calling, run: Run, body: Step | None = None) -> Response:
    """Ask for approval."""
    body = body or Step()
    return call.answer(services.decisions.hand_over(call.desk, run, body.categories, body.note))


@router.post("/{run}/send-back")
def send_back(call: Calling, run: Run, body: Step) -> Response:
    """It takes a note."""
    done = services.decisions.send_back(call.desk, run, body.note or "", body.categories)
    return call.answer(done)


@router.post("/{run}/approve", responses={202: {"description": "Other categories are unsigned."}})
def approve(call: Calling, run: Run, body: Approval | None = None) -> Response:
    """As `approve`. With categories, or a role limited to some, it signs those."""
    done = services.decisions.approve(call.desk, run, **dict(body or Approval()))
    del done["is_new"]
    return call.answer(done, 200 if done["approved"] else 202)


@router.post("/{run}/withdraw")
def withdraw(call: Calling, run: Run, body: Noted | None = None) -> Response:
    """Take an approval back."""
    done = services.decisions.withdraw(call.desk, run, note=body.note if body else None)
    del done["is_new"]
    return call.answer(done)


@router.get("/{run}/export", **A_FILE)
def export(
    call: Calling, folder: Folder, run: Run, wanted: Annotated[Export, Depends()]
) -> Response:
    """As `export`. A role that is limited to categories gets their rows."""
    return call.file(wanted.write(call.desk, run, folder))


@router.get("/{run}/report", **A_FILE)
def report(call: Calling, folder: Folder, run: Run) -> Response:
    """As `report`."""
    services.exports.report(call.desk, run, out := folder / "report.html")
    return call.file(out)
