"""What a release promises to keep: its commands, its Python names, its API and its migrations."""

import hashlib
import inspect
import re
from enum import Enum

from fastapi import FastAPI

import pricecycle
import qcasm
from pricecycle.cli.app import root_command
from pricecycle.web import api
from tests.support.reference import ROOT


def commands(group=None, prefix=""):
    for name, command in (group or root_command()).commands.items():
        if hasattr(command, "commands"):
            yield from commands(command, f"{prefix}{name} ")
        elif not command.hidden:
            yield prefix + name, command


def promises():
    """One line for each thing that a later release may add to, but never change or drop."""
    for name, command in commands():
        yield f"pricecycle {name}"
        options = (option for each in command.params for option in each.opts if option[0] == "-")
        yield from (f"pricecycle {name} {option}" for option in options)
    for package in (pricecycle, qcasm):
        for name in package.__all__:
            yield from (
                f"{package.__name__}.{name}{part}" for part in _parts(getattr(package, name))
            )
    yield from _calls()
    for file in sorted(ROOT.glob("migrations/*/versions/*.py")):
        yield f"{file.name} {hashlib.sha256(file.read_text('utf-8').encode()).hexdigest()[:16]}"


def _calls():
    app = FastAPI()
    app.include_router(api.router)
    document = app.openapi()
    for path, methods in document["paths"].items():
        for method, call in methods.items():
            yield (route := f"{method.upper()} {path}")
            yield from (f"{route} {each['name']}" for each in call.get("parameters", []))
            for body in call.get("requestBody", {}).get("content", {}).values():
                for name in re.findall(r"#/components/schemas/(\w+)", str(body)):
                    fields = document["components"]["schemas"][name].get("properties", {})
                    yield from (f"{route} body.{field}" for field in fields)


def _parts(thing):
    yield ""
    if inspect.isclass(thing) and issubclass(thing, Enum):
        yield from (f".{member.name} = {member.value}" for member in thing)
    elif not (inspect.isclass(thing) and issubclass(thing, Exception)):
        for place, each in enumerate(inspect.signature(thing).parameters.values()):
            yield f"({each.name}=)" if each.kind == each.KEYWORD_ONLY else f"({place}: {each.name})"
