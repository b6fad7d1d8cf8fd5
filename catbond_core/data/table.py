"""The one table reader: a user's file as columns of text, each row with its line number."""

import inspect
import re
import warnings
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass
from operator import itemgetter
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray
from tqdm import tqdm

from catbond_core.data.files import FilePath, open_sources
from catbond_core.data.header import Header, find_header, is_value
from catbond_core.data.names import key

Cells = NDArray[np.object_]
Mask = NDArray[np.bool_]

_MISSING = re.compile(
    r"|na|nan|nat|null|none|nd|sd|missing|unknown|desconocid[oa]|sindatos?|nodisponible"
    r"|nocalculable|enrevision"
)
_SUMMARY = re.compile(
    r"(grand?|sub)?[ -]?total(es|s)?\b.{0,20}|(sum|suma|mean|average|promedio|media):?", re.I
)


def is_missing(cell: str) -> bool:
    """Whether a cell says that it has no value: empty, a dash, "NA", "no calculable"…"""
    return _MISSING.fullmatch(key(cell)) is not None and "∞" not in cell


def warn(message: str) -> None:
    """Warn at the user's own line of code, however deep in the readers we are."""
    level, frame = 1, inspect.currentframe()
    while frame and frame.f_globals.get("__package__") == __package__:
        level, frame = level + 1, frame.f_back
    warnings.warn(message, UserWarning, stacklevel=level)


def _name_lines(lines: Sequence[int] | NDArray[np.int64]) -> str:
    more = f" and {len(lines) - 8:,} more" if len(lines) > 8 else ""
    return f"line{'s' * (len(lines) > 1)} {', '.join(map(str, lines[:8]))}{more}"


@dataclass(frozen=True)
class Table:
    """Columns of text. Those we know go by our name, and the others by their header."""

    name: str
    cells: dict[str, Cells]
    headers: dict[str, str]  # the file's own header of each column in `cells`
    lines: NDArray[np.int64]
    found: str  # a sentence that lists every header, for messages
    title: str
    separator: str | None
    decimal: str | None

    def __contains__(self, column: str) -> bool:
        return column in self.cells

    def where(self, rows: Mask) -> str:
        """The file and the lines of some rows, to open a message."""
        return f"{self.name}, {_name_lines(self.lines[rows])}"

    def quote(self, column: str, rows: Mask) -> str:
        """The first of some cells, with its header."""
        return f"{self.cells[column][rows][0].strip()[:60]!r} under {self.headers[column]!r}"

    def warn_of(self, rows: Mask, message: str) -> None:
        """Warn of the rows marked, if there are any."""
        if rows.any():
            warn(f"{self.where(rows)}: {message}")

    def report_unreadable(self, column: str, bad: Mask, good: Mask, kind: str) -> None:
        """Warn of a few cells that cannot be read; refuse a column where most cannot."""
        if bad.any():
            message = f"{self.where(bad)}: cannot read {self.quote(column, bad)} as {kind}"
            if bad.sum() > good.sum():
                raise ValueError(message)
            warn(f"{message}; taken as missing")

    def require(self, missing: Sequence[str]) -> None:
        """Refuse the table if any columns are `missing`."""
        if missing:
            raise ValueError(
                f"{self.name} has no column for {', '.join(missing)}. {self.found}. If one of "
                f'them holds it, pass columns={{"its header": "{missing[0].split()[0]}"}}'
            )


