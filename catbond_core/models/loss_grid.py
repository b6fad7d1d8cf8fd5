"""What one grid says of a compound total: its curves, and how far off each may be."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np

from catbond_core.models.checks import Array
from catbond_core.models.loss_fft import Tails, halved


class Curve(NamedTuple):
    """A function at the nodes of a grid, and how far off it may be there or in between."""

    nodes: Array
    values: Array
    errors: Array

    def at(self, x: Array) -> tuple[Array, Array]:
        """The value and its error at x."""
        return np.interp(x, self.nodes, self.values), np.interp(x, self.nodes, self.errors)


def _extrapolate(nodes: Array, levels: Sequence[Array], noise: Array) -> Curve:
    """Richardson's extrapolation from the nodes of steps h, 2h and 4h, whose errors go as h²."""
    count = len(nodes)
    fine, middle, coarse = (level[: (count - 1) // 2**i + 1] for i, level in enumerate(levels))
    shift = (fine[::2] - middle) / 3
    values = fine.copy()
    values[::2] += shift
    values[1::2] += (shift[1:] + shift[:-1]) / 2
    gap = np.abs(values[::4] - (4 * middle[::2] - coarse) / 3)
    bend = np.abs(values[2:] - 2 * values[1:-1] + values[:-2]) / 8  # of straight interpolation
    errors = np.maximum(gap[1:], gap[:-1]).repeat(4)
    errors[1:] += bend
    errors = np.concatenate([errors[:1], errors, errors[-1:], errors[-1:]])
    errors = np.maximum(np.maximum(errors[2:], errors[:-2]), errors[1:-1]) + noise[:count]
    broken = ~np.isfinite(values + errors)  # a tilted grid overflows far from its aim
    values[broken], errors[broken] = 0, 1e300
    return Curve(nodes, values, errors)


@dataclass(frozen=True)
class Grid:
    """What one grid says of the total.

    Its `tails` hold the mean of P(Z > x) over cells of width h, 2h and 4h. If the total lives on
    the nodes there is only the first, and it is exact.
    """

    nodes: Array
    step: float
    tails: Tails
    first: float  # P(Z > the first node)
    span: float  # single losses were put on the grid up to here
    kept: float  # the mean of the total if each loss is capped at `span`
    aimed: bool  # at the far tail
    # P(there is one loss only, and it exceeds x), and its mean over each cell.
    lone: tuple[Callable[[Array], Array], Array] | None
    _quantiles: dict[bytes, tuple[Array, Array, Array]] = field(default_factory=dict)

    @property
    def exact(self) -> bool:
        return len(self.tails.levels) == 1

    @cached_property
    def sf(self) -> Curve:
        """P(Z > x)."""
        if self.exact:
            (sf,), noise, *_ = self.tails
            return Curve(self.nodes, np.nan_to_num(sf), np.nan_to_num(noise, nan=1))
        return self._from_means(self.first, self.tails.levels)

    def _from_means(self, first: float, means: Sequence[Array]) -> Curve:
        levels = [np.concatenate([[first], (cells[1:] + cells[:-1]) / 2]) for cells in means]
        return _extrapolate(self.nodes, levels, self.tails.noise)

    @cached_property
    def area(self) -> Curve:
        """∫ P(Z > x) dx from the first node."""
        levels = [_running(sf, self.step * 2**i) for i, sf in enumerate(self.tails.levels)]
        noise = self.tails.drift * self.step + 1e-15 * levels[0]
        if self.exact:
            return Curve(self.nodes, levels[0], noise)
        curve = _extrapolate(self.nodes, levels, noise)
        # Only the first node shows how steeply the curve may bend inside the first cell.
        curve.errors[:2] += self.step * abs(self.first - self.tails.levels[0][0])
        return curve

    def survival(self, x: Array) -> tuple[Array, Array]:
        """P(Z > x) and its error."""
        if self.exact:
            node = np.maximum(self.nodes.searchsorted(x * (1 + 1e-14), side="right") - 1, 0)
            return self.sf.values[node], self.sf.errors[node]
        value, error = self.sf.at(x) if self.lone is None else self._with_lone(x, *self.lone)
        if self.aimed:  # far out the wider cells overflow, but the finest still give a bound
            node = np.maximum(self.nodes.searchsorted(x) - 3, 0)
            bound = self.tails.levels[0][node] + self.tails.noise[node]
            void = (error > bound) & (bound < 1e-15)
            value[void], error[void] = 0, np.maximum(bound[void], 1e-300)
        return value, error

    def _with_lone(self, x: Array, lone_sf: Callable, means: Array) -> tuple[Array, Array]:
        # The largest jumps are those of a single loss, which need no grid.
        lone = means, halved(means), halved(halved(means))
        rest = [sf - cells for sf, cells in zip(self.tails.levels, lone, strict=True)]
        value, error = self._from_means(self.first - lone_sf(np.zeros(1))[0], rest).at(x)
        return value + lone_sf(x), error

    def noisy(self, x: float) -> bool:
        """Whether rounding, which no finer grid would cure, blurs P(Z > x)."""
        node = min(int(self.nodes.searchsorted(x)), len(self.nodes) - 1)
        return not self.tails.noise[node] < 1e-6 * self.tails.levels[0][node]

    def limited(self, x: Array) -> tuple[Array, Array]:
        """E[min(Z, x)] and its error."""
        area, error = self.area.at(x)
        return np.minimum(x, self.nodes[0]) + area, error * (x > self.nodes[0])

    def quantile(self, chance: Array) -> tuple[Array, Array, Array]:
        """VaR at each chance, between a lower and an upper bound; ∞ if it is off the grid."""
        if (key := chance.tobytes()) not in self._quantiles:
            self._quantiles[key] = self._quantile(chance)
        return self._quantiles[key]

    def _quantile(self, chance: Array) -> tuple[Array, Array, Array]:
        # sf never rises, so a bound at one node holds to one side of it too.
        _, sf, error = self.sf
        lower = np.maximum.accumulate((sf - error)[::-1])[::-1]
        high = self._crossing(np.minimum.accumulate(sf + error), chance)
        if self.exact:  # a level that equals a step of the cdf belongs to that step
            low = self._crossing(lower, chance * (1 + 1e-9) + 2e-16)
            return low, low, high
        low, blur = self._crossing(lower, chance), self.tails.blur * self.step
        value = self._crossing(np.minimum.accumulate(sf), chance)
        value = np.minimum(np.maximum(value, low), high)
        return low - blur, value, high + blur

    def _crossing(self, falling: Array, chance: Array) -> Array:
        after = len(falling) - falling[::-1].searchsorted(chance, side="right")
        node = np.minimum(after, len(falling) - 1)
        x = self.nodes[node]
        if not self.exact:
            drop = np.maximum(falling[node - 1] - falling[node], 1e-300)
            x = x - self.step * (node > 0) * (chance - falling[node]) / drop
        return np.where(after < len(falling), x, np.inf)


def _running(cells: Array, step: float) -> Array:
    return np.concatenate([[0.0], cells[:-1].cumsum()]) * step
