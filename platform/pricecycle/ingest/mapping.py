"""A mapping: the options for one kind of export, kept in a TOML file for next week's import."""

import dataclasses
import json
import tomllib
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from pydantic import TypeAdapter, ValidationError

from pricecycle.common.options import option
from pricecycle.errors import InputError
from pricecycle.ingest.options import ImportOptions

_LARGEST_BYTES = 2**20
_ONE_OFF = {"dry_run", "set_aside", "save_mapping"}
_KEYS = [field.name for field in dataclasses.fields(ImportOptions) if field.name not in _ONE_OFF]


def load_mapping(path: Path) -> ImportOptions:
    try:
        with path.open("rb") as file:
            text = file.read(_LARGEST_BYTES + 1)
        if len(text) > _LARGEST_BYTES:
            raise ValueError("it is larger than 1 MB")
        document = tomllib.loads(text.decode("utf-8-sig"))
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}. Check the path.") from None
    except (ValueError, RecursionError) as error:
        raise InputError(
            f"{path}: not a mapping: {error}. {option('save_mapping')} writes one."
        ) from None
    return parse_mapping(document, str(path))


def parse_mapping(document: Mapping[str, Any], path: str) -> ImportOptions:
    """None of its keys can name a file."""
    if unknown := sorted(document.keys() - set(_KEYS)):
        raise InputError(f"{path}: unknown key {unknown[0]!r}. The keys are {', '.join(_KEYS)}.")
    try:
        return TypeAdapter(ImportOptions).validate_python(document)
    except ValidationError as error:
        first = error.errors()[0]
        raise InputError(f"{path}, key {first['loc'][0]}: {first['msg']}.") from None


def mapping_of(options: ImportOptions) -> dict[str, Any]:
    return {key: value for key in _KEYS if (value := getattr(options, key))}


def save_mapping(path: Path, options: ImportOptions) -> None:
    stated = {key: getattr(options, key) for key in _KEYS if key != "columns"}
    lines = [f"{key} = {_toml(value)}" for key, value in stated.items() if value]
    lines += ["", "[columns]", *(f"{name} = {_toml(h)}" for name, h in options.columns.items())]
    path.write_text("\n".join(lines).lstrip() + "\n", encoding="utf-8")


def _toml(value: object) -> str:
    """JSON's strings, lists and booleans are also TOML's, but for the delete character."""
    return json.dumps(value, ensure_ascii=False).replace("\x7f", r"\u007f")
