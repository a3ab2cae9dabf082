"""What is wrong with a key or a value, in the words and spelling of the rules file."""

import difflib
from collections.abc import Sequence
from typing import Any

from pydantic import BaseModel, ValidationError

from pricecycle.rules.amounts import Amount
from pricecycle.rules.schema import Rule, Rules

_LONGEST_QUOTE = 60
_MOST_LISTED = 6


def known_keys(model: type[BaseModel]) -> list[str]:
    """The keys as a file spells them."""
    return [field.alias or name for name, field in model.model_fields.items()]


def describe_fault(error: ValidationError, in_rule: bool) -> str:
    faults = error.errors(include_url=False)
    # A misspelt key often causes the other faults, so it is reported first.
    for fault in faults:
        if fault["type"] == "extra_forbidden":
            return unknown_key(str(fault["loc"][-1]), in_rule)
    fault = faults[0]
    problem = fault["msg"].removeprefix("Value error, ").replace("Input should", "it must")
    key = f"{fault['loc'][-1]} = {quote(fault['input'])}: " if fault["loc"] else ""
    return f"{key}{problem}."


def unknown_key(key: str, in_rule: bool) -> str:
    """Say what is wrong with a key, and what was probably meant."""
    settings, rule_keys = known_keys(Rules), [*known_keys(Rule), "table"]
    if in_rule and key in settings:
        return f"`{key}` is a setting of the whole file. Move it above the first [[rule]]."
    if not in_rule and key in rule_keys:
        return f"`{key}` belongs in a rule. Put a line with [[rule]] above it."
    spelt = key[:_LONGEST_QUOTE].lower()
    nearest = difflib.get_close_matches(spelt, rule_keys if in_rule else settings, 1, cutoff=0)
    return f"unknown key {quote(key)}. The nearest known key is `{nearest[0]}`."


def listed(words: Sequence[str]) -> str:
    """The words as "a, b and c", cut short if they are many."""
    if len(words) > _MOST_LISTED:
        words = [*words[: _MOST_LISTED - 1], f"{len(words) - _MOST_LISTED + 1:,} more"]
    return " and ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))


def quote(value: Any) -> str:
    try:
        text = to_toml(tuple(value) if isinstance(value, list) else value)
    except (ValueError, RecursionError):  # too long or too deep to print
        return "..."
    return text if len(text) <= _LONGEST_QUOTE else text[:_LONGEST_QUOTE] + "..."


def to_toml(value: Any) -> str:
    if isinstance(value, tuple):
        return to_toml(value[0]) if len(value) == 1 else f"[{', '.join(map(to_toml, value))}]"
    if isinstance(value, Amount):
        return f'"{value}"' if value.relative else str(value)
    if isinstance(value, str):
        return '"' + "".join(map(_escaped, value)) + '"'
    return str(value).lower()


def _escaped(character: str) -> str:
    if character in '"\\':
        return f"\\{character}"
    return character if character.isprintable() else f"\\U{ord(character):08X}"
