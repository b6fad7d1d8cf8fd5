import math

import pytest

from catbond_core import Bond, ParametricBond, Region
from catbond_core.sliders.bond import bond_explorer, design_explorer
from catbond_core.sliders.parametric import term_sheet_explorer


def titles(explorer):
    return [ax.get_title() for ax in explorer.canvas.axes]


def test_the_type_follows_the_controls_and_the_box_disables_the_deferral():
    explorer = bond_explorer()
    assert "N₀ = 100, R = 1, δ = ln 1.05, δ_E0 = δ_E1 = δ/2" in explorer.caption
    assert explorer.caption.startswith("Type 1a")
    assert explorer.set(deferral=0).caption.startswith("Type 1b")
    assert not explorer.controls["deferral"].disabled
    assert explorer.set(maturity=True).caption.startswith("Type 2")
    assert explorer.controls["deferral"].disabled
    assert explorer.set(retained=1).caption.startswith("Type 3")


def test_it_shows_the_library_s_price_and_the_closed_form_yields():
    explorer, force = bond_explorer(0.032), math.log(1.05)
    price = Bond(100, 1, 0.5, 1, force / 2, force / 2, 0.08).price(0.032, force)
    assert titles(explorer)[0].endswith(f"{price:.2f}")
    assert titles(explorer.set(retained=1))[1].endswith(f"{1.05 * math.exp(0.032) - 1:.2%}")
    assert titles(explorer.set(hazard=0, retained=0, deferral=0))[1].endswith("5.00%")
    assert "funds may be negative" in explorer.caption


def test_the_design_explorer_starts_on_a_row_of_the_printed_table():
    explorer = design_explorer()
    assert "7.66%" in explorer.caption
    assert "46.43 on the first day and 49.97 on the last" in explorer.caption


def test_the_term_sheet_takes_any_zones_and_says_when_all_are_closed():
    explorer = term_sheet_explorer(ParametricBond(Region("All", -107, -90, 13, 21), 8.0))
    assert "Counting: 4 in 125 years" in explorer.caption
    assert f"{-math.expm1(-3 * 4 / 125):.2%}" in explorer.caption
    with pytest.raises(ValueError, match=r"^zones must not all be closed"):
        explorer.set(longitudes1=(-100, -100))
