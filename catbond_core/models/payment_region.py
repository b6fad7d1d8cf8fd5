"""Mean damage over the magnitudes and depths at which a bond pays (López Cabrera, §5.2)."""

from typing import Any

import numpy as np
import pandas as pd

from catbond_core.models.checks import numbers
from catbond_core.models.severity import SeverityFit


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
    index = pd.Index(np.ravel(numbers("depths", depths)), name="depth")
    columns = pd.Index(np.ravel(numbers("magnitudes", magnitudes)), name="magnitude")
    points = pd.MultiIndex.from_product([index, columns]).to_frame(index=False).assign(**fixed)
    mean = fit.predict(points, factor=factor).to_numpy()
    return pd.DataFrame(mean.reshape(len(index), len(columns)), index, columns)
