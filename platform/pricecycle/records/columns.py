"""Records that hold one row for each series, as columns."""

import dataclasses
from collections.abc import Sequence
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from qcasm.arrays import Bools, Ints

Texts = NDArray[np.object_]


class Columns:
    """Base of frozen dataclasses whose fields are all arrays with one row for each series."""

    def columns(self) -> dict[str, NDArray[Any]]:
        return vars(self)

    def __len__(self) -> int:
        return len(next(iter(self.columns().values())))

    def take(self, rows: Ints | Bools | slice) -> Self:
        """The same record for some of the series."""
        return type(self)(**{name: column[rows] for name, column in self.columns().items()})

    def replace(self, **changes: NDArray[Any]) -> Self:
        return dataclasses.replace(self, **changes)  # type: ignore[type-var]

    @classmethod
    def concatenate(cls, parts: Sequence[Self]) -> Self:
        names = parts[0].columns()
        return cls(**{n: np.concatenate([part.columns()[n] for part in parts]) for n in names})
