"""The survival function of a compound Poisson total on a lattice, by FFT.

Each loss is shared between its two neighbouring nodes so that its mean is kept. If s_k is the
mean of its survival function over cell k, its generating function is 1 + ψ(z), with
ψ(z) = (z − 1)·Σ s_k z^k. Shocks of class e bring loss j with chance p_ej, so the total has

    P(z) = exp Σ_e λ_e·(Π_j (1 + p_ej·ψ_j(z)) − 1),      Σ_k P(Z > k)·z^k = (P(z) − 1)/(z − 1).

One FFT evaluates this on a circle of radius below 1, which damps what would wrap round.
"""

import math
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
from scipy import optimize

from catbond_core.models.checks import Array

_DAMPING = 24.0  # over twice the grid: e⁻²⁴ wraps round, and rounding errors grow by e¹²


class Tails(NamedTuple):
    """P(Z > k) on lattices of step h, 2h, 4h, …, and what may be wrong with the first."""

    levels: list[Array]
    noise: Array  # from rounding and wrapping round
    drift: Array  # the same for its running sum
    blur: float  # half the longest ripple, in cells, that sharing the losses may have erased


def halved(cells: Array) -> Array:
    """The means over cells twice as wide."""
    return (cells[..., ::2] + cells[..., 1::2]) / 2


def lattice_tails(
    rates: Array,
    probs: Array,
    cells: Array,
    offset: int,
    levels: int,
    aim: float | None,
    lumpy: bool,
) -> Tails:
    """P(Z > offset + k) for each cell k, for a total that is never below `offset`.

    `cells[j]` holds the s_k of severity j. `aim` is a cell so far into the tail that it needs
    the precision more than the body does.
    """
    count = cells.shape[1]
    # A shock with a loss beyond the grid takes the total beyond it too, so it needs no FFT.
    escapes = probs * cells[:, -1]
    beyond = -rates @ np.expm1(np.log1p(-escapes).sum(axis=1))
    spared = np.maximum(1 - escapes, 1e-100)
    rates, probs, cells = rates * spared.prod(axis=1), probs / spared, cells - cells[:, -1:]

    tilt = -_DAMPING / (2 * count)
    if aim is not None:
        tilt += _saddle(rates, probs, np.log(cells.clip(min=0)), offset + aim)
    ramp, log_z, step = (_circle if count > 4096 else _small_circle)(count, tilt)
    tails = []
    for level in range(levels):
        if level:  # the same circle, with z² for z
            count, cells, ramp = count // 2, halved(cells), ramp[::2]
            step = step[: count + 1] * (step[: count + 1] + 2)
        tilted = cells * np.exp(ramp) if aim is None else np.exp(np.log(cells.clip(min=0)) + ramp)
        exponent = _exponent(rates, probs, step * np.fft.rfft(tilted, 2 * count))
        if not level:
            hits = rates @ probs
            norm = hits @ np.sqrt((tilted * tilted).sum(axis=1))
            blur = _blur(exponent.real, -log_z.imag, hits, cells) if lumpy else 0.0
        if offset:
            exponent -= offset * log_z[: count + 1]
        scale = exponent[0].real if exponent[0].real > 40 else 0.0  # P itself may overflow
        spectrum = (np.exp(exponent - scale) if scale else np.expm1(exponent)) / step
        if not level:
            rounding, drifting = _rounding(exponent, scale, spectrum, np.abs(step), offset, norm)
        del tilted, exponent  # on the finest grid, each array is 8 or 16 MB
        undo = np.exp(scale - beyond - ramp)
        tails.append(np.fft.irfft(spectrum)[:count] * undo)
        if not level:
            noise, drift = rounding * undo + math.exp(-_DAMPING) * np.abs(tails[0]), drifting * undo
        tails[-1] -= math.expm1(-beyond)
    return Tails(tails, noise, drift, blur)


def _circle(count: int, tilt: float) -> tuple[Any, Any, Any]:
    """The tilt of each cell, and ln z and z − 1 on half the circle of radius e^tilt."""
    log_z = tilt - np.arange(count + 1) * (1j * np.pi / count)
    return tilt * np.arange(count), log_z, np.expm1(log_z)


_small_circle = lru_cache(8)(_circle)


def _exponent(rates: Array, probs: Array, transforms: Any) -> Any:
    """ln P, where `transforms[j]` is ψ_j."""
    total: Any = 0.0
    for rate, row in zip(rates, probs, strict=True):
        shock: Any = 0.0
        for j in row.nonzero()[0]:
            shock = shock + row[j] * (1 + shock) * transforms[j]
        total = total + rate * shock
    return total


def _saddle(rates: Array, probs: Array, logs: Array, target: float) -> float:
    """The tilt t ≥ 0 that moves the mean of the total to `target`."""
    k = np.arange(logs.shape[1])

    def bound(t: float) -> float:
        cumulant = _exponent(rates, probs, math.expm1(t) * np.exp(logs + t * k).sum(axis=1))
        return math.asinh(cumulant - t * target) if cumulant < 1e300 else 700 + t

    high = 1 / len(k)
    while high < 300 and bound(high) < bound(high / 2):
        high *= 2
    return optimize.minimize_scalar(bound, bounds=(0, high), options={"xatol": high / 1e4}).x


def _rounding(
    exponent: Any, scale: float, spectrum: Any, step: Array, offset: int, norm: float
) -> tuple[float, float]:
    """The rounding error of the inverse FFT at any one node, and that of its running sum."""
    modulus = np.exp(exponent.real - scale)
    in_step = modulus * (np.abs(exponent) / step + 2 * offset) + 4 * np.abs(spectrum)
    modulus *= 8 * norm  # the forward FFT's errors are independent, so they add in squares
    ulp = 2e-16 / len(step)
    return (
        ulp * (in_step.sum() + float(np.linalg.norm(modulus))),
        ulp * ((in_step / step).sum() + float(np.linalg.norm(modulus / step))),
    )


def _blur(log_modulus: Array, angle: Array, hits: Array, cells: Array) -> float:
    # Sharing lowers ln|P| by at most `erased`. Where that could hide a peak of |P|, the true
    # total may have ripples of that frequency, as it has when all losses are nearly equal.
    erased = hits @ np.minimum(cells[:, 0], 0.25) * angle**2 / 2
    hidden = (erased > 1) & (log_modulus - log_modulus[0] + erased > -12)
    return np.pi / angle[hidden.argmax()] if hidden.any() else 1.0
