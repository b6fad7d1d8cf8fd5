"""Turn what a user gives as a loss, a SciPy distribution or an array, into a `Severity`."""

import math
from fractions import Fraction
from types import SimpleNamespace
from typing import Any

import numpy as np

from catbond_core.models.checks import Array, numbers
from catbond_core.models.continuous_law import Continuous
from catbond_core.models.laws import Atoms, Law, Severity


def as_severity(name: str, given: Any) -> Severity:
    """The law of `given`; errors call it `name`."""
    given = getattr(given, "_law", given)  # a LossDistribution
    if isinstance(given, Severity):
        return given
    if isinstance(given, Law):
        raise ValueError(f"{name} must be the distribution of one loss; got a compound total")
    if not hasattr(given, "support"):
        return _observed(name, given)
    low, high = _support(name, given)
    family = getattr(given, "dist", given)
    if hasattr(family, "xk"):  # rv_discrete(values=...), perhaps shifted
        return Atoms(family.xk + (low - family.xk[0]), family.pk)
    kinds = {kind.__name__ for kind in type(family).__mro__}
    if "rv_discrete" in kinds:  # (k + loc) − loc need not be whole, so shift afterwards
        shapes, loc, _ = _parameters(given)
        return _tabulate(name, family(*shapes), round(low - loc), np.round(high - loc), loc)
    if hasattr(given, "ccdf"):  # the newer SciPy classes have other names for the same things
        renamed = {"sf": "ccdf", "isf": "iccdf", "ppf": "icdf"}
        kept = {key: key for key in ("logpdf", "moment", "pmf") if hasattr(given, key)}
        given = SimpleNamespace(**{k: getattr(given, v) for k, v in (renamed | kept).items()})
    if "DiscreteDistribution" in kinds:
        return _tabulate(name, given, low, high, 0)
    if "rv_continuous" not in kinds:
        return Continuous(given, (low, high))
    direct = _inherits(family, "sf", "isf")  # else the family does its own checking
    distribution = _Direct(given, low, high) if direct else given
    return Continuous(distribution, (low, high), not _inherits(family, "_pdf", "_logpdf"))


def _observed(name: str, given: Any) -> Atoms:
    if np.ma.isMaskedArray(given) and given.ndim == 1:
        given = given.compressed()
    # Dates and complex numbers would be cast to floats without a word.
    wrong = getattr(getattr(given, "dtype", None), "kind", "f") in "mMc"
    if wrong or not (np.isscalar(given) or hasattr(given, "__getitem__")):
        got = f"{given!r:.80}"
    elif (values := np.atleast_1d(numbers(name, given, at_least=0))).ndim > 1 or not values.size:
        got = f"an array of shape {values.shape}"
    else:
        return Atoms(values, np.ones(len(values)))
    raise ValueError(
        f"{name} must be a SciPy distribution or a flat array of at least one loss; got {got}"
    )


def _parameters(given: Any) -> tuple[list[Any], float, float]:
    """The shapes, loc and scale of a classic SciPy distribution."""
    names = (getattr(given, "dist", given).shapes or "").replace(",", " ").split()
    values = dict(zip([*names, "loc", "scale"], getattr(given, "args", ()), strict=False))
    values |= getattr(given, "kwds", {})
    return [values[name] for name in names], values.get("loc", 0), values.get("scale", 1)


def _inherits(family: Any, *methods: str) -> bool:
    """Whether these methods are all the generic ones of `rv_continuous`."""
    names = (getattr(getattr(family, method), "__qualname__", "") for method in methods)
    return all(name.startswith("rv_continuous.") for name in names)


class _Direct:
    """Calls the methods that define an `rv_continuous` family, such as ``_sf``, directly.

    The public ones check the parameters again at each call, which costs more than a whole grid.
    """

    def __init__(self, given: Any, low: float, high: float) -> None:
        self.given, self.low, self.high, self.moment = given, low, high, given.moment
        self.family = getattr(given, "dist", given)
        shapes, self.loc, self.scale = _parameters(given)
        self.shapes = [np.array([shape]) for shape in shapes]

    def sf(self, x: Array) -> Array:
        chance, inside = (x <= self.low).astype(float), (x > self.low) & (x < self.high)
        if inside.any():
            chance[inside] = self.family._sf((x[inside] - self.loc) / self.scale, *self.shapes)
        return chance

    def isf(self, chance: Array) -> Array:
        if not 0 < chance.min(initial=1) <= chance.max(initial=0) < 1:
            return self.given.isf(chance)
        standard = self.family._isf(chance.ravel(), *self.shapes)
        return self.loc + self.scale * standard.reshape(chance.shape)

    def logpdf(self, x: Array) -> Array:
        """For x inside the support only."""
        return self.family._logpdf((x - self.loc) / self.scale, *self.shapes) - math.log(self.scale)


def _support(name: str, distribution: Any) -> tuple[float, float]:
    try:
        with np.errstate(invalid="ignore"):
            low, high = distribution.support()
    except TypeError:
        raise ValueError(
            f"{name} must have its parameters, as in stats.lomax(4, scale=3); got a bare family"
        ) from None
    if np.ndim(low) or not math.isfinite(max(low, 0)):
        raise ValueError(f"{name} must have one valid set of parameters; its support is {low}")
    if low < 0:
        raise ValueError(f"{name} must never be negative; its support starts at {low:g}")
    return float(low), float(high)


def _tabulate(name: str, distribution: Any, low: float, high: float, loc: float) -> Atoms:
    """List the first million values one by one, and the rest in runs 0.006% wide."""
    start = max(low, float(distribution.ppf(1e-30)))
    count = high - start + 1
    values, weights = [], []
    done = 0.0
    while done < min(count, 2**52):
        size = max(done, 256)
        stride = 1 if done < 2**20 else size / 2**14
        edges = np.unique(np.minimum(done + np.arange(0, size + 1, stride), count))
        middle = start + (edges[:-1] + edges[1:] - 1) / 2
        either_side = [distribution.pmf(start + f(middle - start)) for f in (np.floor, np.ceil)]
        values.append(middle.round())
        weights.append(np.mean(either_side, axis=0) * np.diff(edges))
        done += size
        if weights[-1].sum() < 1e-300 < weights[0].sum():
            break
    infinite_from = math.inf
    if count > done >= 2**52 and weights[-1].sum() > 0:
        # A power-law tail: what is left becomes one value with the same chance and mean.
        index = math.log2(weights[-2].sum() / weights[-1].sum())
        infinite_from = index - 1e-6
        values.append(np.array([done * (index / (index - 1) if infinite_from > 1 else 1)]))
        weights.append(np.array([weights[-1].sum() / (2**index - 1)]))
    mass = np.concatenate(weights)
    if not abs(mass.sum() - 1) < 1e-6:
        raise ValueError(f"{name} must have probabilities that sum to 1; got {mass.sum():.9g}")
    atoms = Atoms(np.concatenate(values) + loc, mass, infinite_from)
    if count > 2**20 < done:
        atoms.merged_from = start + loc + 2**20
        atoms.unit = None if loc % 1 else Fraction(1)  # the middles of the runs would hide this
    return atoms


def as_pmf(name: str, given: Any) -> Array:
    """The chances of 0, 1, 2, …, less the noise below zero that an FFT leaves."""
    pmf = numbers(name, given, at_least=-1e-12)
    if pmf.ndim != 1 or abs(pmf.sum() - 1) > 1e-9:
        raise ValueError(
            f"{name} must be a flat array that sums to 1; "
            f"got shape {pmf.shape} and sum {pmf.sum():.12g}"
        )
    return pmf.clip(min=0)
