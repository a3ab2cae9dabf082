"""Where each category of a plan stands on its way to approval.

Its state is the latest remark about it, other than a note. An override is such a remark, so a
signature lapses when a price beneath it changes, and stands when another category's does.
"""

from collections.abc import Collection, Iterable

from sqlalchemy import Connection

from pricecycle.common.text import label, moment
from pricecycle.errors import ConflictError, RefusedError
from pricecycle.records.users import RemarkKind
from pricecycle.store.children import end_of_chain
from pricecycle.store.decisions import overrides_of
from pricecycle.store.plans import categories_of_series, name_of
from pricecycle.store.remarks import Remark, remarks_of
from pricecycle.store.users import choice

POLICY = "approval policy"


def states_of(remarks: Iterable[Remark], run_id: int, known: Collection[str]) -> dict[str, Remark]:
    """By category, as they stand in this run. One that nobody has acted on is left out."""
    states: dict[str, Remark] = {}
    for remark in remarks:
        if remark.kind != RemarkKind.NOTE and remark.run_id <= run_id:
            states |= dict.fromkeys(remark.categories or known, remark)
    return {name: remark for name, remark in states.items() if name in known}


def signed(connection: Connection, run_id: int, known: Collection[str]) -> dict[str, str]:
    """Who has signed each category."""
    states = states_of(remarks_of(connection, run_id), run_id, known)
    return {name: one.made_by for name, one in states.items() if one.kind == RemarkKind.SIGNED}


def newest_as_seen(connection: Connection, run_id: int, categories: Collection[str]) -> int:
    """The end of the run's chain, provided that these categories are there as in this run."""
    end = end_of_chain(connection, run_id)
    for one in remarks_of(connection, run_id):
        if one.kind == RemarkKind.CHANGED and one.run_id > run_id and one.concerns(categories):
            raise ConflictError(
                f"{one.made_by} changed prices on {moment(one.made_at)}, after run {run_id}. "
                f"Look at run {end}, which has them."
            )
    return end


def check_second_person(
    connection: Connection, run_id: int, by: str, categories: Collection[str]
) -> None:
    """Where the policy asks for it, nobody approves their own override, even by force."""
    if not choice(connection, POLICY).get("second_approver"):
        return
    made = overrides_of(connection, run_id)
    own = sorted({one.series_id for one in made if one.made_by.casefold() == by.casefold()})
    for series_id, category in categories_of_series(connection, run_id, own).items():
        if category in categories:
            raise RefusedError(
                f"You overrode {label(*name_of(connection, series_id))} in run {run_id}, "
                "so someone else must approve it."
            )
