"""The rows under a header: which are data, and which are blank, notes, totals or ragged."""

import re
from array import array
from collections import defaultdict

import numpy as np
from numpy.typing import NDArray
from tqdm import tqdm

from catbond_core.data.cells import JOINT, is_missing, is_value
from catbond_core.data.files import Batch
from catbond_core.data.header import Header
from catbond_core.data.messages import name_lines, warn
from catbond_core.data.names import key

_BATCH = 200  # rows; few enough to stay in the processor's cache
_LABEL = re.compile(r"\w[^\s:]*( [^\s:]+){0,2}")  # too short for a footer: a row's name, perhaps
_SUMMARY = re.compile(
    r"(grand?|sub)?[ -]?total(es|s)?\b.{0,20}|.{1,30} total"
    r"|(sum|suma|count|cuenta|mean|average|promedio|median?a?|m[aá]x|m[ií]n|m[aá]ximo|m[ií]nimo):?",
    re.I,
)


def read_rows(name: str, header: Header, places: list[int]) -> tuple[NDArray[np.int64], list[str]]:
    """The line numbers of the rows of data, and the joined cells of each column at `places`."""
    width = len(header.cells)
    lines = array("q")
    odd: dict[str, list[int]] = defaultdict(list)
    pieces: list[list[str]] = [[] for _ in places]
    with tqdm(unit=" rows", delay=2, leave=False) as progress:
        for starts, rows in header.source.batches(_BATCH):
            progress.update(len(rows))
            columns = list(zip(*rows, strict=False))
            if starts[0] <= header.line or not _is_plain(rows, columns, width, max(places)):
                starts, rows = _keep_data((starts, rows), header, odd, first=not lines)
                columns = list(zip(*rows, strict=True))
            lines.extend(starts)
            for piece, place in zip(pieces, places, strict=True):
                if rows:
                    piece.append(JOINT.join(columns[place]))

    if len(odd["long"]) > len(lines):
        raise ValueError(
            f"{name}, {name_lines(odd['long'])}: more cells than the header's {width}. "
            "Give every column a header, and put quotes around cells that hold the separator"
        )
    footer = lines[-1] if lines else 0
    totals: list[int] = []
    while odd["summary"] and odd["summary"][-1] == lines[-1]:
        odd["summary"].pop()
        totals.append(lines.pop())
    for some, message in [
        (odd["units"], 'text, not data; left out. Units belong in the header, as in "depth (m)"'),
        ([line for line in odd["note"] if line < footer or width == 1], "text, not data; left out"),
        (odd["label"], "a name with no values; left out"),
        (odd["long"], f"more cells than the header's {width}; left out"),
        (odd["short"], f"fewer cells than the header's {width}; the last are taken as missing"),
        (totals[::-1], "a total or an average; left out"),
        (odd["summary"], "looks like a total, but is read as data. Delete it if it is one"),
    ]:
        if some:
            warn(f"{name}, {name_lines(some)}: {message}")
    return np.array(lines), [JOINT.join(piece).rsplit(JOINT, len(totals))[0] for piece in pieces]


def _is_plain(rows: list[list[str]], columns: list[tuple[str, ...]], width: int, last: int) -> bool:
    """Whether all rows are whole, start with a digit and reach the `last` column wanted."""
    whole = len(columns) == width == max(map(len, rows))
    digits = whole and min(columns[0]) >= "0" and max(columns[0]) < ":"
    return digits and all(columns[last]) and "total" not in "".join(columns[0]).lower()


def _keep_data(batch: Batch, header: Header, odd: dict[str, list[int]], *, first: bool) -> Batch:
    """The rows of data, as wide as the header. The lines of odd rows are added to `odd`."""
    width = len(header.cells)
    lines: list[int] = []
    rows = []
    for line, row in zip(*batch, strict=True):
        if line > header.line:
            kind = _kind_of_row(row, header, first=first and not lines)
            if kind not in ("data", "blank"):
                odd[kind].append(line)
            if kind in ("data", "short", "summary"):
                lines.append(line)
                rows.append(row[:width] + [""] * (width - len(row)))
    return lines, rows


def _kind_of_row(row: list[str], header: Header, *, first: bool) -> str:
    """One of data, blank (or a comment), units, label, note, summary, long and short."""
    filled = [text for cell in row if (text := cell.strip())]
    width = len(header.cells)
    ragged = len(row) != width and header.source.sheet is None
    if not filled or (len(filled) > 1 and re.fullmatch(r"[-=_:+]{3,}", "".join(filled).strip("-"))):
        return "blank"
    if len(filled) == 1 and filled[0].startswith("["):
        return "blank"  # NOAA's search parameters
    if filled[0].startswith("#") and not is_missing(filled[0]) and (ragged or len(filled) == 1):
        return "note" if re.fullmatch(r"#\S+[!?]", filled[0]) else "blank"  # such as #DIV/0!
    if not any(map(is_value, filled)):
        if filled == [text for cell in header.cells if (text := cell.strip())]:
            return "blank"  # the header again, where two exports were joined
        says_missing = any(key(text) and is_missing(text) for text in filled)
        if first and header.has_rows and width > 1 and not says_missing:
            return "units"
        if (
            len(filled) == 1 < width
            and not ragged
            and not says_missing
            and _LABEL.fullmatch(filled[0])
        ):
            return "label"
        if ragged or (len(filled) == 1 and not is_missing(filled[0])):
            return "note"
    if ragged and len(row) > width:
        named = max(i for i, cell in enumerate(header.cells) if cell.strip()) + 1
        if any(map(str.strip, row[named:])):
            return "long"
    if _SUMMARY.fullmatch(filled[0]):
        return "summary"
    return "short" if ragged and any(map(str.strip, header.cells[len(row) :])) else "data"
