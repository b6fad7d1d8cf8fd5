"""A column of text, and what one of its cells looks like."""

import re
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from catbond_core.data.names import key

Cells = NDArray[np.object_]
Mask = NDArray[np.bool_]

JOINT = "\r"  # no cell holds it, since line ends are translated on reading
# Ends a workbook's number cell, whose point is surely a decimal point. It strips as white space.
NUMBER_CELL = "\f"

_MISSING = re.compile(
    r"|na|nan|nat|null|none|nd|sd|missing|unknown|desconocid[oa]|sindatos?|nodisponible"
    r"|nocalculable|enrevision"
)
_VALUE = re.compile(
    r"\s*(?:[A-Z]{3} |[A-Z]{0,3}\$)?[-+−($€£'\s]*[.,]?\d"  # starts as a number or a date does
    r"(?:[^A-Za-z]|[A-Za-z]{1,3}(?![A-Za-z]))*$"  # and holds no long word
)


@dataclass(frozen=True)
class Column:
    """The cells of a column as one string, which is far lighter than a string a cell."""

    header: str
    joined: str

    @cached_property
    def cells(self) -> Cells:
        cells = self.joined.split(JOINT)
        return np.fromiter(cells, object, len(cells))


def is_missing(cell: str) -> bool:
    """Whether a cell says that it has no value: empty, a dash, "NA", "no calculable"…"""
    return _MISSING.fullmatch(key(cell)) is not None and "∞" not in cell


def is_value(cell: str) -> bool:
    """Whether a cell looks like a number or a date, and not like a name or a sentence."""
    return len(cell) < 200 and _VALUE.match(cell) is not None