def read_table(
    path: FilePath,
    known: Mapping[str, str],
    chosen: Mapping[str, str],
    *,
    wanted: Collection[str],
    sheet: str | None,
    decimal: str | None,
    keep_others: bool = False,
    argument: str = "columns",
) -> Table:
    """Read the columns that `known` or `chosen` names, and the others too if asked.

    The sheet read is the one with most of the `wanted` columns. Messages name `argument` as the
    way to choose a column.
    """
    if decimal not in (None, ".", ","):
        raise ValueError(f"decimal must be '.', ',' or None; got {decimal!r}")
    sources = open_sources(path, sheet)
    name = Path(path).name
    headers = [header for source in sources if (header := find_header(source, known, chosen))]
    if not headers:
        list(sources[0].rows())  # raises if it is damaged rather than empty
        raise ValueError(f"{name} is empty: it has no columns and no rows")
    header = _choose(name, headers, wanted)
    titles = [" ".join(cell.split()) for cell in header.cells]
    found = "Its columns are " + ", ".join(repr(title[:80]) for title in titles[:60] if title)

    for column, title in chosen.items():
        if column not in header.found:
            raise ValueError(f"{argument} names {title!r}, which {name} does not have. {found}")
    for column, rivals in header.found.items():
        if len(rivals) > 1 and column not in ("place", "type", "label"):
            raise ValueError(
                f"{name} has {len(rivals)} columns that could be {column}: "
                f"{', '.join(repr(titles[i]) for i in rivals)}. Choose one with {argument}=, "
                "or rename one if they share a header"
            )
    places = {column: rivals[0] for column, rivals in header.found.items()}
    if keep_others or not places:
        for i, title in enumerate(titles):
            if title and i not in places.values():
                places[f"{title} ({i + 1})" if title in places or title in known else title] = i
    lines, cells = _read_rows(name, header, list(places.values()))
    if not len(lines):
        raise ValueError(f"{name} has no rows of data under its header. {found}")
    return Table(
        name,
        dict(zip(places, cells.T, strict=True)),
        {column: titles[i] for column, i in places.items()},
        lines,
        found,
        header.title,
        header.source.separator,
        decimal,
    )


def _choose(name: str, headers: list[Header], wanted: Collection[str]) -> Header:
    if headers[0].source.sheet is None:
        return max(headers, key=lambda header: header.score)
    fits = [(header.has_rows, len(header.found.keys() & wanted)) for header in headers]
    best, *rivals = [header for header, fit in zip(headers, fits, strict=True) if fit == max(fits)]
    if rivals:
        others = ", ".join(repr(header.source.sheet) for header in rivals)
        warn(f"{name}: read the sheet {best.source.sheet!r}, not {others}. Choose with sheet=")
    return best


def _read_rows(name: str, header: Header, places: list[int]) -> tuple[NDArray[np.int64], Cells]:
    """The line numbers and the cells at `places` of the rows of data."""
    width, last = len(header.cells), max(places)
    pick: Any = itemgetter(*places) if len(places) > 1 else lambda row: [row[last]]
    lines: list[int] = []
    cells: list[str] = []
    odd: dict[str, list[int]] = {kind: [] for kind in ("note", "long", "short", "summary")}
    for line, row in tqdm(header.source.rows(), unit=" rows", delay=2, leave=False):
        if line <= header.line:
            continue
        if not (len(row) == width and row[0][:1].isdigit() and row[last]):
            kind = _kind_of_row(row, header, first=not lines)
            if kind in odd:
                odd[kind].append(line)
            if kind in ("blank", "note", "long"):
                continue
            row += [""] * (width - len(row))
        lines.append(line)
        cells += pick(row)

    if len(odd["long"]) > len(lines):
        raise ValueError(
            f"{name}, {_name_lines(odd['long'])}: more cells than the header's {width}. "
            "Give every column a header, and put quotes around cells that hold the separator"
        )
    footer = lines[-1] if lines else 0
    totals: list[int] = []
    while odd["summary"] and odd["summary"][-1] == lines[-1]:
        totals.insert(0, odd["summary"].pop())
        del lines[-1], cells[-len(places) :]
    reports: Iterable[tuple[list[int], str]] = [
        ([line for line in odd["note"] if line < footer or width == 1], "text, not data; left out"),
        (odd["long"], f"more cells than the header's {width}; left out"),
        (odd["short"], f"fewer cells than the header's {width}; the last are taken as missing"),
        (totals, "a total or an average; left out"),
        (odd["summary"], "looks like a total, but is read as data. Delete it if it is one"),
    ]
    for rows, message in reports:
        if rows:
            warn(f"{name}, {_name_lines(rows)}: {message}")
    table = np.fromiter(cells, dtype=object, count=len(cells)).reshape(-1, len(places))
    return np.array(lines, dtype=np.int64), table


def _kind_of_row(row: list[str], header: Header, *, first: bool) -> str:
    """One of data, blank (or a comment), note, summary, long and short."""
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
        units = first and not any(map(is_missing, filled))
        if ragged or units or (len(filled) == 1 and not is_missing(filled[0])):
            return "note"
    if ragged and len(row) > width:
        named = max(i for i, cell in enumerate(header.cells) if cell.strip()) + 1
        if any(map(str.strip, row[named:])):
            return "long"
    if _SUMMARY.fullmatch(filled[0]):
        return "summary"
    return "short" if ragged and any(map(str.strip, header.cells[len(row) :])) else "data"
