"""Imports and rules."""

import io
import json
from dataclasses import replace
from pathlib import Path
from typing import Annotated

from fastapi import APIRouter, Form, Query, Response, UploadFile
from pydantic import Field

from pricecycle import services
from pricecycle.errors import InputError
from pricecycle.ingest.mapping import parse_mapping
from pricecycle.ingest.options import ImportOptions
from pricecycle.rules.files.forms import rules_from_text, rules_to_data, rules_to_toml
from pricecycle.rules.schema import Rules
from pricecycle.services.access import require
from pricecycle.web import uploads
from pricecycle.web.api.calls import A_FILE, Body, Calling, Folder, Paged
from pricecycle.web.fields import Id, Kind
from pricecycle.web.site import LongText, Text

router = APIRouter(tags=["inputs"])

Options = Annotated[
    LongText,
    Form(
        description="A JSON object with the keys of a mapping file.",
        examples=['{"columns": {"units": "Qty"}, "date_order": "dmy"}'],
    ),
]


def options_from(text: str) -> ImportOptions:
    try:
        document = json.loads(text)
    except (ValueError, RecursionError):
        document = None
    if not isinstance(document, dict):
        raise InputError("`options` must be a JSON object.")
    return parse_mapping(document, "options")


@router.get("/imports")
def list_imports(call: Calling, paging: Paged) -> Response:
    """As `import list`."""
    return call.slice(paging, services.imports.list_imports(call.desk))


@router.post("/imports/{kind}")
def import_files(
    call: Calling,
    folder: Folder,
    kind: Kind,
    files: list[UploadFile],
    options: Options = "{}",
    dry_run: bool = False,
) -> Response:
    """As `import KIND`."""
    require(call.desk, services.imports.import_files)
    stated, sources = replace(options_from(options), dry_run=dry_run), uploads.keep(files, folder)
    return call.answer(services.imports.import_files(call.desk, kind, sources, stated).to_json())


@router.post("/imports/{kind}/preview")
def preview_import(
    call: Calling, folder: Folder, kind: Kind, files: list[UploadFile], options: Options = "{}"
) -> Response:
    """The file's headers with examples, and a dry run's `report` or else its `error`."""
    require(call.desk, services.imports.preview)
    stated, sources = options_from(options), uploads.keep(files, folder)
    return call.answer(services.imports.preview(call.desk, kind, sources, stated))


@router.post("/imports/{kind}/set-aside", **A_FILE)
def rows_set_aside(
    call: Calling, folder: Folder, kind: Kind, files: list[UploadFile], options: Options = "{}"
) -> Response:
    """The rows that an import would set aside, each with its reason, as CSV. Nothing is stored."""
    require(call.desk, services.imports.import_files)
    stated = replace(options_from(options), dry_run=True, set_aside=(out := folder / "aside.csv"))
    services.imports.import_files(call.desk, kind, uploads.keep(files, folder), stated)
    out.touch()
    return call.file(out)


@router.get("/categories")
def list_known_categories(call: Calling, paging: Paged) -> Response:
    """Those that the imported files name, and that are yours."""
    return call.slice(paging, services.imports.list_categories(call.desk))


@router.post("/imports/{import_id}/undo")
def undo_import(call: Calling, import_id: Id) -> Response:
    """As `import undo`."""
    return call.answer(services.imports.undo_import(call.desk, import_id))


class Merge(Body):
    pairs: list[Annotated[list[Text], Field(min_length=2, max_length=2)]] = Field(
        default=[], description="Each is an old name, and the one that stays."
    )
    locations: bool = False
    lookalikes: bool = False
    dry_run: bool = False


@router.post("/merges")
def merge_names(call: Calling, body: Merge) -> Response:
    """As `import merge`."""
    pairs, flags = [(old, new) for old, new in body.pairs], body.model_dump(exclude={"pairs"})
    return call.answer(services.imports.merge_names(call.desk, pairs, **flags))


class RulesText(Body):
    toml: LongText = Field(examples=['[[rule]]\nmax_change = "10%"'])
    tables: dict[Text, LongText] = Field(
        default={}, max_length=100, description="The CSV text of each `table` that the rules name."
    )

    def parsed(self, folder: Path) -> Rules:
        texts = ((name, io.BytesIO(text.encode())) for name, text in self.tables.items())
        paths = {name: uploads.save(name, text, folder).path for name, text in texts}
        return rules_from_text(self.toml, paths)


class NewRules(RulesText):
    based_on: int | None = Field(
        default=None, description="The version that you edited, or 0. A newer one gives 409."
    )


@router.get("/rules")
def show_rules(
    call: Calling, version: Annotated[int | None, Query(ge=1, le=10**9)] = None
) -> Response:
    """As `rules show`, with the text too."""
    version, rules = services.rules.show_rules(call.desk, version)
    return call.answer(
        {"version": version, "rules": rules_to_data(rules), "toml": rules_to_toml(rules)}
    )


@router.put("/rules")
def set_rules(call: Calling, folder: Folder, body: NewRules) -> Response:
    """As `rules set`."""
    require(call.desk, services.rules.set_rules)
    return call.answer(services.rules.set_rules(call.desk, body.parsed(folder), body.based_on))


@router.delete("/rules")
def clear_rules(call: Calling) -> Response:
    """As `rules clear`."""
    return call.answer(services.rules.clear_rules(call.desk))


@router.get("/rules/versions")
def list_versions(call: Calling, paging: Paged) -> Response:
    """Newest first, each with how it differs from the one before."""
    return call.page(paging, lambda *page: services.rules.list_versions(call.desk, *page))


@router.post("/rules/check")
def check_rules(call: Calling, folder: Folder, body: RulesText | None = None) -> Response:
    """As `rules check`. With no body, of the rules in force."""
    require(call.desk, services.rules.check_rules)
    return call.answer(services.rules.check_rules(call.desk, body.parsed(folder) if body else None))


@router.post("/rules/what-if", status_code=202)
def try_rules(call: Calling, folder: Folder, body: RulesText) -> Response:
    """Start a run with these rules, and leave the stored ones. Compare it by `diff`."""
    require(call.desk, services.cycles.try_rules)
    run_id = services.cycles.try_rules(call.desk, body.parsed(folder))
    return call.answer(services.runs.show_run(call.desk, run_id), 202)
