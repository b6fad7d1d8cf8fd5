"""Make a series of unreported losses fit to model, or say at which time it is not."""

import warnings
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from catbond_core.models.checks import Array, numbers


def usable_series(
    unreported: ArrayLike, times: ArrayLike | None, unit: str
) -> tuple[Array, Array, int]:
    """The times and values that have a logarithm, in order, and how many others there were."""
    values = _column("unreported", unreported)
    given = values.size
    times = np.arange(given, dtype=float) if times is None else _column("times", times)
    if times.size != given:
        raise ValueError(f"times must have {given} values, as unreported has; got {times.size}")

    def named(which: Array) -> str:
        names = [f"{unit} {time:g}" for time in which[:5]]
        return ", ".join(names) + (f" and {which.size - 5} more" if which.size > 5 else "")

    notes = []
    missing = np.isnan(values) | np.isnan(times)
    if missing.any():
        dated = times[missing & ~np.isnan(times)]
        where = f" ({named(dated)})" if dated.size else ""
        notes.append(f"Left out {missing.sum()} of {given} rows for a missing value{where}.")
    order = np.argsort(numbers("times", times[~missing], at_least=0))
    times, values = times[~missing][order], numbers("unreported", values[~missing])[order]
    if (twice := times[1:][np.diff(times) == 0]).size:
        raise ValueError(f"times must all differ; got repeats of {named(np.unique(twice))}")

    # A total minus the reported losses may end in rounding error where it should end in 0.
    dust = 1e-10 * np.abs(np.r_[0, values[:-1]])
    if (spent := np.flatnonzero(values <= dust)).size:
        end = spent[0]
        if (wrong := end + np.flatnonzero(np.abs(values[end:]) > dust[end])).size:
            got = f"{values[wrong[0]]:g} in {named(times[wrong[:1]])}"
            if values[wrong[0]] < 0:
                raise ValueError(f"unreported must be at least 0; got {got}. Is the total too low?")
            raise ValueError(
                f"unreported must stay at 0 once it is 0; got 0 in {named(times[spent[:1]])}, "
                f"then {got}. Are these the reported losses? If so, take them from the total."
            )
        notes.append(
            f"unreported reaches 0 in {named(times[spent[:1]])}, which the model never does. "
            f"Left out {values.size - end} of {given} rows, from there on."
        )
        times, values = times[:end], values[:end]

    if values.size < 3:
        raise ValueError(
            " ".join(
                [f"unreported must have at least 3 values above 0; got {values.size}.", *notes]
            )
        )
    if values[-1] >= values[0]:
        first, last = (f"{values[i]:g} in {unit} {times[i]:g}" for i in (0, -1))
        raise ValueError(
            f"unreported must fall over the series; got {first} and {last}. "
            "Are these the reported losses? If so, take them from the total."
        )
    if (rises := times[1:][np.diff(values) > 0]).size:
        notes.append(
            f"unreported rises in {named(rises)}. That is kept, as claims can be revised down, "
            "but it raises sigma: check the data."
        )
    for note in notes:
        warnings.warn(note, stacklevel=3)
    return times, values, given - values.size


def _column(name: str, values: Any) -> Array:
    """One column of numbers, with NaN for what is missing."""
    try:
        column = pd.Series(values).infer_objects()
        # Dates would turn into nanoseconds in silence.
        if np.ndim(values) == 1 and column.dtype.kind not in "mM":
            return column.to_numpy(dtype=float, na_value=np.nan)
    except (TypeError, ValueError):
        pass
    raise ValueError(f"{name} must be one column of numbers; got {values!r:.80}")
