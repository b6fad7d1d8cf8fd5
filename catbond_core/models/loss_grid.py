"""The survival function of a compound Poisson total on one grid, with its error.

Each loss is shared between its two neighbouring nodes so that its mean is kept. If s_k is the
mean of its survival function over cell k, its generating function is 1 + ψ(z), with
ψ(z) = (z − 1)·Σ s_k z^k. Shocks of class e bring loss j with chance p_ej, so the total has

    P(z) = exp Σ_e λ_e·(Π_j (1 + p_ej·ψ_j(z)) − 1),      Σ_k P(Z > k)·z^k = (P(z) − 1)/(z − 1).

One FFT evaluates this on a circle of radius below 1, which damps what would wrap round.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from scipy import optimize

from catbond_core.models.checks import Array

_DAMPING = 24.0  # over twice the grid: e⁻²⁴ wraps round, and rounding errors grow by e¹²


class Tail(NamedTuple):
    """P(Z > k) at each node of a lattice."""

    sf: Array
    noise: Array  # from rounding and wrapping round
    drift: Array  # the same for its running sum
    blur: float  # the longest ripple, in cells, that sharing the losses may have erased


def _exponent(rates: Array, probs: Array, transform: Callable[[int], Any]) -> Any:
    """ln P, where ``transform(j)`` gives ψ_j."""
    transforms = [transform(j) for j in range(probs.shape[1])]
    total = 0 * transforms[0]
    for rate, row in zip(rates, probs, strict=True):
        shock: Any = 0.0
        for j in row.nonzero()[0]:
            shock = shock + row[j] * (1 + shock) * transforms[j]
        total += rate * shock
    return total


def _saddle(rates: Array, probs: Array, logs: Sequence[Array], target: float) -> float:
    """The tilt t ≥ 0 that moves the mean of the total to `target`."""
    k = np.arange(len(logs[0]))

    def bound(t: float) -> float:
        cumulant = _exponent(rates, probs, lambda j: math.expm1(t) * np.exp(logs[j] + t * k).sum())
        return math.asinh(cumulant - t * target) if cumulant < 1e300 else 700 + t

    high = 1 / len(k)
    while high < 300 and bound(high) < bound(high / 2):
        high *= 2
    return optimize.minimize_scalar(bound, bounds=(0, high), options={"xatol": high / 1e4}).x


def lattice_tail(
    rates: Array, probs: Array, cells: Sequence[Array], offset: int, aim: float | None, lumpy: bool
) -> Tail:
    """P(Z > offset + k) for each cell k, for a total that is never below `offset`.

    `aim` is a cell so far into the tail that it needs the precision more than the body does.
    """
    count = len(cells[0])
    size = 2 * count
    k = np.arange(count)
    # A shock with a loss beyond the grid takes the total beyond it too, so it needs no FFT.
    spared = np.maximum(1 - probs * [cell[-1] for cell in cells], 1e-300)
    beyond = -rates @ np.expm1(np.log1p(-probs * [cell[-1] for cell in cells]).sum(axis=1))
    rates, probs = rates * spared.prod(axis=1), probs / spared
    hits = rates @ probs

    tilt = -_DAMPING / size
    if aim is None:
        damping = np.exp(tilt * k)
        tilted = [(cell - cell[-1]) * damping for cell in cells]
    else:
        logs = [np.log(np.maximum(cell - cell[-1], 0)) for cell in cells]
        tilt += _saddle(rates, probs, logs, offset + aim)
        tilted = [np.exp(log + tilt * k) for log in logs]
    angle = np.arange(count + 1) * (2 * np.pi / size)
    step = np.expm1(tilt - 1j * angle)
    exponent = _exponent(rates, probs, lambda j: step * np.fft.rfft(tilted[j], size))
    blur = _blur(exponent, angle, hits, cells) if lumpy else 0.0
    if offset:
        exponent -= offset * (tilt - 1j * angle)

    scale = exponent[0].real if exponent[0].real > 40 else 0.0  # P itself may overflow
    doubt = np.exp(exponent.real - scale) * (offset + hits @ [t.sum() for t in tilted])
    spectrum = np.exp(exponent - scale) if scale else np.expm1(exponent, out=exponent)
    spectrum /= step
    undo = np.exp(scale - beyond - tilt * k)
    within = np.fft.irfft(spectrum, size)[:count] * undo
    doubt = 2e-16 / count * (doubt + 4 * np.abs(spectrum))
    noise = doubt.sum() * undo + math.exp(-_DAMPING) * np.abs(within)
    return Tail(within - math.expm1(-beyond), noise, (doubt / np.abs(step)).sum() * undo, blur)


def _blur(exponent: Any, angle: Array, hits: Array, cells: Sequence[Array]) -> float:
    # Sharing lowers ln|P| by at most `erased`. Where that could hide a peak of |P|, the true
    # total may have ripples of that frequency, as it has when all losses are nearly equal.
    erased = hits @ [min(cell[0], 0.25) for cell in cells] * angle**2 / 2
    hidden = (erased > 1) & (exponent.real - exponent[0].real + erased > -12)
    return np.pi / angle[hidden.argmax()] if hidden.any() else 1.0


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

    It has `tails` at steps h, 2h and 4h, or only the first if the total lives on the nodes.
    """

    nodes: Array
    step: float
    tails: Sequence[Tail]
    first: float  # P(Z > the first node)
    span: float  # single losses were put on the grid up to here
    kept: float  # the mean of the total if each loss is capped at `span`
    aimed: bool  # at the far tail

    @property
    def exact(self) -> bool:
        return len(self.tails) == 1

    @cached_property
    def sf(self) -> Curve:
        """P(Z > x). Unless the grid is exact, a tail holds its mean over each cell."""
        fine = self.tails[0]
        if self.exact:
            return Curve(self.nodes, np.nan_to_num(fine.sf), np.nan_to_num(fine.noise, nan=1))
        levels = [np.append(self.first, (t.sf[1:] + t.sf[:-1]) / 2) for t in self.tails]
        return _extrapolate(self.nodes, levels, fine.noise)

    @cached_property
    def area(self) -> Curve:
        """∫ P(Z > x) dx from the first node."""
        levels = [_running(t.sf, self.step * 2**i) for i, t in enumerate(self.tails)]
        noise = self.tails[0].drift * self.step + 1e-15 * levels[0]
        if self.exact:
            return Curve(self.nodes, levels[0], noise)
        return _extrapolate(self.nodes, levels, noise)

    def survival(self, x: Array) -> tuple[Array, Array]:
        """P(Z > x) and its error."""
        if not self.exact:
            return self.sf.at(x)
        node = np.maximum(self.nodes.searchsorted(x * (1 + 1e-14), side="right") - 1, 0)
        return self.sf.values[node], self.sf.errors[node]

    def noisy(self, x: float) -> bool:
        """Whether rounding, which no finer grid would cure, blurs P(Z > x)."""
        node = min(int(self.nodes.searchsorted(x)), len(self.nodes) - 1)
        return not self.tails[0].noise[node] < 1e-6 * self.tails[0].sf[node]

    def limited(self, x: Array) -> tuple[Array, Array]:
        """E[min(Z, x)] and its error."""
        area, error = self.area.at(x)
        return np.minimum(x, self.nodes[0]) + area, error * (x > self.nodes[0])

    def crossing(self, chance: Array, side: int = 0) -> Array:
        """Where sf + side·error first falls to each chance; ∞ if it never does."""
        falling = np.minimum.accumulate(self.sf.values + side * self.sf.errors)
        after = (-falling).searchsorted(-chance)
        node = np.minimum(after, len(falling) - 1)
        x = self.nodes[node]
        if not self.exact:
            drop = np.maximum(falling[node - 1] - falling[node], 1e-300)
            x = x - self.step * (node > 0) * (chance - falling[node]) / drop
        return np.where(after < len(falling), x, np.inf)


def _running(cells: Array, step: float) -> Array:
    return np.append(0, cells[:-1].cumsum()) * step
