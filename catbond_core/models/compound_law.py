"""The law of a compound Poisson total, on grids that it chooses for each question.

A grid spans from the least plausible total to just beyond the loss asked about. It is refined
until its own error estimate is within the tolerance; if the finest fails, the question is refused.
"""

import math
from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import reduce

import numpy as np

from catbond_core.models.checks import Array
from catbond_core.models.compound_total import Total
from catbond_core.models.laws import FUZZ, TOLERANCE, Law, Severity, unresolved
from catbond_core.models.loss_grid import Grid

_FIRST_CELLS = 2**10
_MOST_CELLS = 2**20
_TARGET = 0.4 * TOLERANCE  # errors are estimates, so aim well inside the promise

# Given a grid and the positions of the open questions: their answers, and which are settled.
Answer = Callable[[Grid, np.ndarray], tuple[Array, np.ndarray]]


class Compound(Law):
    """Shocks of class e come `rates[e]` times on average, and each brings an independent loss
    from `severities[j]` with chance `probs[e, j]`. Some loss must be possible."""

    def __init__(self, rates: Array, probs: Array, severities: Sequence[Severity]) -> None:
        self.total = Total(rates, probs, severities)
        units = [law.unit for law in self.total.severities if law.unit]
        if len(units) == len(self.total.severities):
            self.unit = reduce(_common, units)
        self._latest: tuple[tuple, Grid] | None = None  # VaR and ES start from the same grid

    def sf(self, x: Array) -> Array:
        return self._survival(x, least=0)

    def cdf(self, x: Array) -> Array:
        return 1 - self._survival(x, least=0.01)

    def _survival(self, x: Array, least: float) -> Array:
        """P(Z > x), to the tolerance of the chance itself or of `least`, whichever is larger."""
        sf = np.where(x < 0, 1, self.total.positive * (x == 0))
        inside = (x > 0) & (x < np.inf)
        x = x[inside]

        def answer(grid: Grid, at: np.ndarray) -> tuple[Array, np.ndarray]:
            value, error = grid.survival(x[at])
            allowed = _TARGET * np.maximum(np.minimum(value, np.maximum(1 - value, 0.01)), least)
            settled = error <= np.maximum(allowed, 1e-15 * grid.aimed)
            # Where noise hides the chance, that of one loss beyond x is a bound, and close.
            lost = error > value / 2
            if lost.any():
                value[lost] = self.total.one_beyond(x[at][lost])
            return value.clip(0, self.total.positive), settled

        sf[inside] = self._refine(answer, "x", x, x.copy(), may_aim=True)
        return sf

    def isf(self, chance: Array) -> Array:
        var = np.zeros(len(chance))
        inside, reach = self._reach(chance)
        chance = chance[inside]

        def answer(grid: Grid, at: np.ndarray) -> tuple[Array, np.ndarray]:
            high = self._locate(grid, chance, reach, at)
            if grid.exact:  # a level that equals a step of the cdf belongs to that step
                value = grid.crossing(chance[at] * (1 + 1e-9) + 2e-16, side=-1)
                doubt = grid.survival(value)[1] + 1e-9 * chance[at]
                clear = doubt <= TOLERANCE * np.minimum(chance[at], 1 - chance[at])
                return value, clear & (high < np.inf)
            value, low = grid.crossing(chance[at]), grid.crossing(chance[at], side=-1)
            error = np.maximum(high - value, value - low) + grid.tails[0].blur * grid.step
            settled = error < _TARGET * value
            if self.unit and (unit := float(self.unit)) > 1e-15 * grid.step:
                value = (value / unit).round() * unit
            return value, settled

        var[inside] = self._refine(answer, "level", 1 - chance, reach)
        return var

    def shortfall(self, chance: Array) -> Array:
        es = np.full(len(chance), np.inf)
        if self.total.infinite_mean:
            return es
        inside, reach = self._reach(chance)
        if not inside.all():
            es = self.moment(1) / chance
        chance = chance[inside]

        def answer(grid: Grid, at: np.ndarray) -> tuple[Array, np.ndarray]:
            found = self._locate(grid, chance, reach, at) < np.inf
            var = grid.crossing(chance[at])
            limited, error = grid.limited(var)
            value = var + (self.total.mean_on(grid) - limited) / chance[at]
            error = np.maximum(error, grid.area.errors[0])  # VaR may lie inside the first cell
            return value, found & (error <= _TARGET * value * chance[at])

        es[inside] = self._refine(answer, "level", 1 - chance, reach)
        return es

    def excess(self, x: Array) -> Array:
        excess = np.full(len(x), self.moment(1))
        inside = (x > 0) & (excess < np.inf)
        x = x[inside]

        def answer(grid: Grid, at: np.ndarray) -> tuple[Array, np.ndarray]:
            mean, (limited, error) = self.total.mean_on(grid), grid.limited(x[at])
            return _settle(mean - limited, error, mean)

        excess[inside] = self._refine(answer, "attachment", x, x.copy())
        return excess

    def area(self, start: Array, end: Array) -> Array:
        # No one grid suits both ends of a very wide layer, so cut it into parts.
        cuts = [
            np.geomspace(a, b, math.ceil(math.log(b / a, 8)) + 1) if 0 < 8 * a < b else [a, b]
            for a, b in zip(start, end, strict=True)
        ]
        layer = np.arange(len(cuts)).repeat([len(cut) - 1 for cut in cuts])
        start, end = np.concatenate([c[:-1] for c in cuts]), np.concatenate([c[1:] for c in cuts])
        layer, start, end = layer[end > 0], start[end > 0], end[end > 0]

        def answer(grid: Grid, at: np.ndarray) -> tuple[Array, np.ndarray]:
            (below, doubt), (above, error) = grid.limited(start[at]), grid.limited(end[at])
            return _settle(above - below, error + doubt, above)

        return np.bincount(layer, self._refine(answer, "x", end, end.copy()), len(cuts))

    def moment(self, order: int) -> float:
        if self.total.cumulant(order) == math.inf:
            return math.inf
        return sum(
            math.comb(order - 1, k) * self.total.cumulant(order - k) * (self.moment(k) if k else 1)
            for k in range(order)
        )

    def variance(self) -> float:
        return self.total.cumulant(2)

    def _reach(self, chance: Array) -> tuple[np.ndarray, Array]:
        """Which chances have a VaR above 0, and for each of those a loss that is likely beyond."""
        inside = chance < self.total.positive * (1 - FUZZ)
        if not inside.any():
            return inside, np.empty(0)
        return inside, np.full(inside.sum(), self.total.bound(float(chance.min())))

    def _locate(self, grid: Grid, chance: Array, reach: Array, at: np.ndarray) -> Array:
        """An upper bound of each VaR. Moves `reach` to it, or outwards if the grid is short."""
        high = grid.crossing(chance[at], side=1)
        start = grid.nodes[0]
        # Rounding errors grow along a grid, so a small chance must stay near its start.
        beyond = start + (high - start + 2 * grid.step) * np.where(chance[at] < 1e-6, 3, 1)
        reach[at] = np.where(high < np.inf, beyond, start + 3 * grid.span)
        return high

    def _refine(
        self, answer: Answer, name: str, asked: Array, reach: Array, may_aim: bool = False
    ) -> Array:
        """Try grids until `answer` has settled each question, the one of farthest `reach` first."""
        values, at = np.empty(len(asked)), np.arange(len(asked))
        cells, aim, tries = _FIRST_CELLS, False, 0
        while len(at):
            lead = at[reach[at].argmax()]
            top = reach[lead]
            with np.errstate(all="ignore"):
                grid = self._grid(top, cells, aim)
                values[at], settled = answer(grid, at)
            at = at[~settled]
            if not len(at):
                break
            stuck, farthest = lead in at, reach[at].max()
            tries = tries + 1 if stuck else 0
            noisy = may_aim and grid.noisy(farthest)
            if farthest < top / 8 or (aim and not stuck):
                cells, aim = _FIRST_CELLS if farthest < top / 8 else cells, False
            elif noisy and not aim:
                aim = True
            elif stuck and (cells == _MOST_CELLS or tries > 60):
                raise unresolved(name, asked[lead])
            else:
                cells = min(4 * cells, _MOST_CELLS)
            if tries > 200 or not 1e-290 < farthest < 1e290:
                raise unresolved(name, asked[at[reach[at].argmax()]])
        return values

    def _grid(self, reach: float, cells: int, aim: bool) -> Grid:
        key, latest = (reach, cells, aim), self._latest
        if latest is None or latest[0] != key:
            self._latest = latest = key, self.total.grid(reach, cells, aim, self.unit, _MOST_CELLS)
        return latest[1]


def _settle(value: Array, error: Array, whole: Array | float) -> tuple[Array, np.ndarray]:
    """An expected loss is a difference of means, so it drowns in rounding near 1e-9 of those."""
    settled = error <= _TARGET * value + 1e-9 * whole
    return np.where(value > error, value, 0), settled


def _common(a: Fraction, b: Fraction) -> Fraction:
    whole = math.gcd(a.numerator * b.denominator, b.numerator * a.denominator)
    return Fraction(whole, a.denominator * b.denominator)
