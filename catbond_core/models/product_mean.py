"""E[XY] for two linked losses, by Hoeffding's formula: E[XY] = ∬ P(X > x, Y > y) dx dy."""

import math

import numpy as np
from scipy import special

from catbond_core.models.checks import Array
from catbond_core.models.copulas import Copula
from catbond_core.models.laws import TOLERANCE, Atoms, Severity

_TAIL = 20  # the log-odds beyond which cells grow geometrically


def product_mean(first: Severity, second: Severity, copula: Copula | None) -> float:
    """E[XY], where X and Y are independent if there is no `copula`."""
    means = first.moment(1), second.moment(1)
    if copula is None or 0 in means:
        return 0.0 if 0 in means else means[0] * means[1]
    if math.inf in (first.moment(2), second.moment(2)):
        raise ValueError("severities must have finite variances for a covariance under a copula")
    previous, estimates = math.nan, []
    for density in (0.5, 1, 2, 4, 8, 16, 32, 64):
        (dx, p), (dy, q) = _cells(first, density), _cells(second, density)
        value = float(dx @ [copula._both(chance, q) @ dy for chance in p])
        estimates.append(value + (value - previous) / 3)  # the error goes as a cell squared
        if np.ptp(estimates[-3:]) <= TOLERANCE / 2 * value:
            return estimates[-1]
        previous = value
    raise ValueError(
        f"copula must be weak enough for a covariance within {TOLERANCE:g}; got {copula!r}"
    )


def _cells(law: Severity, density: float) -> tuple[Array, Array]:
    """The widths of cells that cover the law, and the mean of its survival function on each."""
    if isinstance(law, Atoms) and len(law.values) <= 4096:
        edges = np.unique([0, *law.values])
    else:
        body = law.isf(special.expit(-np.arange(-12, _TAIL + 1e-9, 1 / density)))
        tail = body[-1] * np.exp(np.sinh(np.arange(0, 5, 0.1 / density)))
        tail = tail[: np.count_nonzero(law.sf(tail) > 1e-200) + 1]
        edges = np.unique([0, law.support[0], *body, *tail.clip(max=law.support[1])])
    widths = np.diff(edges)
    return widths, (law.integrals(edges) / widths).clip(0, 1)
