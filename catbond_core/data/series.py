"""The two columns of a reporting series: the time elapsed, and the amount still unreported."""

import re

import numpy as np
import pandas as pd

from catbond_core.data import names
from catbond_core.data.dates import DateOptions, holds_dates
from catbond_core.data.messages import warn
from catbond_core.data.numbers import MONEY, Floats, read_amounts, read_numbers
from catbond_core.data.table import Table
from catbond_core.data.times import read_times

_NOT_WEEKS = re.compile(r"(day|dia|month|quarter|trimestre|year|ano)s?|mes(es)?")


def read_elapsed(table: Table, options: DateOptions, *, named: bool) -> Floats:
    """Weeks since the first date, or else the file's own numbers."""
    if holds_dates(table["time"]):
        times, offset = read_times(table, "time", None, options)
        seconds = (times - np.datetime64("1970")) / np.timedelta64(1, "s") - np.nan_to_num(offset)
        return (seconds - np.nanmin(seconds)) / (7 * 86400)
    time = read_amounts(table, "time", {})
    if np.nanmin(time) > 1000:
        raise ValueError(
            f"{table.name}: {table.quote('time', time > 1000)} looks like a year, a code or a "
            "serial date. Count the times from the catastrophe, or format them as dates"
        )
    header = table.header("time")
    if not named and any(map(_NOT_WEEKS.fullmatch, names.words(header))):
        warn(
            f"{table.name}: the times under {header!r} keep their unit, so fitted rates will not "
            f'be per week. Pass columns={{{header!r}: "time"}} to accept that'
        )
    return time


def read_unreported(table: Table, name: str, total: float | None) -> Floats:
    values = read_amounts(table, name, {**MONEY, "%": 1})
    header = table.header(name)
    signed = np.array(["%" in text for text in table[name]])
    percent = signed.any() or "%" in header or {*names.words(header)} & {*names.PERCENT.split()}
    small = ~signed & (values > 0) & (values <= 1)
    if signed.any() and small.any():
        raise ValueError(
            f"{table.where(small)}: {table.quote(name, small)} may be a fraction or a percentage. "
            "Give it a % sign, as other cells have"
        )
    if percent and small.any() and np.nanmax(values) <= 1:
        warn(f"{table.name}: no value under {header!r} is above 1; read as fractions, so 1 is 100%")
        values = 100 * values
    whole = 100 if percent else total or _stated_total(table)
    if whole is None and name == "reported":
        raise ValueError(
            f"{table.name} gives the amount reported ({header!r}), but not the final loss. "
            "Pass total=: 100 if the amounts are percentages, and 1 if they are fractions"
        )
    outside = (values < 0) | (values > (whole or np.inf))
    if outside.any():
        allowed = f"between 0 and the total, {whole:.12g}" if whole else "at least 0"
        raise ValueError(f"{table.where(outside)}: {table.quote(name, outside)} must be {allowed}")
    if whole and np.nanmax(values) < whole / 20:
        warn(
            f"{table.name}: no value under {header!r} reaches 5% of the total, {whole:.12g}. "
            "Are they in another unit, or percentages with no % in the header?"
        )
    unreported = whole - values if whole and name == "reported" else values
    return unreported * (total / 100) if percent and total else unreported


def _stated_total(table: Table) -> float | None:
    if "total" not in table:
        return None
    totals = pd.Series(read_numbers(table, "total")).dropna().unique()
    return float(totals[0]) if len(totals) == 1 and totals[0] > 0 else None
