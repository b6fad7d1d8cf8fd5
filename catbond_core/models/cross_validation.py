"""Predict each earthquake from all the others.

    error = y − x·β̂(without that earthquake)          RMSE = √mean(error²)

All the reports of an earthquake leave together, or one would give away the other.
"""

import warnings
from dataclasses import dataclass
from itertools import islice

import numpy as np
import pandas as pd
from tqdm import tqdm

from catbond_core.models.checks import has_columns, number, whole
from catbond_core.models.least_squares import least_squares
from catbond_core.models.outliers import survivors
from catbond_core.models.severity import SeverityFit, require_fit


@dataclass(frozen=True, eq=False, repr=False)
class CrossValidation:
    """`rows` has `observed`, `predicted` and `error`, on the scale of the response."""

    rows: pd.DataFrame
    earthquakes: int

    @property
    def rmse(self) -> float:
        """The root mean square error. For a log response, exp(rmse) is a typical factor."""
        return float(np.sqrt((self.rows["error"] ** 2).mean()))

    @property
    def rsquared(self) -> float:
        """1 − Σerror²/Σ(y − ȳ)². It is negative if ȳ would have done better than the model."""
        return float(1 - self.rmse**2 / self.rows["observed"].var(ddof=0))

    def __repr__(self) -> str:
        return (
            f"{self.earthquakes} earthquakes ({len(self.rows)} rows) left out in turn: "
            f"RMSE {self.rmse:.3g}, R² {self.rsquared:.2f}"
        )


def cross_validate(
    fit: SeverityFit, *, by: str | None = "date", rounds: int = 0, threshold: float = 2.0
) -> CrossValidation:
    """Refit without each earthquake of `fit` in turn, and predict it.

    Parameters
    ----------
    by
        The column whose value the reports of one earthquake share. With None, or where that
        value is missing, a row is an earthquake of its own.
    rounds, threshold
        Rounds of outlier deletion before each prediction. Only the other earthquakes can be
        deleted: the next one will come whether it fits or not.

    Examples
    --------
    >>> from catbond_core import fit_severity, load_damage
    >>> cross_validate(fit_severity("log(damage) ~ magnitude + log(depth)", load_damage()))
    21 earthquakes (24 rows) left out in turn: RMSE 3.46, R² 0.03
    """
    require_fit(fit)
    rounds, threshold = whole("rounds", rounds, at_least=0), number("threshold", threshold, above=0)
    x, y, groups = fit.design.x, fit.design.y, _groups(fit.rows, by)
    predicted = np.full(len(y), np.nan)
    for group in tqdm(np.unique(groups), desc="Earthquakes", delay=2, leave=False):
        out = groups == group
        if kept := list(islice(survivors(x[~out], y[~out], threshold), rounds + 1)):
            predicted[out] = x[out] @ least_squares(x[~out][kept[-1]], y[~out][kept[-1]])
    scored = ~np.isnan(predicted)
    if len(np.unique(y[scored])) < 2:
        raise ValueError(
            f"fit must have enough earthquakes to refit {fit.formula!r} without one; "
            f"got {len(np.unique(groups))} by {by!r}"
        )
    if not scored.all():
        warnings.warn(
            f"{np.sum(~scored)} of {len(y)} rows are not scored: without their earthquake, "
            f"the other rows do not determine every coefficient of {fit.formula!r}.",
            stacklevel=2,
        )
    rows = pd.DataFrame({"observed": y, "predicted": predicted, "error": y - predicted})
    return CrossValidation(rows.set_axis(fit.rows.index)[scored], len(np.unique(groups[scored])))


def _groups(rows: pd.DataFrame, by: str | None) -> np.ndarray:
    own = len(rows) + np.arange(len(rows))
    if by is None:
        return own
    try:
        has_columns("data", rows, [by])
    except ValueError as error:
        advice = "by must be the column that tells earthquakes apart, or None if each has one row"
        raise ValueError(f"{advice}: {error}") from None
    shared = pd.factorize(rows[by])[0]
    return np.where(shared < 0, own, shared)
