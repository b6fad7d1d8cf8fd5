"""The waiting time under a log-linear daily rate,  ln λ(t) = a + b·ln t + c·t,  t in days.

    P(T > t) = exp(−H(t)),   H(t) = ∫₀ᵗ λ = eᵃ · t^(1+b)/(1+b) · ₁F₁(1+b; 2+b; ct)

With c = 0 this is a Weibull of shape 1 + b. With c < 0, H stays finite: the event may never come.
"""

import math
from typing import Any

import numpy as np
from scipy import integrate, special, stats

from catbond_core.models.checks import number, numbers, plain
from catbond_core.models.coverage import DAYS_PER_YEAR, warn
from catbond_core.models.waiting import log_survival


def log_linear_waiting_time(intercept: float, *, log_t: float = 0, t: float = 0) -> Any:
    """The wait in years, as a frozen SciPy distribution, from the daily coefficients a, b and c.

    Examples
    --------
    The slides' model for Guerrero:

    >>> wait = log_linear_waiting_time(-5.3513, log_t=-0.2517)
    >>> print(wait.dist.name, round(wait.mean(), 2))
    weibull_min 2.83
    """
    intercept, slope, shape = number("intercept", intercept), number("t", t), number("log_t", log_t)
    if shape <= -1:
        raise ValueError(
            f"log_t must be above -1, or the rate has no finite integral from t = 0; got {shape:g}."
            " Remove aftershocks, or fit without this term."
        )
    shape += 1
    log_scale = (math.log(shape) - intercept) / shape
    if abs(log_scale) > 700:
        raise ValueError(
            f"intercept and log_t must give a time scale within e^±700 days; got {intercept:g} "
            f"and {log_t:g}, which give e^{log_scale:.0f}"
        )
    days = math.exp(log_scale)
    if slope == 0:
        return stats.weibull_min(shape, scale=days / DAYS_PER_YEAR)
    if slope < 0:
        never = math.exp(-_cumulative(np.inf, shape, slope * days))
        warn(
            f"The coefficient of t is negative ({slope:.3g}), so the rate dies away and the event "
            f"may never come: the chance of that is {never:.2g}."
        )
    return _tilted_weibull(shape, slope * days, scale=days / DAYS_PER_YEAR)


def conditional_probability(hazard: Any, elapsed: Any, term: Any = 1) -> Any:
    """The chance of an event within `term` years (R), after `elapsed` (T_u) without one.

    `hazard` is a yearly rate or a waiting time, as in `Bond.price`.

    >>> round(conditional_probability(stats.expon(scale=50), elapsed=30, term=3), 6)
    0.058235
    """
    term = numbers("term", term, at_least=0)
    return plain(0.0 - np.expm1(log_survival(hazard, term, elapsed)))


def _cumulative(x: Any, shape: Any, tilt: Any) -> Any:
    """H(x) for the hazard shape·x^(shape − 1)·exp(tilt·x)."""
    with np.errstate(all="ignore"):
        z = tilt * x
        # The incomplete gamma function is the same series, and stays accurate far out.
        dying = np.exp(special.gammaln(shape + 1) - shape * np.log(-tilt))
        dying = dying * special.gammainc(shape, -z)
        # Kummer's transformation takes out the factor that overflows.
        rest = special.hyp1f1(1, shape + 1, -np.clip(z, -1, 1e6))
        return np.where(z < -1, dying, np.exp(shape * np.log(x) + z) * rest)


class _TiltedWeibull(stats.rv_continuous):
    """A Weibull whose hazard is multiplied by exp(tilt·x). The mass left over sits at infinity."""

    def _argcheck(self, shape: Any, tilt: Any) -> Any:
        return (shape > 0) & np.isfinite(tilt)

    def _logsf(self, x: Any, shape: Any, tilt: Any) -> Any:
        return -_cumulative(x, shape, tilt)

    def _sf(self, x: Any, shape: Any, tilt: Any) -> Any:
        return np.exp(-_cumulative(x, shape, tilt))

    def _cdf(self, x: Any, shape: Any, tilt: Any) -> Any:
        return -np.expm1(-_cumulative(x, shape, tilt))

    def _logpdf(self, x: Any, shape: Any, tilt: Any) -> Any:
        return np.log(shape) + special.xlogy(shape - 1, x) + tilt * x - _cumulative(x, shape, tilt)

    def _pdf(self, x: Any, shape: Any, tilt: Any) -> Any:
        return np.exp(self._logpdf(x, shape, tilt))

    def _ppf(self, q: Any, shape: Any, tilt: Any) -> Any:
        # Bisection on ln x, for whole arrays at once; SciPy's own search never ends past the mass.
        target, log_x = -np.log1p(-q), 0.0
        for step in 350 * 0.5 ** np.arange(60):
            log_x = log_x + np.where(_cumulative(np.exp(log_x), shape, tilt) < target, step, -step)
        return np.where(log_x > 699, np.inf, np.exp(log_x))

    def _munp(self, n: int, shape: Any, tilt: Any) -> Any:
        def moment(shape: float, tilt: float) -> float:
            if tilt < 0:
                return math.inf
            # In units of the median, where quadrature looks first.
            unit = float(self._ppf(0.5, shape, tilt))
            area = integrate.quad(
                lambda x: n * x ** (n - 1) * self._sf(unit * x, shape, tilt), 0, np.inf, limit=200
            )
            return unit**n * area[0]

        return np.vectorize(moment)(shape, tilt)


_tilted_weibull = _TiltedWeibull(a=0, name="tilted_weibull")
