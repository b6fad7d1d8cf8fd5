"""The wait T for the first event: its chance, and its discounted chance, within a term R.

    log P(T > R)   and   E[e^(−xT); T ≤ R]

With a constant rate λ these are −λR and λ·h(λ + x), where h(y) = (1 − e^(−yR))/y. A `hazard`
is such a rate, an array of them, or a SciPy distribution of the years between events, of which
`elapsed` have already passed.
"""

from typing import Any

import numpy as np
from scipy.special import exprel

from catbond_core.models.checks import Array, numbers
from catbond_core.models.quadrature import integrate


def log_survival(hazard: Any, time: Any, elapsed: Any = 0) -> Array:
    """log P(T > time)."""
    elapsed = numbers("elapsed", elapsed, at_least=0)
    if not hasattr(hazard, "support"):
        return -numbers("hazard", hazard, at_least=0) * time + np.zeros_like(elapsed)
    logsf = getattr(hazard, "logsf", None) or hazard.logccdf
    try:
        lowest = hazard.support()[0]
    except TypeError as error:
        raise ValueError(f"hazard must be given its parameters: {error}") from None
    if np.ndim(lowest) or not lowest >= 0:
        raise ValueError(
            "hazard must be one distribution of waiting times, with valid parameters and no "
            f"negative values; its support starts at {lowest}"
        )
    with np.errstate(divide="ignore"):
        before, after = logsf(elapsed), logsf(elapsed + time)
    if not np.isfinite(before).all():
        raise ValueError(f"elapsed must be a wait that hazard can exceed; got {elapsed.max():g}")
    if np.isnan(after).any():
        raise ValueError("hazard gives NaN for its survival function within the term")
    return after - before


def discounted_chance(hazard: Any, force: float, term: float, elapsed: Any = 0) -> Array:
    """E[e^(−force·T); T ≤ term]: the value now of 1 paid at the event, if it comes in time.

    >>> round(float(discounted_chance(0.02, force=0, term=3)), 6)
    0.058235
    """
    elapsed = numbers("elapsed", elapsed, at_least=0)
    if not hasattr(hazard, "support"):
        rate = numbers("hazard", hazard, at_least=0) + np.zeros_like(elapsed)
        return rate * term * exprel(-(rate + force) * term)  # exprel is exact at λ + x = 0
    values = [_by_parts(hazard, force, term, wait) for wait in elapsed.flat]
    return np.reshape(values, elapsed.shape)


def _by_parts(hazard: Any, force: float, term: float, elapsed: float) -> float:
    # The distribution function is bounded where a density may be infinite, or not exist.
    def discounted(time: Any) -> Array:
        return -np.expm1(log_survival(hazard, time, elapsed)) * np.exp(-force * time)

    at_term = float(discounted(term))
    scale = at_term * np.exp(max(force, 0) * term)
    return at_term + force * integrate(discounted, term, (1e-13 * scale + 1e-17) * term)
