"""What people decide on a run's pages, and the files that they take away."""

from typing import Annotated, Literal
from urllib.parse import parse_qsl

from fastapi import APIRouter, Depends, Form, Response, UploadFile

from pricecycle import services
from pricecycle.common.text import counted
from pricecycle.errors import InputError
from pricecycle.ingest.options import ReadOptions
from pricecycle.review.decisions.requests import Requests, read_requests
from pricecycle.review.explanations import figures
from pricecycle.rules.files.faults import listed
from pricecycle.services.desk import Desk, Document
from pricecycle.services.lines import Selection
from pricecycle.web import uploads
from pricecycle.web.fields import Export, Format, Run, Table
from pricecycle.web.pages.review import Filters
from pricecycle.web.pages.visits import Done, Field, Flag, Many, Visiting, with_query

router = APIRouter(prefix="/runs/{run}")


def _named(lines: list[str]) -> Selection:
    """Each is `sku=...&location=...`, as a form would alter any other way to join two names."""
    names = (dict(parse_qsl(line)) for line in lines)
    return Selection([(name.get("sku", ""), name.get("location", "")) for name in names])


def _back(run_id: int, view: str) -> str:
    return with_query(f"/runs/{run_id}/prices", **dict(parse_qsl(view)))


def _typed(price: str) -> str:
    """A lone comma before one or two digits can only be a decimal mark."""
    whole, comma, decimals = price.strip().partition(",")
    if not whole:
        raise InputError("Type a price.")
    return f"{whole}.{decimals}" if comma and len(decimals) in (1, 2) else price.strip()


def _save(desk: Desk, run: str, asked: Requests, force: bool, note: str, view: str) -> Done:
    child = services.decisions.override(desk, run, asked, force=force, note=note)
    for broken in child["broken"][:3]:
        desk.warn(f"Recorded as an exception: {broken}.")
    gain = f"The expected gain changes by {figures.signed(child['gain_change'])}."
    saved = f"Saved {counted(len(child['changes']), 'price')}, as run {child['run_id']}."
    return Done(_back(child["run_id"], view), f"{saved} {gain}")


@router.post("/preview")
def preview(visit: Visiting, run: Run, line: Many, price: Field = "", week: Field = "") -> Response:
    asked = services.lines.requests_for(visit.desk, run, _named(line), _typed(price), week or None)
    plan, effects = (
        services.lines.show_plan(visit.desk, run),
        services.decisions.preview(visit.desk, run, asked),
    )
    facts = {"plan": plan, "decimals": plan["currency_decimals"]}
    return visit.page("preview.html", **effects, **facts)


@router.post("/override")
def override(
    visit: Visiting,
    run: Run,
    query: Filters,
    line: Many,
    do: Annotated[Literal["set", "keep", "undo"], Form()] = "set",
    matching: Flag = False,
    price: Field = "",
    week: Field = "",
    note: Field = "",
    force: Flag = False,
    view: Field = "",
) -> Response:
    def work(desk: Desk) -> Done:
        lines = Selection(matching=query) if matching else _named(line)
        typed, day = _typed(price) if do == "set" else None, None if do == "undo" else week or None
        asked = services.lines.requests_for(desk, run, lines, typed, day, undo=do == "undo")
        return _save(desk, run, asked, force, note, view)

    return visit.act("Planning around the new prices", services.decisions.override, work)


@router.post("/override-file")
def override_from_file(
    visit: Visiting,
    run: Run,
    file: UploadFile,
    all_locations: Flag = False,
    note: Field = "",
    force: Flag = False,
) -> Response:
    job = visit.new_job("Planning around the new prices", services.decisions.override, fields=None)
    (source,) = uploads.keep([file], job.folder)

    def work(desk: Desk) -> Done:
        asked = read_requests(source, ReadOptions(), all_locations=all_locations)
        return _save(desk, run, asked, force, note, "show=override")

    return visit.start(job, work)


