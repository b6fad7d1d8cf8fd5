import numpy as np
import pytest
from scipy import stats

import catbond_core as cb
from catbond_core.sliders.loss_index import band_explorer, index_bond_explorer, season_explorer


def titles(explorer):
    return [ax.get_title() for ax in explorer.canvas.axes]


def test_band_explorer_counts_the_weeks_inside():
    explorer = band_explorer()
    assert explorer.caption.startswith("Half-life 2.3 weeks; 18 of 18 inside the band")
    assert "; 0 of 18 inside the band" in explorer.set(sigma=0).caption


def test_band_explorer_takes_money_by_day_from_a_late_start():
    fit = cb.fit_reporting([8e6, 6e6, 3e6, 2.5e6, 1e6], [10, 30, 70, 90, 200], unit="day")
    explorer = band_explorer(fit)
    assert explorer.values == pytest.approx({"alpha": fit.alpha, "sigma": fit.sigma}, rel=0.03)
    assert "days" in explorer.canvas.axes[0].get_xlabel()
    assert explorer.canvas.axes[0].get_ylabel() == "Unreported (% of day 10)"


def test_bond_explorer_draws_the_lognormal_chance_and_states_both_prices():
    explorer = index_bond_explorer()
    assert titles(explorer)[1] == "Exact 8.11, Black–Scholes 14.40"
    levels, chance = explorer.canvas.axes[0].lines[0].get_data()
    pile = stats.lognorm(0.4, scale=60 * np.exp(-0.32 * 4))
    assert chance == pytest.approx(pile.cdf(100 - levels), abs=1e-5)


def test_season_explorer_ends_at_the_payoff_of_its_story():
    explorer = season_explorer(story=[(3, "small", 5), (22, "large", 80)]).set(now=32)
    index = 5 + 80 * (1 - np.exp(-0.2 * 10))
    assert titles(explorer) == [f"Expected index {index:.1f}", f"Price {90 - index:.2f} ± 0.00"]


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: band_explorer([100, 50, 20]), "fit must be the result of fit_reporting"),
        (lambda: season_explorer(story=[(28, "large", 50)]), "week of story .* at most 26; got 28"),
        (lambda: season_explorer(story=[(2, "huge", 50)]), "class of story must be one of"),
        (lambda: season_explorer(face=0), "face must be"),
    ],
)
def test_bad_input_is_named(call, message):
    with pytest.raises(ValueError, match=message):
        call()
