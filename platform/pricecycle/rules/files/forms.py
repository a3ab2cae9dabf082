"""Rules from and to their three forms: a TOML file, plain data, and the JSON that is stored."""

import json
import re
import tomllib
from collections.abc import Callable, Iterable, Iterator, Mapping
from decimal import Decimal
from itertools import islice
from pathlib import Path
from typing import Any, TypeVar

from pydantic import BaseModel, ValidationError

from pricecycle.errors import InputError
from pricecycle.rules.amounts import Amount
from pricecycle.rules.files.faults import describe_fault, known_keys, quote, to_toml, unknown_key
from pricecycle.rules.files.tables import table_rows
from pricecycle.rules.schema import MAX_RULES, Rule, Rules

MAX_FILE_BYTES = 16 * 2**20

# tomllib takes time and memory by the square of a dotted key's length, and rules have no such keys.
_KEY = r"""[ \t]*+(?:[\w-]++|"(?:[^"\\\n]|\\.)*+"|'[^'\n]*+')[ \t]*+"""
_DOTTED_KEY = re.compile(rf"^[ \t\[]*+(?:{_KEY}\.){{3}}|(?:\.{_KEY}){{32}}", re.MULTILINE)

Model = TypeVar("Model", bound=BaseModel)
_FindTable = Callable[[str], Path]


def load_rules(path: Path | str) -> Rules:
    """Read a TOML file. The rows of its tables become rules, so the result stands alone."""
    path = Path(path)
    return _parse(_read_toml(path), str(path), path.parent.joinpath)


def parse_rules(data: dict[str, Any]) -> Rules:
    """Check plain data that has the shape of a rules file."""
    return _parse(data, "rules", Path)


def rules_from_text(text: str, tables: Mapping[str, Path]) -> Rules:
    """Rules that came over the network. A `table` names one of `tables`, and never a path."""
    if len(text) > MAX_FILE_BYTES:
        raise InputError(f"Rules may be at most {MAX_FILE_BYTES >> 20} MB.")

    def sent(name: str) -> Path:
        if name not in tables:
            raise InputError(f"rules: table = {quote(name)}: attach a file of that name.")
        return tables[name]

    plain = re.sub(r"\r\n?", "\n", text.removeprefix("\ufeff"))
    try:
        return _parse(_parse_toml(plain, Path("rules")), "rules", sent)
    except InputError as error:
        message = str(error)
        for name, path in tables.items():
            message = message.replace(str(path), name)
        raise InputError(message) from None


def rules_to_json(rules: Rules) -> str:
    """The stored form. Settings are written in full, so that a new default cannot change them."""
    settings = rules.model_dump(mode="json", exclude={"rule"})
    listed = [
        rule.model_dump(mode="json", by_alias=True, exclude_defaults=True) for rule in rules.rule
    ]
    return json.dumps({**settings, "rule": listed}, separators=(",", ":"))


def rules_from_json(text: str) -> Rules:
    return _validate(Rules, json.loads(text), "the stored rules")


def rules_to_data(rules: Rules) -> dict[str, Any]:
    """The rules for a JSON document, in which money is a number and a share is text."""
    settings = {key: value for key, value in rules if key != "rule"}
    return settings | {"rule": [{k: _plain(v) for k, v in _stated(one)} for one in rules.rule]}


def rules_to_toml(rules: Rules) -> str:
    """Text that `load_rules` reads back as the same rules."""
    blocks = [[f"{k} = {to_toml(v)}" for k, v in rules if k != "rule" and v is not None]]
    for rule in rules.rule:
        blocks.append(["[[rule]]", *(f"{k} = {to_toml(v)}" for k, v in _stated(rule))])
    return "\n\n".join("\n".join(block) for block in blocks) + "\n"


def _stated(rule: Rule) -> Iterator[tuple[str, Any]]:
    pairs = zip(known_keys(Rule), (value for _, value in rule), strict=True)
    return ((key, value) for key, value in pairs if value is not None and value is not False)


def _plain(value: Any) -> Any:
    if isinstance(value, tuple):
        return [_plain(item) for item in value]
    if isinstance(value, Amount):
        return str(value) if value.relative else float(value.value)
    return float(value) if isinstance(value, Decimal) else value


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
        text = raw.decode("utf-16" if raw[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig")
    except UnicodeDecodeError:
        raise InputError(f"{path}: is not UTF-8 text. Save it as UTF-8.") from None
    return _parse_toml(re.sub(r"\r\n?", "\n", text), path)


def _parse_toml(text: str, path: Path) -> dict[str, Any]:
    if _DOTTED_KEY.search(text):
        raise InputError(f"{path}: a key has dots in it. Write keys as in min_price = 9.99.")
    _check_count(text.count("[["), str(path))
    try:
        return tomllib.loads(text, parse_float=Decimal)
    except RecursionError:
        raise InputError(f"{path}: its brackets are nested too deeply to be rules.") from None
    except (ValueError, ArithmeticError) as error:
        raise InputError(
            f"{path}: is not valid TOML: {error}. Names and percentages need quotes, "
            'as in max_change = "15%".'
        ) from None


def _parse(data: dict[str, Any], source: str, find: _FindTable) -> Rules:
    blocks = data.get("rule", [])
    if not isinstance(blocks, list | tuple) or not all(isinstance(b, dict) for b in blocks):
        raise InputError(f"{source}: start each rule with [[rule]], in double brackets.")
    settings = {key: value for key, value in data.items() if key != "rule"}
    _validate(Rules, settings, source)
    rules = list(islice(_rules_of(blocks, source, find), MAX_RULES + 1))
    _check_count(len(rules), source)
    return _validate(Rules, {**settings, "rule": rules} if rules else settings, source)


def _check_count(count: int, source: str) -> None:
    if count > MAX_RULES:
        raise InputError(
            f"{source}: there may be at most {MAX_RULES:,} rules, tables included. "
            "Select by category, or list several SKUs in one rule."
        )


def _rules_of(blocks: Iterable[dict[str, Any]], source: str, find: _FindTable) -> Iterator[Rule]:
    for number, block in enumerate(blocks, 1):
        place = f"{source}: rule {quote(block['name']) if block.get('name') else number}"
        if "table" not in block:
            yield _validate(Rule, {"name": f"rule {number}", **block}, place)
            continue
        shared = {key: value for key, value in block.items() if key != "table"}
        if not isinstance(block["table"], str) or "\0" in block["table"]:
            raise InputError(f'{place}: `table` must name a file, as in table = "floors.csv".')
        if unknown := shared.keys() - known_keys(Rule):
            raise InputError(f"{place}: {unknown_key(min(unknown), in_rule=True)}")
        table = find(block["table"])
        for row, keys in table_rows(table, shared):
            yield _validate(Rule, keys, f"{place}: {table}, row {row}")


def _validate(model: type[Model], data: dict[str, Any], place: str) -> Model:
    try:
        return model.model_validate(data)
    except ValidationError as error:
        raise InputError(f"{place}: {describe_fault(error, in_rule=model is Rule)}") from None
