"""Totals whose jumps no grid can resolve: list the losses that make the jumps instead.

The losses of each size are an independent Poisson count. If the giant ones, or those at a policy
limit, total t with chance p_t and the others total R, then P(Z > x) = Σ p_t·P(R > x − t).
"""

import math
from collections.abc import Callable
from typing import TYPE_CHECKING

import numpy as np
from scipy import special

from catbond_core.models.checks import Array
from catbond_core.models.laws import FUZZ, TOLERANCE, Atoms

if TYPE_CHECKING:
    from catbond_core.models.compound_law import Compound


def listed_total(sizes: Array, means: Array, top: float) -> Atoms | None:
    """The total of Poisson(`means`) losses of these `sizes`, up to `top`, if it has few atoms."""
    top, work = top * (1 + FUZZ), 0
    totals, chances = np.zeros(1), np.exp(-means[sizes > top].sum(keepdims=True))
    for size, mean in zip(sizes[::-1], means[::-1], strict=True):
        if not 0 < size <= top:
            continue
        reach = 9 * math.sqrt(mean) + 15
        k = np.arange(max(int(mean - reach), 0), int(min(top / size, mean + reach)) + 1)[:, None]
        work += len(totals) * len(k) + 1000
        if work > 2**22:
            return None
        pmf = np.exp(k * math.log(mean) - mean - special.gammaln(k + 1))
        totals, chances = totals + k * size, chances * pmf
        keep = (totals <= top) & (chances > 1e-20)
        totals, position = np.unique(totals[keep], return_inverse=True)
        chances = np.bincount(position, chances[keep])
    if top == math.inf:
        return Atoms(totals, chances)
    return Atoms(np.append(totals, 2 * top), np.append(chances, 1 - chances.sum()))


class WithGiants:
    """The sum of the independent totals `giants` and `rest`."""

    def __init__(self, giants: Atoms, rest: "Compound") -> None:
        self.giants, self.rest = giants, rest

    def survival(self, x: Array, least: float) -> Array:
        """P(Z > x), to the tolerance of the chance itself or of `least`, whichever is larger."""
        least = max(least, self.giants.sf(x).min())
        top = self.rest.total.bound(self.rest.total.positive / 2)
        while top < x.max() and self.rest.sf(np.array([top]))[0] > 1e-6 * least:
            top *= 2  # beyond it the rest has no say, and its grids would be long
        return self._mean(
            lambda room: self.rest.survival(np.where(room > top, np.inf, room), least),
            x * (1 + 1e-14),
        )

    def isf(self, chance: Array) -> Array:
        low = self.giants.isf(chance)
        high = self.giants.isf(chance / 2) + self.rest.isf(chance / 2)
        while (at := np.flatnonzero(high - low > TOLERANCE / 10 * high)).size:
            middle = (low[at] + high[at]) / 2
            short = self.survival(middle, chance[at].min()) > chance[at]
            low[at[short]], high[at[~short]] = middle[short], middle[~short]
        return high

    def shortfall(self, chance: Array) -> Array:
        var = self.isf(chance)
        excess = self._mean(lambda room: self.rest.excess(room) - room.clip(max=0), var)
        return var + excess / chance

    def _mean(self, function: Callable[[Array], Array], x: Array) -> Array:
        """E[function(x − giants)] for each x."""
        values, probs = self.giants.values, self.giants.probs
        batches = np.array_split(x, min(1 + len(x) * len(values) // 2**19, len(x)))
        rooms = ((batch[:, None] - values).ravel() for batch in batches)
        return np.concatenate([function(room).reshape(-1, len(probs)) @ probs for room in rooms])
