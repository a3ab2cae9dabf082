"""Rules from and to their three forms: a TOML file, plain data, and the JSON that is stored."""

import difflib
import json
import tomllib
from decimal import Decimal
from pathlib import Path
from typing import Any

from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

from pricecycle.errors import InputError
from pricecycle.rules.amounts import Amount
from pricecycle.rules.schema import MAX_RULES, Rule, Rules

MAX_FILE_BYTES = 16 * 2**20
_LONGEST_QUOTE = 60


def known_keys(model: type[BaseModel]) -> list[str]:
    """The keys as a file spells them."""
    return [field.alias or name for name, field in model.model_fields.items()]


def load_rules(path: Path | str) -> Rules:
    """Read a TOML file. The rows of its tables become rules, so the result stands alone."""
    path = Path(path)
    return _parse(_read_toml(path), str(path), path.parent)


def parse_rules(data: dict[str, Any]) -> Rules:
    """Check plain data that has the shape of a rules file."""
    return _parse(data, "rules", Path())


def rules_to_json(rules: Rules) -> str:
    """The stored form. Settings are written in full, so that a new default cannot change them."""
    settings = rules.model_dump(mode="json", exclude={"rule"})
    listed = [
        rule.model_dump(mode="json", by_alias=True, exclude_defaults=True) for rule in rules.rule
    ]
    return json.dumps({**settings, "rule": listed}, separators=(",", ":"))


def rules_from_json(text: str) -> Rules:
    return _validate(json.loads(text), "the stored rules")


def rules_to_toml(rules: Rules) -> str:
    """Text that `load_rules` reads back as the same rules."""
    blocks = [[f"{k} = {_toml(v)}" for k, v in rules if k != "rule" and v is not None]]
    keys = known_keys(Rule)
    for rule in rules.rule:
        pairs = zip(keys, (value for _, value in rule), strict=True)
        lines = (f"{k} = {_toml(v)}" for k, v in pairs if v is not None and v is not False)
        blocks.append(["[[rule]]", *lines])
    return "\n\n".join("\n".join(block) for block in blocks) + "\n"


def _toml(value: Any) -> str:
    if isinstance(value, tuple):
        return _toml(value[0]) if len(value) == 1 else f"[{', '.join(map(_toml, value))}]"
    if isinstance(value, Amount):
        return f'"{value}"' if value.relative else str(value)
    if isinstance(value, str):
        return '"' + "".join(map(_escaped, value)) + '"'
    return str(value).lower()


def _escaped(character: str) -> str:
    if character in '"\\':
        return f"\\{character}"
    return character if character.isprintable() else f"\\U{ord(character):08X}"


def _read_toml(path: Path) -> dict[str, Any]:
    try:
        with path.open("rb") as file:
            raw = file.read(MAX_FILE_BYTES + 1)
    except OSError as error:
        raise InputError(f"{path}: cannot be read ({error.strerror}). Check the path.") from None
    if len(raw) > MAX_FILE_BYTES:
        raise InputError(
            f"{path}: a rules file may be at most {MAX_FILE_BYTES >> 20} MB. "
            'Move long lists of rules to a table, with table = "FILE.csv".'
        )
    try:
        encoding = "utf-16" if raw[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig"
        return tomllib.loads(raw.decode(encoding), parse_float=Decimal)
    except UnicodeDecodeError:
        raise InputError(f"{path}: is not UTF-8 text. Save it as UTF-8.") from None
    except RecursionError:
        raise InputError(f"{path}: its brackets are nested too deeply to be rules.") from None
    except (ValueError, ArithmeticError) as error:
        raise InputError(
            f"{path}: is not valid TOML: {error}. Names and percentages need quotes, "
            'as in max_change = "15%".'
        ) from None


def _parse(data: dict[str, Any], source: str, folder: Path) -> Rules:
    entries = data.get("rule", [])
    if not isinstance(entries, list | tuple):
        raise InputError(f"{source}: start each rule with [[rule]], in double brackets.")
    if len(entries) > MAX_RULES:
        raise InputError(f"{source}: there may be at most {MAX_RULES:,} rules.")
    return _validate(data, source)


def _validate(data: dict[str, Any], source: str) -> Rules:
    try:
        return Rules.model_validate(data)
    except ValidationError as error:
        faults = error.errors(include_url=False)
        # A misspelt key often causes the other faults, so it is reported first.
        fault = next((f for f in faults if f["type"] == "extra_forbidden"), faults[0])
        raise InputError(f"{source}: {_describe(fault, data)}") from None


def _describe(fault: ErrorDetails, data: dict[str, Any]) -> str:
    place, where = fault["loc"], ""
    if len(place) > 1 and place[0] == "rule":
        number = int(place[1])
        entry = data["rule"][number]
        name = entry.get("name") if isinstance(entry, dict) else None
        where = f"rule {_quote(name)}: " if name else f"rule {number + 1}: "
        place = place[2:]
    if fault["type"] == "extra_forbidden":
        return where + unknown_key(str(place[0]), in_rule=bool(where))
    problem = fault["msg"].removeprefix("Value error, ").replace("Input should", "it must")
    key = f"{place[0]} = {_quote(fault['input'])}: " if place else ""
    return f"{where}{key}{problem}."


def unknown_key(key: str, in_rule: bool) -> str:
    """Say what is wrong with a key, and what was probably meant."""
    settings, rule_keys = known_keys(Rules), [*known_keys(Rule), "table"]
    if in_rule and key in settings:
        return f"`{key}` is a setting of the whole file. Move it above the first [[rule]]."
    if not in_rule and key in rule_keys:
        return f"`{key}` belongs in a rule. Put a line with [[rule]] above it."
    spelt = key[:_LONGEST_QUOTE].lower()
    nearest = difflib.get_close_matches(spelt, rule_keys if in_rule else settings, 1, cutoff=0)
    return f"unknown key {_quote(key)}. The nearest known key is `{nearest[0]}`."


def _quote(value: Any) -> str:
    try:
        text = _toml(tuple(value) if isinstance(value, list) else value)
    except (ValueError, RecursionError):  # too long or too deep to print
        return "..."
    return text if len(text) <= _LONGEST_QUOTE else text[:_LONGEST_QUOTE] + "..."
