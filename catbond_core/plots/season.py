"""Pictures of the time of year at which earthquakes come."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from catbond_core.models.nnts import checked_angles
from catbond_core.plots.language import tr
from catbond_core.plots.style import BLUE, RED, legend, literal, series

TURN = 2 * np.pi


def circular_histogram(ax: Any, angles: Any, densities: Mapping[str, Any]) -> None:
    """On polar axes: the `angles` in each twelfth of the year, and what each density expects."""
    angles = checked_angles(angles) % TURN
    counts, edges = np.histogram(angles, 12, (0, TURN))
    middles, around = edges[:-1] + TURN / 24, np.linspace(0, TURN, 240)
    ax.bar(middles, counts, TURN / 12, color=BLUE, alpha=0.35, edgecolor="white")
    for index, (name, density) in enumerate(densities.items(), start=1):
        expected = density.pdf(around) * len(angles) * TURN / 12
        ax.plot(around, expected, label=literal(name), **series(index))
    ax.set(theta_zero_location="N", theta_direction=-1, rlabel_position=0)
    ax.set_xticks(middles, tr("Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec").split())
    ax.xaxis.grid(False)
    ax.yaxis.set_major_locator(MaxNLocator(4, steps=[1, 2, 5, 10], integer=True, prune="lower"))
    ax.tick_params(axis="y", labelsize=9)
    ax.set_title(tr("Earthquakes in each month"), y=1.1)
    legend(ax, loc="upper center", bbox_to_anchor=(0.5, -0.08), ncols=2)


def order_posterior(ax: Axes, sampled: pd.Series, integrated: pd.Series) -> None:
    """The posterior of the order M, from the sampler and from direct integration."""
    bars = ax.bar(sampled.index, sampled, 0.7, color=BLUE, alpha=0.6, label=tr("Sampler"))
    ax.bar_label(bars, fmt="%.3f", padding=6)
    ax.plot(integrated, "x", color=RED, ms=8, mew=2, clip_on=False, label=tr("Direct integration"))
    ax.set(xlabel=tr("Order M (0 is no season)"), ylabel=tr("Posterior probability"))
    ax.set(xticks=sampled.index, ylim=(0, 1.1))
    ax.xaxis.grid(False)
    legend(ax, loc="upper right")
