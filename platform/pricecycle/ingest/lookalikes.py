"""Names that may stand for one product or one place: by their spelling, or as an edited title."""

import re
import shlex
import unicodedata
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator
from difflib import SequenceMatcher

import numpy as np
import pandas as pd
from sqlalchemy import Connection

from pricecycle.common.options import option
from pricecycle.ingest.report import ImportReport, listed
from pricecycle.store.imports import KEY, labels_in_force
from pricecycle.store.inputs.sales import selling_spans
from pricecycle.store.merges import names_in_force

_LATIN_TWINS = str.maketrans("авекмнорстухіαβεζηικμνορτυχ", "abekmhopctyxiabezhikmnoptyx")
# Between digits, a mark tells 1.5L from 15L.
_MARKS = r"[-‐-―_.,'’`\"”\s]+"
_SPACING = re.compile(rf"(?<=[^\W\d]){_MARKS}(?=\w)|(?<=\d){_MARKS}(?=[^\W\d])|[.'’\"”]$")
_TITLE = re.compile(r"[^\W\d_]{2}.* | .*[^\W\d_]{2}|^[^\W\d_]{4,}$")

_HANDOVER_DAYS = 28
_MOST_TITLES = 300
_MOST_RIVALS = 50


def skeleton(name: str) -> str:
    """What is left without case, accents, invisible characters, spacing and leading zeros."""
    if not name.isascii():
        letters = unicodedata.normalize("NFKD", name.casefold()).translate(_LATIN_TWINS)
        # Outside European scripts, a mark makes another letter.
        name = re.sub("[\u0300-\u036f]", "", letters)
        name = "".join(letter for letter in name if unicodedata.category(letter) != "Cf")
    number = re.fullmatch(r"'?0*(\d+)(?:\.0)?", name)
    return number[1] if number else _SPACING.sub("", " ".join(name.lower().split()))


def lookalike_groups(names: Iterable[str]) -> list[list[str]]:
    groups = defaultdict(list)
    for name in sorted(set(names) - {""}):
        groups[skeleton(name)].append(name)
    return [group for group in groups.values() if len(group) > 1]


def shown(names: Collection[str]) -> str:
    """With escapes, if they would print alike."""
    is_subtle = any(name != unicodedata.normalize("NFKC", name) for name in names) or any(
        re.search("[a-zA-Z]", name) and re.search("[\u0370-\u04ff]", name) for name in names
    )
    return " and ".join(map(ascii if is_subtle else repr, names))


def warn_of_lookalikes(
    connection: Connection, rows: pd.DataFrame, report: ImportReport
) -> set[str]:
    """Call it before the rows are stored. Returns their SKUs that are new to the store."""
    new = {}
    for column, what in zip(KEY, ("SKUs", "locations"), strict=True):
        known = names_in_force(connection, column)
        new[column] = set(rows[column].unique()) - known
        groups = lookalike_groups(known | new[column]) if new[column] else []
        if found := [shown(group) for group in groups if new[column].intersection(group)]:
            report.warnings.append(
                f"These {what} look alike, and were kept apart: {listed(found, 5)}. If they are "
                f"the same, join them with `pricecycle import merge {option('lookalikes')}`."
            )
    return new["sku"]


def warn_of_lookalike_labels(
    connection: Connection, rows: pd.DataFrame, report: ImportReport
) -> None:
    """Rules match competitors, brands and groups exactly. Call it once the rows are stored."""
    for column in [name for name in ("competitor", "brand", "group") if name in rows]:
        own, stored = set(rows[column].dropna()), labels_in_force(connection, report.kind, column)
        if found := [shown(group) for group in lookalike_groups(stored) if own.intersection(group)]:
            report.warnings.append(
                f"These {column}s look alike, and were kept apart: {listed(found, 5)}. "
                "If they are the same, undo the import and spell them alike."
            )


def warn_of_edited_titles(
    connection: Connection, names: pd.DataFrame, new: set[str], report: ImportReport
) -> None:
    """Once the sales are stored: did a new title take over from a like one, at a like price?"""
    if not any(map(_TITLE.search, new)):
        return
    spans = selling_spans(connection)
    spans = spans[spans["location"].isin(names["location"].unique())].sort_values("last")
    titles = spans.groupby("sku").agg(
        first=("first", "min"), last=("last", "max"), price=("price", "last")
    )
    titles = titles[[bool(_TITLE.search(sku)) for sku in titles.index]]
    if pairs := sorted(_handovers(titles, new, set(names["sku"]))):
        command = shlex.join(pairs[0]) if "".join(pairs[0]).isprintable() else "OLD NEW"
        found = [f"{old!r} to {title!r}" for old, title in pairs]
        report.warnings.append(
            f"These SKUs seem to have been renamed, which splits their history: {listed(found, 5)}."
            f" If so, join each pair, as in `pricecycle import merge {command}`."
        )


def _handovers(titles: pd.DataFrame, new: set[str], in_file: set[str]) -> Iterator[tuple[str, str]]:
    skus, (_, last, prices) = titles.index.to_numpy(), titles.to_numpy().T
    # An export of old weeks under today's titles overlaps what the store has under the old ones.
    left_out = ~titles.index.isin(in_file)
    stopped = left_out | (last < last.max(initial=0))
    latest = titles[titles.index.isin(new)].nlargest(_MOST_TITLES, "first")
    for title, first, _, price in latest.itertuples():
        apart = np.abs(np.log(prices / price))
        ended = stopped & (last >= first - _HANDOVER_DAYS) & (left_out | (last <= first))
        rivals = np.flatnonzero(ended & (apart < np.log(1.3)))
        for at in rivals[np.argsort(apart[rivals], kind="stable")[:_MOST_RIVALS]]:
            if _is_edit(skus[at], title, same_price=apart[at] < 0.005):
                yield skus[at], title
                break


def _is_edit(old: str, new: str, *, same_price: bool) -> bool:
    """Another number makes another product, as 330 ml and 500 ml do."""
    if skeleton(old) == skeleton(new) or not _nested(r"\d+", old, new):
        return False
    likeness = SequenceMatcher(None, old.casefold(), new.casefold()).ratio()
    return _nested(r"\w+", old, new) or likeness >= (0.6 if same_price else 0.85)


def _nested(pattern: str, *texts: str) -> bool:
    fewer, more = sorted(({*re.findall(pattern, text.casefold())} for text in texts), key=len)
    return fewer <= more
