"""Mean damage over the magnitudes and depths at which a bond pays (López Cabrera, §5.2)."""

from typing import Any

import numpy as np
import pandas as pd

from catbond_core.models.checks import numbers
from catbond_core.models.severity import SeverityFit, require_fit


def damage_grid(
    fit: SeverityFit,
    *,
    magnitudes: Any = (7, 7.5, 7.8, 8, 8.5),
    depths: Any = (10, 20, 30, 40),
    factor: str = "duan",
    **fixed: Any,
) -> pd.DataFrame:
    """`fit.predict` with a row for each depth and a column for each magnitude.

    The defaults span her payment region, but from 10 km: ln(depth) explodes at the surface.
    `fixed` gives the formula's other columns, such as ``mexico_city=0``.

    >>> from catbond_core import fit_severity, load_damage
    >>> fit = fit_severity("log(damage) ~ magnitude + log(depth)", load_damage())
    >>> (damage_grid(fit, magnitudes=[7, 8], depths=[20]) / 1e6).round().to_numpy()
    array([[ 161., 2193.]])
    """
    require_fit(fit)
    index = pd.Index(np.ravel(numbers("depths", depths)), name="depth")
    columns = pd.Index(np.ravel(numbers("magnitudes", magnitudes)), name="magnitude")
    mean = fit.predict(earthquake_grid(columns, index, fixed), factor=factor).to_numpy()
    return pd.DataFrame(mean.reshape(len(columns), len(index)).T, index, columns)


def earthquake_grid(magnitudes: Any, depths: Any, fixed: dict[str, Any]) -> pd.DataFrame:
    """A row for each magnitude and, within it, each depth, with the `fixed` columns added."""
    names = ["magnitude", "depth"]
    for name in names:
        if name in fixed:
            raise ValueError(f"{name} varies here, so it cannot be fixed; got {fixed[name]!r}")
    grid = pd.MultiIndex.from_product([magnitudes, depths], names=names)
    return grid.to_frame(index=False).assign(**fixed)