@router.post("/notes")
def leave_note(
    visit: Visiting, run: Run, note: Field = "", sku: Field = "", view: Field = ""
) -> Response:
    def work(desk: Desk) -> Done:
        run_id = services.decisions.leave_note(desk, run, note, sku)["run_id"]
        return Done(_back(run_id, view) if sku else f"/runs/{run_id}/activity", "Saved your note.")

    return visit.act("Saving the note", services.decisions.leave_note, work)


def _categories(category: Many) -> list[str]:
    return [name.removeprefix("=") for name in category if name]


Categories = Annotated[list[str], Depends(_categories)]


def _part(done: Document) -> str:
    return "the plan" if done["whole"] else listed([n or "No category" for n in done["categories"]])


@router.post("/hand-over")
def hand_over(visit: Visiting, run: Run, categories: Categories, note: Field = "") -> Response:
    def work(desk: Desk) -> Done:
        done = services.decisions.hand_over(desk, run, categories, note)
        return Done(f"/runs/{done['run_id']}", f"Handed {_part(done)} over for approval.")

    return visit.act("Handing over", services.decisions.hand_over, work)


@router.post("/send-back")
def send_back(visit: Visiting, run: Run, categories: Categories, note: Field = "") -> Response:
    def work(desk: Desk) -> Done:
        done = services.decisions.send_back(desk, run, note, categories)
        return Done(f"/runs/{done['run_id']}", f"Sent {_part(done)} back.")

    return visit.act("Sending back", services.decisions.send_back, work)


@router.post("/approve")
def approve(
    visit: Visiting, run: Run, categories: Categories, note: Field = "", force: Flag = False
) -> Response:
    def work(desk: Desk) -> Done:
        done = services.decisions.approve(desk, run, force=force, note=note, categories=categories)
        page = f"/runs/{done['run_id']}"
        for warning in done["warnings"]:
            desk.warn(warning)
        if not done["approved"]:
            others = counted(len(done["unsigned"]), "category waits", "categories wait")
            return Done(page, f"Approved {_part(done)}. {others} for another approver.")
        said = "Checked every price, and approved the plan."
        earlier = f"{done['approved_by']} had already approved the plan."
        return Done(f"{page}/publish", said if done["is_new"] else earlier)

    return visit.act("Checking every price", services.decisions.approve, work)


@router.post("/withdraw")
def withdraw(visit: Visiting, run: Run, note: Field = "") -> Response:
    def work(desk: Desk) -> Done:
        done = services.decisions.withdraw(desk, run, note=note)
        return Done(f"/runs/{done['run_id']}", "Withdrew the approval.")

    return visit.act("Withdrawing", services.decisions.withdraw, work)


_DIALECTS = {
    "csv": {"raw": True},
    "excel-csv": {"bom": True},
    "european-csv": {"bom": True, "decimal": "comma"},
    "xlsx": {"format": Format.XLSX},
    "parquet": {"format": Format.PARQUET},
}


@router.post("/export")
def export(
    visit: Visiting,
    run: Run,
    table: Annotated[Table, Form()] = Table.PRICES,
    kind: Field = "xlsx",
    draft: Flag = False,
    force: Flag = False,
) -> Response:
    job = visit.new_job("Writing the file", services.exports.export)
    if kind not in _DIALECTS:
        raise InputError("Choose a format from the list.")
    wanted = Export(table, draft=draft, force=force, **_DIALECTS[kind])  # type: ignore[arg-type]

    def work(desk: Desk) -> Done:
        file = wanted.write(desk, run, job.folder)
        return Done(f"/runs/{run}/publish", f"{file.name} is ready.", file)

    return visit.start(job, work)


@router.post("/report")
def report(visit: Visiting, run: Run) -> Response:
    job = visit.new_job("Writing the report", services.exports.report)

    def work(desk: Desk) -> Done:
        run_id = services.lines.show_plan(desk, run)["run_id"]
        services.exports.report(desk, run_id, file := job.folder / f"report-run-{run_id}.html")
        return Done(f"/runs/{run_id}/publish", f"{file.name} is ready.", file)

    return visit.start(job, work)
