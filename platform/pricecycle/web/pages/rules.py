"""Reading and editing the rules, with their check, a what-if, and their versions."""

import re
from typing import Annotated, Any, Literal

from fastapi import APIRouter, File, Form, Query, Response, UploadFile

from pricecycle import services
from pricecycle.errors import ConflictError, InputError
from pricecycle.rules.files.forms import rules_from_text, rules_to_toml
from pricecycle.rules.schema import (
    DEFAULT_DRIFT,
    DEFAULT_LEVEL,
    DEFAULT_MIN_CHANGE,
    DEFAULT_STEP,
    Rules,
)
from pricecycle.services.access import require
from pricecycle.services.desk import Desk
from pricecycle.web import uploads
from pricecycle.web.pages.visits import Done, PageNumber, Shown, Visiting, paged, sliced
from pricecycle.web.site import LongText

router = APIRouter(prefix="/rules")

Version = Annotated[int | None, Query(ge=1, le=10**9)]

EXAMPLES = {
    "Price endings": "endings = [0.49, 0.99]",
    "Least margin": 'min_margin = "20%"',
    "Largest step": 'max_change = "10%"',
    "Rest between changes": "min_weeks_between_changes = 4",
    "Changes a week": "max_changes_per_week = 200",
    "Price level": 'max_price_level = "0%"',
    "Floor and ceiling": 'sku = "SKU"\nmin_price = 1.99\nmax_price = 2.99',
    "Frozen price": 'sku = "SKU"\nfrozen = true',
    "Price zone": 'location = ["STORE 1", "STORE 2"]\nzone = "North"',
    "One SKU above another": 'above = "LARGE"\nbelow = "SMALL"\nby = "25%"',
    "Larger packs cheaper": 'size_ladder = "5%"',
    "Gap to a competitor": 'competitor = "lowest"\ncompetitor_gap = ["-5%", "2%"]',
    "Clearance": 'category = "CATEGORY"\nmarkdown_steps = ["20%", "50%"]\nmax_left = 0',
}
"""By the name that the rule gets, and that reasons then show."""
_FINDINGS_SHOWN = 20


def _defaults(rules: Rules) -> dict[str, str]:
    """By the key that replaces each."""
    limits = {
        "max_change": f"A price moves by at most {DEFAULT_STEP} a week.",
        "extrapolate": "A new price lies between the lowest and the highest that were tried.",
    }
    if rules.demand == "paper":
        return limits
    return limits | {
        "max_drift": f"A regular price stays within {DEFAULT_DRIFT} of its base price.",
        "min_change": f"A change of under {DEFAULT_MIN_CHANGE} is not made.",
        "max_price_level": f"The price level of competing SKUs rises by at most {DEFAULT_LEVEL}.",
    }


@router.get("")
def show_rules(visit: Visiting, version: Version = None, page: PageNumber = 1) -> Response:
    shown, rules = services.rules.show_rules(visit.desk, version)
    facts: dict[str, Any] = {"version": shown, "current": services.rules.show_rules(visit.desk)[0]}
    facts["defaults"] = _defaults(rules)
    return visit.page("rulebook.html", rules=rules, **facts, **sliced(page, list(rules.rule)))


@router.post("/clear")
def clear(visit: Visiting) -> Response:
    services.rules.clear_rules(visit.desk)
    return visit.go("/rules", "Removed every rule. The earlier versions are kept.")


@router.get("/versions")
def versions(visit: Visiting, page: PageNumber = 1) -> Response:
    found = paged(page, lambda *part: services.rules.list_versions(visit.desk, *part))
    return visit.page("versions.html", **found)


def _editor(text: str, based_on: int, **more: Any) -> dict[str, Any]:
    blank = {"error": None, "line": None, "findings": None, "examples": EXAMPLES}
    return blank | {"text": text, "based_on": based_on} | more


@router.get("/edit")
def edit(visit: Visiting, version: Version = None) -> Response:
    require(visit.desk, services.rules.set_rules)
    current = services.rules.show_rules(visit.desk)[0]
    text = rules_to_toml(services.rules.show_rules(visit.desk, version)[1])
    return visit.page("editor.html", **_editor(text, current or 0))


@router.post("/edit")
def check_try_or_save(
    visit: Visiting,
    tables: Annotated[list[UploadFile], File(default_factory=list)],
    text: Annotated[LongText, Form()] = "",
    based_on: Annotated[int, Form(ge=0, le=10**9)] = 0,
    do: Annotated[Literal["check", "try", "save"], Form()] = "check",
) -> Response:
    job = visit.new_job("Checking the rules", services.rules.set_rules)
    sent = {one.name: one.path for one in uploads.keep(tables, job.folder, required=False)}

    def work(desk: Desk) -> Done | Shown:
        try:
            rules = rules_from_text(text, sent)
        except InputError as error:
            message = re.sub(r"^rules: (is )?", "", str(error))
            wrong = {"error": message[0].upper() + message[1:], "line": line_of(message, text)}
            return Shown("editor.html", _editor(text, based_on, **wrong))
        # A file field cannot be filled in again, so the tables' rows stay on as rules.
        whole = rules_to_toml(rules) if sent else text
        try:
            return _apply(desk, do, rules, whole, based_on)
        except ConflictError as error:
            current = services.rules.show_rules(desk)[0] or 0
            return Shown("editor.html", _editor(whole, current, error=str(error)))
        except InputError as error:
            return Shown("editor.html", _editor(whole, based_on, error=str(error)))

    return visit.start(job, work)


def _apply(desk: Desk, do: str, rules: Rules, text: str, based_on: int) -> Done | Shown:
    if do == "try":
        return Done(f"/runs/{services.cycles.try_rules(desk, rules)}/compare")
    found = services.rules.check_rules(desk, rules)
    if do == "save":
        version = services.rules.set_rules(desk, rules, based_on)["version"]
        for warning in found["warnings"]:
            desk.warn(warning)
        if found["conflicts"]:
            desk.warn(f"Some of these rules conflict: {found['conflicts'][0]['message']}")
        return Done("/rules", f"Runs now follow version {version} of the rules.")
    for section in ("conflicts", "exceptions"):
        messages = list(dict.fromkeys(one["message"] for one in found[section]))
        found[section] = {"count": len(found[section]), "first": messages[:_FINDINGS_SHOWN]}
    return Shown("editor.html", _editor(text, based_on, findings=found))


def line_of(message: str, text: str) -> int | None:
    """Where an error lies. TOML gives a line, and our own messages a rule and a key."""
    lines = text.splitlines()
    if stated := re.search(r"\(at (?:line (\d+)|end of document)", message):
        return int(stated[1] or len(lines))
    starts = [at for at, line in enumerate(lines) if line.strip().startswith("[[")]
    first, *blocks = map(range, [0, *starts], [*starts, len(lines)])
    named = re.match(r"""rule (?:(\d+)|["'](.*?)["']): """, message)
    if named and named[1]:
        first = blocks[int(named[1]) - 1] if int(named[1]) <= len(blocks) else first
    elif named:
        name = re.compile(rf"""\s*name\s*=\s*["']{re.escape(named[2])}["']""")
        first = next((b for b in blocks if any(name.match(lines[at]) for at in b)), first)
    keys = {lines[at].partition("=")[0].strip(): at for at in first if "=" in lines[at]}
    mentioned = re.findall(r'[`"](\w+)[`"]|^(\w+) =', message[named.end() if named else 0 :])
    at = next((keys[key] for pair in mentioned for key in pair if key in keys), None)
    return at + 1 if at is not None else first.start + 1 if named else None
