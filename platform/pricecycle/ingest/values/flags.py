"""A column of yes and no."""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from pricecycle.ingest.columns.vocabulary import NO, YES
from pricecycle.ingest.formats.grid import Cells, matching
from pricecycle.ingest.tables.joins import JOINT
from pricecycle.ingest.values.parser import Survey, among, is_blank, tidy
from qcasm.arrays import Floats

_NO_NAME = r"^(no[nt]?|keine?|ohne|sans|sin|without|regular|normal|standard|full price)\b"


class FlagParser:
    expected = "yes or no. Write 1 or 0"

    def __init__(self, survey: Survey | None) -> None:
        """With a survey, the column may instead name what is on, as in `Spring sale`."""
        self._survey = survey
        self._named: bool | None = None if survey else False

    def parse(self, cells: Cells) -> Floats:
        """Of joined columns, one yes is enough."""
        parts = pc.split_pattern(cells.texts, JOINT)
        texts = pc.utf8_lower(tidy(parts.flatten()))
        values, blank = _answers(texts), is_blank(texts)
        if (unknown := np.isnan(values) & ~blank).any() and self._holds_names():
            values[unknown] = ~matching(texts, _NO_NAME)[unknown]
        answers = np.maximum.reduceat(np.where(blank, -1, values), parts.offsets.to_numpy()[:-1])
        return np.where(answers < 0, np.nan, answers)

    def describe(self) -> str:
        return "yes wherever it names something" if self._named else "yes or no"

    def _holds_names(self) -> bool:
        """Among answers, an odd word is a mistake."""
        if self._named is None and self._survey:
            found = pa.chunked_array([cells.texts for cells in self._survey()], pa.string())
            texts = pc.unique(pc.utf8_lower(tidy(pc.unique(found))))
            answers = _answers(texts)
            names = int((np.isnan(answers) & ~is_blank(texts)).sum())
            self._named = not (answers == 1).any() and names > (answers == 0).any()
        return bool(self._named)


def _answers(texts: pa.StringArray) -> Floats:
    # A share of the week on promotion, or the -1 of some databases, also means yes.
    numeric = matching(texts, r"^-?\d+([.,]\d+)? ?%?$")
    yes = among(texts, YES) | (numeric & matching(texts, "[1-9]"))
    return np.select([yes, among(texts, NO) | numeric], [1.0, 0.0], np.nan)
