"""Where a run's sheet comes from: memory, the store, or else the whole run.

A finished run never changes, so the sheet of a chain's base is worked out once, and stored. A
child's takes all from another of its chain, but the batches that were overridden between them.
"""

from collections import OrderedDict
from dataclasses import dataclass
from threading import Lock

import numpy as np
import pandas as pd
import pyarrow as pa
from sqlalchemy import Connection, Engine

from pricecycle.common.text import ShowProgress, unheard
from pricecycle.cycle.stored import Stored
from pricecycle.review.concerns import find_concerns
from pricecycle.review.explanations.planned import in_parts
from pricecycle.review.lines import LINE_KEY, join_zones, series_table, with_line_key
from pricecycle.review.sheets import OF_SERIES, Sheet
from pricecycle.store.blocks import Block, has_block, load_block, save_block
from pricecycle.store.children import base_of
from pricecycle.store.decisions import batches_overridden, lock_decisions
from pricecycle.store.engine import reading, writing
from pricecycle.store.results import planned_batches
from pricecycle.store.runs import Run, find_run

_KEPT = 6
_FORMAT = 1
"""Stands for the block's batch. Raise it when a line's columns change."""

_Chain = tuple[str, int, object]
_sheets: OrderedDict[tuple[_Chain, int], Sheet] = OrderedDict()
_turns: dict[_Chain, Lock] = {}
_guard = Lock()


@dataclass(frozen=True)
class _Packed:
    """Each table in Arrow's stream format."""

    series: np.ndarray
    lines: np.ndarray


def is_ready(connection: Connection, run: Run) -> bool:
    """Whether `sheet_of` would answer without reading the whole run."""
    base = _base(connection, run)
    return bool(_nearest(_chain(connection, base), run.id)) or _is_stored(connection, base)


def sheet_of(connection: Connection, run: Run, show: ShowProgress = unheard) -> Sheet:
    base = _base(connection, run)
    chain = _chain(connection, base)
    if (near := _nearest(chain, run.id)) and near[0] == run.id:
        return near[1]
    with _turns.setdefault(chain, Lock()):
        other, sheet = _nearest(chain, run.id) or (base.id, _first(connection, base, show))
        if other != run.id:
            _remember(chain, other, sheet)
            stale = batches_overridden(connection, *sorted((other, run.id)))
            sheet = sheet.with_replanned(*_read(Stored(connection, run), stale, show))
        _remember(chain, run.id, sheet)
        return sheet


def store_sheet(engine: Engine, run: Run, show: ShowProgress = unheard) -> None:
    """That of the run's base, unless it is there."""
    with reading(engine) as connection:
        if _is_stored(connection, base := _base(connection, run)):
            return
        sheet = sheet_of(connection, base, show)
    packed = _Packed(_as_bytes(sheet.series), _as_bytes(sheet.lines))
    with writing(engine) as connection:
        lock_decisions(connection)
        if not (find_run(connection, base.id).compacted or _is_stored(connection, base)):
            save_block(connection, base.id, Block.SHEET, packed, _FORMAT)


def _base(connection: Connection, run: Run) -> Run:
    base_id = base_of(connection, run.id)
    return run if base_id == run.id else find_run(connection, base_id)


def _chain(connection: Connection, base: Run) -> _Chain:
    # A store that was restored may give an id again.
    return str(connection.engine.url), base.id, base.created_at


def _is_stored(connection: Connection, base: Run) -> bool:
    return has_block(connection, base.id, Block.SHEET, _FORMAT)


def _nearest(chain: _Chain, run_id: int) -> tuple[int, Sheet] | None:
    with _guard:
        known = [other for key, other in _sheets if key == chain]
        if not known:
            return None
        other = min(known, key=lambda other: abs(other - run_id))
        _sheets.move_to_end((chain, other))
        return other, _sheets[chain, other]


def _remember(chain: _Chain, run_id: int, sheet: Sheet) -> None:
    with _guard:
        _sheets[chain, run_id] = sheet
        while len(_sheets) > _KEPT:
            _sheets.popitem(last=False)


def _first(connection: Connection, base: Run, show: ShowProgress) -> Sheet:
    if not _is_stored(connection, base):
        return Sheet.of(*_read(Stored(connection, base), None, show))
    packed = load_block(connection, base.id, Block.SHEET, _Packed, _FORMAT)
    return Sheet(*(pa.ipc.open_stream(pa.py_buffer(b)).read_all() for b in vars(packed).values()))


def _as_bytes(table: pa.Table) -> np.ndarray:
    sink = pa.BufferOutputStream()
    with pa.ipc.new_stream(sink, table.schema) as stream:
        stream.write_table(table)
    return np.frombuffer(sink.getvalue(), np.uint8)


def _read(
    stored: Stored, batches: list[int] | None, show: ShowProgress
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The series and the lines of these batches, or of all."""
    series: list[pd.DataFrame] = []
    lines = []
    for planned in in_parts(stored, planned_batches(stored.connection, stored.run.id, batches)):
        show("Preparing the review", sum(map(len, series)), stored.run.series)
        table = series_table(planned, find_concerns(planned)).assign(id=planned.series.id)
        lines.append(join_zones(table))
        firsts = lines[-1][[*LINE_KEY, "id"]].rename(columns={"id": "line"})
        series.append(with_line_key(table).merge(firsts)[[*OF_SERIES, "line"]])
    return pd.concat(series, ignore_index=True), pd.concat(lines, ignore_index=True)
