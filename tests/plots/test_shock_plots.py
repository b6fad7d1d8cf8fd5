import numpy as np
import pytest
from matplotlib.figure import Figure
from scipy import stats

import catbond_core as cb
from catbond_core.plots import losses, shocks


def area(ax):
    path = ax.patches[0].get_path() if ax.patches else ax.collections[0].get_paths()[0]
    x, y = path.vertices.T
    return abs(x[:-1] @ y[1:] - x[1:] @ y[:-1]) / 2


def test_the_shaded_layer_is_its_expected_loss():
    total = cb.LossDistribution(stats.expon())
    losses.layer(ax := Figure().subplots(), total, 1, 2, np.linspace(0, 3))
    assert area(ax) == pytest.approx(np.exp(-1) - np.exp(-2), rel=1e-4)


def test_the_shaded_distribution_is_its_probability():
    total = cb.LossDistribution(stats.expon())
    losses.distribution(ax := Figure().subplots(), total, np.linspace(0, 3, 7), 0.9, "Loss")
    assert area(ax) == pytest.approx(1 - np.exp(-3))


def test_a_history_parts_single_from_common_hits_and_leaves_out_misses():
    amounts = np.array([[2.0, 0], [0, 0], [1, 3], [0, 4]])
    shocks.history(ax := Figure().subplots(), np.arange(4), amounts, ["France", "Germany"])
    assert ax.lines[0].get_xydata().tolist() == [[0, 2], [3, -4]]
    assert ax.lines[1].get_xydata().tolist() == [[2, 1], [2, -3]]
