"""Setting, showing and checking the rules."""

from collections import Counter, defaultdict
from dataclasses import asdict

from pricecycle.cycle.inputs import open_inputs
from pricecycle.errors import ConflictError, InputError
from pricecycle.pricing.findings import Finding
from pricecycle.pricing.findings import check_rules as check_series
from pricecycle.pricing.groups.outlook import LevelOutlook
from pricecycle.records.plans import ExceptionKind, Mark
from pricecycle.review.comparison import rule_changes
from pricecycle.rules.keys import competitors
from pricecycle.rules.lint import rule_warnings
from pricecycle.rules.schema import Rules
from pricecycle.services.access import ADMIN, VIEWER, needs
from pricecycle.services.desk import Desk, Document
from pricecycle.store.engine import lock, reading, writing
from pricecycle.store.rules import adopted_versions, current_version, rules_of, save_rules

_BATCH_SIZE = 5000


@needs(ADMIN, logs="Set version {version} of the rules")
def set_rules(desk: Desk, rules: Rules, based_on: int | None = None) -> Document:
    """`based_on` is the version that was edited, or 0 for none. A newer one is not overwritten."""
    # An empty file is more often a failed copy than a wish to price without limits.
    if not rules.model_fields_set:
        raise InputError(
            "The rules file is empty, and would remove every rule. If you mean that, "
            "use `pricecycle rules clear`."
        )
    return _save(desk, rules, based_on)


@needs(ADMIN, logs="Cleared the rules, as version {version}")
def clear_rules(desk: Desk) -> Document:
    return _save(desk, Rules())


def _save(desk: Desk, rules: Rules, based_on: int | None = None) -> Document:
    with writing(desk.engine) as connection:
        lock(connection, "rules")
        if based_on not in (None, current := current_version(connection) or 0):
            raise ConflictError(
                f"Someone has set version {current} of the rules since you began. "
                "Look at theirs, and save again to replace it."
            )
        return {"version": save_rules(connection, rules, adopt=True), "rules": len(rules.rule)}


@needs(VIEWER, by_category=True)
def show_rules(desk: Desk, version: int | None = None) -> tuple[int | None, Rules]:
    """By default, those in force."""
    with reading(desk.engine) as connection:
        version = version or current_version(connection)
        return version, rules_of(connection, version)


@needs(VIEWER, by_category=True)
def list_versions(desk: Desk, limit: int, offset: int = 0) -> list[Document]:
    """Newest first, each with how it differs from the one before."""
    with reading(desk.engine) as connection:
        found = adopted_versions(connection, limit + 1, offset)
        rules = [*(rules_of(connection, version) for version, _ in found), Rules()]
    return [
        {"version": version, "created_at": made, "changes": list(rule_changes(before, after))}
        for (version, made), after, before in zip(found[:limit], rules, rules[1:], strict=False)
    ]


@needs(VIEWER)
def check_rules(desk: Desk, rules: Rules | None = None) -> Document:
    rules = rules or show_rules(desk)[1]
    report: Document = {"series": 0, "conflicts": [], "exceptions": []}
    excepted: dict[str, set[str]] = defaultdict(set)
    marked: Counter[Mark] = Counter()
    with reading(desk.engine) as connection:
        try:
            inputs = open_inputs(connection, rules)
        except InputError as error:
            return report | {"warnings": [f"Only the keys and values could be checked. {error}"]}
        findings: list[Finding] = []
        levels = LevelOutlook(inputs.frame, rules)
        for batch in inputs.batches(_BATCH_SIZE):
            findings += check_series(batch.series, inputs.frame, rules)
            levels.add(batch.series)
            marks = competitors.competitor_marks(batch.series, rules)
            marked.update({mark: int((marks & mark > 0).sum()) for mark in competitors.WARNINGS})
            report["series"] += len(batch.series)
            desk.show("check", report["series"], len(inputs.catalogue))
    for finding in (*findings, *levels.findings()):
        section = "conflicts" if finding.kind is ExceptionKind.CONFLICT else "exceptions"
        found = asdict(finding) | {"week": inputs.frame.week(finding.week)}
        for name in finding.rules:
            excepted[name].update(finding.series)
        del found["series"]
        report[section].append(found)
    report["series_with_exceptions"] = len(set().union(*excepted.values()))
    report["exceptions_by_rule"] = {name: len(own) for name, own in excepted.items() if own}
    warnings = [competitors.WARNINGS[mark].format(count) for mark, count in (+marked).items()]
    return report | {"warnings": rule_warnings(inputs.catalogue, rules, inputs.frame) + warnings}
