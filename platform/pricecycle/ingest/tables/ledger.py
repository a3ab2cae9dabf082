"""The account of a table's rows: how many there were, and which were set aside and why."""

from collections import Counter, defaultdict

import numpy as np
from numpy.typing import NDArray

from qcasm.arrays import Ints


class Ledger:
    def __init__(self) -> None:
        self.rows = 0
        self.counts: Counter[str] = Counter()
        """How many rows were set aside, by reason."""
        # Runs of rows, each as its first and one past its last, since a file can be all blanks.
        self._edges: dict[str, list[Ints]] = defaultdict(list)

    def set_aside(self, rows: Ints, reason: str) -> None:
        """The rows are in order."""
        if len(rows):
            self.counts[reason] += len(rows)
            breaks = np.flatnonzero(np.diff(rows) > 1)
            self._edges[reason] += [rows[:1], rows[breaks] + 1, rows[breaks + 1], rows[-1:] + 1]

    def by_reason(self) -> dict[str, Ints]:
        """Every row that was set aside. This suits a small file."""
        runs = {why: self._sorted(why).reshape(-1, 2) for why in self._edges}
        return {why: np.concatenate([np.arange(*run) for run in runs[why]]) for why in runs}

    def reasons(self, rows: Ints) -> NDArray[np.object_]:
        """Why each of these rows was set aside, or an empty text."""
        found = np.full(len(rows), "", dtype=object)
        for reason in self._edges:
            found[np.searchsorted(self._sorted(reason), rows, side="right") % 2 == 1] = reason
        return found

    def _sorted(self, reason: str) -> Ints:
        parts = self._edges[reason]
        parts[:] = [np.sort(np.concatenate(parts), kind="stable")]
        return parts[0]
