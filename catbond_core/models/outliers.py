"""López Cabrera's repeated deletion: drop each row with |e|/√(Σe²/(n − 1)) > 2, and refit.

It is here to be studied. It raises R² whether or not the model is any good.
"""

import warnings
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from catbond_core.models.checks import Array, number
from catbond_core.models.least_squares import determined, least_squares
from catbond_core.models.severity import SeverityFit, require_fit, standardised


def delete_outliers(fit: SeverityFit, *, threshold: float = 2.0) -> list[SeverityFit]:
    """`fit`, then the fit after each round of deletion, until no outlier is left.

    It stops early, with a warning, if the rows that would remain could not be fitted.

    >>> from catbond_core import fit_severity, load_damage
    >>> fit = fit_severity("log(damage) ~ magnitude + log(depth) + mexico_city", load_damage())
    >>> [len(each.rows) for each in delete_outliers(fit)]
    [24, 22, 21, 20, 19, 18, 17]
    """
    require_fit(fit)
    threshold = number("threshold", threshold, above=0)
    x, y = fit.design.x, fit.design.y
    kept = list(survivors(x, y, threshold))
    if _outlying(x[kept[-1]], y[kept[-1]], threshold).any():
        warnings.warn(
            f"Deletion stopped at {kept[-1].sum()} rows: another round would leave too little "
            f"to fit {fit.formula!r}.",
            stacklevel=2,
        )
    return [replace(fit, design=fit.design.keeping(keep, "an outlying residual")) for keep in kept]


def survivors(x: Array, y: Array, threshold: float) -> Iterator[Any]:
    """Mark the rows that remain after 0, 1, 2, … rounds, while these can be fitted."""
    keep = np.ones(len(y), dtype=bool)
    while determined(x[keep]) and np.ptp(y[keep]) > 0:
        yield keep.copy()
        outliers = _outlying(x[keep], y[keep], threshold)
        if not outliers.any():
            return
        keep[keep] = ~outliers


def _outlying(x: Array, y: Array, threshold: float) -> Any:
    residuals = y - x @ least_squares(x, y)
    # What is left of a perfect fit is rounding error, which has outliers of its own.
    real = np.abs(residuals) > 1e-10 * np.abs(y).max()
    return real & (np.abs(standardised(residuals, len(y) - 1)) > threshold)
