"""Uploading a file, correcting how it is read, importing it, and taking that back."""

import csv
from dataclasses import replace
from itertools import islice
from pathlib import Path
from typing import Annotated, Any

from fastapi import APIRouter, Form, Response, UploadFile

from pricecycle import services
from pricecycle.common.text import counted
from pricecycle.errors import NotFoundError
from pricecycle.ingest.mapping import mapping_of, parse_mapping
from pricecycle.ingest.options import ImportOptions
from pricecycle.services.access import require
from pricecycle.services.desk import Desk
from pricecycle.web import uploads
from pricecycle.web.fields import Id, Kind
from pricecycle.web.jobs import Job
from pricecycle.web.pages.visits import (
    Done,
    Field,
    Flag,
    PageNumber,
    Shown,
    Visit,
    Visiting,
    sliced,
)

router = APIRouter(prefix="/data")

_ROWS_SHOWN = 8
_LISTS = ("skip_skus", "statuses", "year_starts")


@router.get("")
def list_imports(visit: Visiting, page: PageNumber = 1) -> Response:
    imports = services.imports.list_imports(visit.desk)
    # Only the latest of each kind can be undone.
    latest = {one["kind"]: one["import_id"] for one in reversed(imports) if not one["undone_at"]}
    facts = {"kinds": list(Kind), "undoable": latest.values()}
    return visit.page("data.html", **sliced(page, imports), **facts)


@router.post("/uploads")
def upload(visit: Visiting, kind: Annotated[Kind, Form()], files: list[UploadFile]) -> Response:
    job = visit.new_job("Reading the file", services.imports.preview)
    job.context["upload"] = {"kind": kind, "sources": uploads.keep(files, job.folder)}
    return _check(visit, job, None)


@router.post("/uploads/{job_id}")
def read_again_or_import(visit: Visiting, job_id: str) -> Response:
    """Only what has been shown is imported. With other choices, the file is read again."""
    require(visit.desk, services.imports.import_files)
    checked = visit.site.jobs.find(job_id, visit.actor)
    if "upload" not in checked.context:
        raise NotFoundError("That is no upload.")
    fields, sent = dict(visit.request.state.fields), checked.context["upload"]
    options = _options(fields)
    if fields.get("do") != "import" or options != checked.context.get("options"):
        job = visit.new_job("Reading the file", services.imports.preview, upload=sent)
        return _check(visit, job, options)

    def work(desk: Desk) -> Done:
        report = services.imports.import_files(desk, sent["kind"], sent["sources"], options)
        services.imports.remember_options(desk, sent["kind"], sent["sources"][0], options)
        rows = counted(report.used + report.merged, "row")
        return Done("/", f"Imported {rows} of {report.kind}, as import {report.import_id}.")

    return visit.act("Importing", services.imports.import_files, work)


def _check(visit: Visit, job: Job, stated: ImportOptions | None) -> Response:
    kind, sources = job.context["upload"].values()

    def work(desk: Desk) -> Shown:
        options = stated or services.imports.usual_options(desk, kind, sources[0])
        aside, job.context["options"] = job.folder / "set-aside.csv", options
        shown = services.imports.preview(desk, kind, sources, replace(options, set_aside=aside))
        if report := shown["report"]:
            report["notes"] = [n for n in report["notes"] if str(aside) not in n]
        facts = {"kind": kind, "sources": sources, "options": mapping_of(options)}
        facts |= {"remembered": not stated and options != ImportOptions()}
        page = shown | facts | {"aside": _first_rows(aside)}
        return Shown("upload.html", page, aside if aside.exists() else None)

    return visit.start(job, work)


def _first_rows(file: Path) -> list[list[str]]:
    if not file.exists():
        return []
    with file.open(encoding="utf-8", newline="") as lines:
        return list(islice(csv.reader(lines), _ROWS_SHOWN + 1))


def _options(fields: dict[str, str]) -> ImportOptions:
    """A column's list gives nothing for automatic, and otherwise `=` and the header, if any."""
    stated: dict[str, Any] = {"columns": {}}
    for field, value in fields.items():
        group, _, name = field.partition(":")
        if group == "column" and value:
            second = fields.get(f"joined:{name}", "")[1:]
            stated["columns"][name] = value[1:] + f"+{second}" * bool(second and value[1:])
        elif group == "option" and value.strip():
            lines = [line.strip() for line in value.splitlines() if line.strip()]
            stated[name] = lines if name in _LISTS else value.strip()
    return parse_mapping(stated, "The form")


@router.post("/imports/{import_id}/undo")
def undo(visit: Visiting, import_id: Id) -> Response:
    def work(desk: Desk) -> Done:
        services.imports.undo_import(desk, import_id)
        return Done("/data", f"Undid import {import_id}. What it replaced is back.")

    return visit.act("Undoing the import", services.imports.undo_import, work)


@router.post("/merges")
def merge(
    visit: Visiting,
    old: Field = "",
    new: Field = "",
    locations: Flag = False,
    lookalikes: Flag = False,
) -> Response:
    def work(desk: Desk) -> Done:
        if lookalikes:
            merged = services.imports.merge_names(desk, [], lookalikes=True)["merged"]
            return Done("/data", f"Merged {counted(len(merged), 'name')}.")
        services.imports.merge_names(desk, [(old, new)], locations=locations)
        return Done("/data", f"“{old}” now counts as “{new}”, in later files too.")

    return visit.act("Merging", services.imports.merge_names, work)
