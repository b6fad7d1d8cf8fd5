"""The law of one loss that has a continuous SciPy distribution."""

import math
import warnings
from typing import Any

import numpy as np

from catbond_core.models.cell_integrals import integrate
from catbond_core.models.checks import Array
from catbond_core.models.laws import Severity

# Chances of exceedance: 31 through the body, and two in the tail.
LADDER = np.append(np.arange(31, 0, -1) / 32, [1e-3, 1e-4])
_REACH = np.arange(-14, 100, 0.25)


def is_lumpy(marks: Array) -> bool:
    """Whether some 32nd of a law, whose quantiles at `LADDER` are `marks`, is under 1% wide."""
    return bool((marks[1:31] < 1.01 * marks[:30]).any())


class Continuous(Severity):
    """A continuous SciPy distribution, which lives on `support`."""

    floor = 1e-16  # where a family has no survival function, SciPy takes 1 − cdf

    def __init__(
        self, distribution: Any, support: tuple[float, float], has_density: bool = True
    ) -> None:
        self.distribution, self.support, self.has_density = distribution, support, has_density
        self._marks = marks = self.isf(LADDER)
        self.lumpy, self.smear = is_lumpy(marks), (marks[30] - marks[0]) / 4

    def sf(self, x: Array) -> Array:
        with np.errstate(all="ignore"):
            return self.distribution.sf(x)

    def isf(self, chance: Array) -> Array:
        with np.errstate(all="ignore"):
            return self.distribution.isf(chance)

    def value_at_risk(self, chance: Array) -> Array:
        # Over a gap, such as a histogram's empty bin, SciPy may give the far end.
        at, before = self.isf(chance), self.isf(chance + 1e-15 * (abs(chance - 0.5) < 0.499999))
        return np.where(before < at * (1 - 1e-6), before, at)

    def integrals(self, edges: Array, tolerance: float = 1e-7) -> Array:
        return integrate(self.sf, edges, tolerance)

    def excess(self, x: Array) -> Array:
        if x.min() >= self._far:
            return np.array([self.beyond(start, 1) for start in x])
        far = max(self._far, x.max())
        return self.area(x, np.full(len(x), far)) + self.beyond(far, 1)

    def _moment(self, order: int) -> float:
        edges = np.unique([0, self.support[0], *self._marks, self._far])
        body = integrate(lambda y: self.sf(y ** (1 / order)), edges**order, 1e-10).sum()
        total = float(body + self.beyond(self._far, order))
        # SciPy's closed form is neater where it holds, but some give a number for a moment
        # that does not exist.
        with warnings.catch_warnings(action="ignore"):
            known = float(self.distribution.moment(order)) if total < math.inf else total
        return known if math.isclose(known, total, rel_tol=1e-8) else total

    @property
    def _far(self) -> float:
        return self.support[1] if self.support[1] < math.inf else self._marks[-1]

    def beyond(self, start: float, order: int) -> float:
        """E[(X^order − start^order)₊], by the trapezoid rule in ln(x − start)."""
        if start >= self.support[1]:
            return 0.0
        if not self.has_density:
            return self._beyond_by_power_law(start, order)
        gap = (self._marks[-1] - self._marks[-2]) * np.exp(_REACH)
        if start > 100 * gap[56]:
            gap *= math.sqrt(start / gap[56]) / 10
        with np.errstate(all="ignore"):
            rise = order * np.log1p(gap / start)
            logs = self.distribution.logpdf(start + gap) + np.log(gap)
            logs[np.isnan(logs)] = -np.inf  # far out, some densities give ∞ − ∞
            terms = np.exp(logs + order * math.log(start) + rise + np.log(-np.expm1(-rise)))
            chance = self.distribution.sf(np.array([start]))[0]
        if abs(np.exp(logs).sum() / 4 - chance) > 1e-5 * chance + 1e-15:  # a peak or a step
            return self._beyond_by_power_law(start, order)
        # Beyond the last node a power-law tail goes on as a geometric series.
        ratio = terms[-1] / terms[-2] if terms[-2] > 1e-12 * terms.max() else 0.0
        if not ratio < 1 - 1e-9:
            return math.inf
        return float(terms.sum() + terms[-1] * ratio / (1 - ratio)) / 4

    def _beyond_by_power_law(self, start: float, order: int) -> float:
        """The same from S, which is good to about 1e-11; from there the tail keeps its slope."""
        near, far = self.isf(np.array([1e-10, 1e-11]))
        index, end = math.log(10) / math.log(far / near), max(start, far)
        if index < order + 1e-3:
            return math.inf
        edges = np.geomspace(start, end, 40) ** order
        body = integrate(lambda y: self.sf(y ** (1 / order)), edges).sum() if start < far else 0
        return float(body + 1e-11 * (far / end) ** index * end**order * order / (index - order))
