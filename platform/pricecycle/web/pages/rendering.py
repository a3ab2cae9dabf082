"""The app's templates, script and style. They build on the report's."""

import hashlib
import re
from functools import cache
from importlib.resources import files

from jinja2 import Environment, PackageLoader
from markupsafe import Markup

from pricecycle.common.due_times import wall_clock
from pricecycle.common.release import release
from pricecycle.common.text import printable
from pricecycle.review.concerns import Concern
from pricecycle.review.report.document import SHARED_SCRIPTS, environment, page_file
from pricecycle.rules.files.faults import listed
from pricecycle.rules.wording import rule_terms
from pricecycle.web.guard import label_of

_PAGES = {
    r"import (?!merge).*": ("/data", "Data"),
    r"import merge.*": ("/data#merge", "Merge names"),
    r"(?:run|runs list)": ("/runs", "Runs"),
    r"runs show (\d+)": (r"/runs/\1", r"run \1"),
    r"runs cancel (\d+)": (r"/runs/\1", "its page"),
    r"approve (\d+)": (r"/runs/\1", "its page"),
    r"verify (\d+)": (r"/runs/\1/prices?show=exception", "its exceptions"),
    r"health": ("/", "Home"),
    r"rules clear": ("/rules", "“Remove all”"),
    r"experiment list": ("/experiments", "Experiments"),
    r"schedule list": ("/schedules", "Schedules"),
}


@cache
def templates() -> Environment:
    pages = environment(PackageLoader("pricecycle.web"))
    pages.filters |= {"words": _with_links, "wall_clock": wall_clock, "listed": listed}
    pages.filters |= {"rule_terms": rule_terms, "label": label_of}
    stamp = hashlib.sha256((asset("app.js") + asset("app.css")).encode()).hexdigest()[:12]
    pages.globals |= {"release": release(), "stamp": stamp, "Concern": Concern}
    return pages


@cache
def asset(name: str) -> str:
    shared = {"app.js": SHARED_SCRIPTS, "app.css": ("style.css",)}.get(name, ())
    own = (files("pricecycle.web") / "static" / name).read_text(encoding="utf-8")
    return "\n".join([*map(page_file, shared), own])


def _with_links(message: str) -> Markup:
    """A message, in which a command becomes a link to the page that does the same."""
    text = printable(message).replace(" add “", " use “")
    text = re.sub(r"Look at run (\d+)", r"Look at `pricecycle runs show \1`", text)
    pieces = enumerate(text.split("`"))
    return Markup().join(_link(piece) if at % 2 else piece for at, piece in pieces)


def _link(code: str) -> Markup:
    for command, (path, name) in _PAGES.items():
        if found := re.fullmatch(f"pricecycle {command}", code):
            return Markup('<a href="{}">{}</a>').format(found.expand(path), found.expand(name))
    return Markup("<code>{}</code>").format(code)
