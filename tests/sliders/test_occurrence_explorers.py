import numpy as np
import pytest

import catbond_core as cb
from catbond_core.sliders.occurrence import rates_explorer, waiting_explorer


def test_the_picture_and_the_table_are_the_librarys_rates():
    explorer = rates_explorer().set(min_magnitude=7, start=1950)
    rates = cb.region_rates(cb.load_catalog(), 7, 1950, 2024)
    left, right = explorer.canvas.axes
    assert len(left.collections[-1].get_offsets()) == rates["count"].sum()
    assert right.lines[0].get_xdata() == pytest.approx(rates["rate"])
    ends = np.array(right.collections[0].get_segments())[:, :, 0]
    assert ends == pytest.approx(rates[["low", "high"]].to_numpy())
    assert all(f"{1 - np.exp(-3 * rate):.0%}" in explorer.caption for rate in rates["rate"])


def test_an_incomplete_record_is_warned_of_under_the_picture():
    explorer = rates_explorer().set(min_magnitude=5.5)
    assert "incomplete" in explorer.readout.value
    assert "incomplete" not in explorer.set(start=1975).readout.value


def test_a_users_catalogue_sets_the_years():
    catalog = cb.load_catalog()
    years = catalog.time.dt.year
    assert "1980–1999" in rates_explorer(catalog[years.between(1980, 1999)]).caption
    with pytest.raises(ValueError, match=r"^catalog must cover two whole years"):
        rates_explorer(catalog[years == 2017])


def test_with_no_memory_the_wait_is_that_of_the_constant_rate():
    explorer = waiting_explorer(mean_gap=5).set(log_t=0, elapsed=7)
    for ax in explorer.canvas.axes:
        steady, weibull = ax.lines[:2]
        assert weibull.get_ydata() == pytest.approx(steady.get_ydata())
    assert explorer.caption.count(f"{1 - np.exp(-0.2):.1%}") == 2


def test_a_region_with_no_event_has_a_bar_from_the_edge():
    ax = rates_explorer().set(min_magnitude=8.2).canvas.axes[1]
    assert min(bar[0, 0] for bar in ax.collections[-1].get_segments()) == ax.get_xlim()[0]
