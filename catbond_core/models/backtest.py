"""A parametric bond against the record: what it would have paid, and for what damage."""

import numpy as np
import pandas as pd

from catbond_core.models.checks import has_columns
from catbond_core.models.coverage import warn
from catbond_core.models.parametric import ParametricBond
from catbond_core.models.term_sheet import qualifying

_DAY = pd.Timedelta(days=1)


def backtest(bond: ParametricBond, catalog: pd.DataFrame, start: int, end: int) -> pd.DataFrame:
    """The earthquakes that meet the trigger, with a fresh bond issued every term from `start`.

    The catalogue's columns gain `issued`, the year of the bond in force; `due`, the share that
    the magnitude earns; and `paid`, which is less if the principal has run out.
    """
    events = qualifying(bond, catalog, start, end)
    time = pd.to_datetime(events["time"], utc=True).dt
    year = time.year + (time.day_of_year - 1) / (365 + time.is_leap_year)
    issued = start + (year - start) // bond.term * bond.term
    due = pd.Series(bond.share(events["magnitude"]), index=events.index)
    left = (1 - (due.groupby(issued.to_numpy()).cumsum() - due)).clip(lower=0)
    return events.assign(issued=issued, due=due, paid=np.minimum(due, left).round(8))


def basis_risk(
    bond: ParametricBond, catalog: pd.DataFrame, damage: pd.DataFrame, start: int, end: int
) -> pd.DataFrame:
    """Set the `backtest` beside a damage table, over the years of both: a row for each earthquake.

    `damage` is the median of that date's reports. It is missing where a payment has no figure,
    which is not the same as no damage. Dates match within a day, as a table's may be local.
    """
    has_columns("damage", damage, ["date", "magnitude", "damage"])
    damage = damage.assign(date=_day(damage["date"]))
    if undated := int((damage["date"].isna() & damage["damage"].notna()).sum()):
        raise ValueError(f"damage must give a date for each figure; {undated} of them lack one")
    payments, tested = (
        backtest(bond, catalog, start, end),
        damage["date"].dt.year.between(start, end),
    )
    if untested := int(damage["damage"][~tested].count()):
        warn(f"Left out damage figures from outside {start}–{end}: {untested}.")
    how = {"place": "first", "magnitude": "max", "damage": "median"}
    how = {name: rule for name, rule in how.items() if name in damage}
    reports = damage[tested].dropna(subset="damage").groupby("date", as_index=False).agg(how)
    reports["paid"] = 0.0

    payments = payments.assign(date=_day(payments["time"]), damage=np.nan)
    in_years = payments["date"].dt.year.between(*damage["date"].dt.year.agg(["min", "max"]))
    unreported = []
    for payment in payments[in_years].to_dict("records"):
        gaps = (reports["date"] - payment["date"]).abs()
        if (gaps <= _DAY).any():
            reports.loc[gaps.idxmin(), "paid"] += payment["paid"]
        else:
            unreported.append(payment)
    rows = pd.DataFrame(reports.to_dict("records") + unreported, columns=reports.columns)
    return rows.sort_values("date", ignore_index=True)


def _day(times: pd.Series) -> pd.Series:
    return pd.to_datetime(times, utc=True).dt.tz_localize(None).dt.normalize()
