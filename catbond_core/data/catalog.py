"""A user's earthquake catalogue. docs/data.md says where to export one and what is accepted."""

import re
from collections.abc import Mapping

import numpy as np
import pandas as pd

from catbond_core.data.dates import DateOptions
from catbond_core.data.earthquakes import read_earthquakes
from catbond_core.data.files import FilePath
from catbond_core.data.messages import warn
from catbond_core.data.names import EARTHQUAKE, chosen_headers
from catbond_core.data.table import Table, read_table
from catbond_core.data.times import read_times, time_columns, to_utc

_NEEDED = ("latitude", "longitude", "magnitude")


def read_catalog(
    path: FilePath,
    *,
    columns: Mapping[str, str] | None = None,
    sheet: str | None = None,
    decimal: str | None = None,
    dayfirst: bool | None = None,
    first_year: int | None = None,
    timezone: str | None = None,
) -> pd.DataFrame:
    """Read an SSN, USGS, NOAA, ISC-GEM or FDSN export, or a table of your own.

    Parameters
    ----------
    path
        A CSV, TSV or xlsx file of at most 500 MB.
    columns
        Headers that are not recognised, as ``{"its header": "magnitude"}``.
    sheet
        The name of a workbook's sheet. By default, the one that has the columns.
    decimal
        "." or ",", when the file does not show whether 1,234 has decimals or thousands.
    dayfirst
        Whether 01/02/2017 is in February, when no date in the column shows it.
    first_year
        For two-digit years: 1950 reads them as 1950 to 2049.
    timezone
        The zone of local times, such as "America/Mexico_City". By default they are UTC.

    Returns
    -------
    DataFrame
        Oldest first, with time (UTC), latitude, longitude, depth (km) and magnitude; and place,
        type, damage and deaths if the file has them. Missing values are NaN or NaT, and rows
        with no time come last.
    """
    options = DateOptions(dayfirst, first_year)
    chosen = chosen_headers(columns, EARTHQUAKE)
    table = read_table(path, EARTHQUAKE, chosen, wanted=_NEEDED, sheet=sheet, decimal=decimal)
    # A column of times with no dates in it is read all the same, so that the error quotes a cell.
    dateless = next(((name, None) for name in ("utc_time", "time") if name in table), None)
    when = time_columns(table, chosen) or dateless
    table.require(["time"] * (when is None) + [name for name in _NEEDED if name not in table])
    assert when is not None
    times, offset = read_times(table, *when, options)
    time = to_utc(table, [column for column in when if column], times, offset, timezone)
    catalog = pd.DataFrame({"time": time, **read_earthquakes(table)})
    _check_total(table)
    return _in_order(table, catalog)


def _check_total(table: Table) -> None:
    """Compare the rows with the total in an SSN title, to catch a download cut short."""
    total = re.search(r"Total: (\d[\d,.]*) eventos", table.title, re.I)
    if total and int(re.sub(r"\D", "", total[1])) != len(table.lines):
        warn(f"{table.name}: the title says {total[1]} events, but {len(table.lines)} were read")


def _in_order(table: Table, catalog: pd.DataFrame) -> pd.DataFrame:
    """Sort by time, so that the file's order never shows, and warn of duplicates."""
    values = pd.util.hash_pandas_object(catalog.select_dtypes(float), index=False).to_numpy()
    time = catalog["time"].dt.tz_localize(None).to_numpy()
    order = np.lexsort((values, np.where(np.isnat(time), np.iinfo(np.int64).max, time.view("i8"))))
    repeated = np.zeros(len(order), dtype=bool)
    repeated[order[1:]] = (time[order[1:]] == time[order[:-1]]) & (np.diff(values[order]) == 0)
    cure = 'Remove them with .drop_duplicates(["time", "latitude", "longitude"])'
    table.warn_of(repeated, f"exact duplicates of earlier events; kept. {cure}")
    return catalog.take(order).reset_index(drop=True)
