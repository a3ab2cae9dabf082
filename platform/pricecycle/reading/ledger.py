"""The account of a table's rows: how many there were, and which were set aside and why."""

from collections import defaultdict

import numpy as np

from qcasm.arrays import Ints


class Ledger:
    def __init__(self) -> None:
        self.rows = 0
        self._aside: dict[str, list[Ints]] = defaultdict(list)

    def set_aside(self, rows: Ints, reason: str) -> None:
        if len(rows):
            self._aside[reason].append(rows)

    def by_reason(self) -> dict[str, Ints]:
        return {reason: np.concatenate(parts) for reason, parts in self._aside.items()}
