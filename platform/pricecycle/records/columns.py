"""Records that hold one row for each series, as columns."""

import dataclasses
from collections.abc import Sequence
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from qcasm.arrays import Bools, Ints

Texts = NDArray[np.object_]


def added(*, kw_only: bool = True) -> Any:
    """A field that older blocks lack. Where it is not given, the record's `_defaults` has it."""
    return dataclasses.field(default=None, kw_only=kw_only)


class Columns:
    """Base of frozen dataclasses whose fields are all arrays with one row for each series."""

    def __post_init__(self) -> None:
        if absent := [name for name, column in vars(self).items() if column is None]:
            defaults = self._defaults()
            vars(self).update({name: defaults[name] for name in absent})

    def _defaults(self) -> dict[str, NDArray[Any]]:
        return {}

    def columns(self) -> dict[str, NDArray[Any]]:
        return vars(self)

    def __len__(self) -> int:
        return len(next(iter(self.columns().values())))

    def take(self, rows: Ints | Bools | slice) -> Self:
        """The same record for some of the series."""
        return type(self)(**{name: column[rows] for name, column in self.columns().items()})

    def put(self, rows: Ints, part: Self) -> None:
        """Overwrite those series, while the record is being built."""
        for name, column in self.columns().items():
            column[rows] = part.columns()[name].astype(column.dtype, casting="safe", copy=False)

    def replace(self, **changes: NDArray[Any]) -> Self:
        return dataclasses.replace(self, **changes)  # type: ignore[type-var]

    @classmethod
    def concatenate(cls, parts: Sequence[Self]) -> Self:
        names = parts[0].columns()
        return cls(**{n: np.concatenate([part.columns()[n] for part in parts]) for n in names})
