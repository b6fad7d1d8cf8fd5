"""The "Your own data" cell of notebook 4, run on a file."""

from pathlib import Path

import nbformat
import numpy as np
import pandas as pd
import pytest
from scipy import stats

import catbond_core as cb

NOTEBOOK = Path(__file__).parents[1] / "notebooks" / "04_shock_model_var.ipynb"


def run_on(path, years, column=None):
    cells = nbformat.read(NOTEBOOK, as_version=4).cells
    (source,) = [cell.source for cell in cells if "own-data" in cell.metadata.get("tags", [])]
    source = source.replace("path = None", f"path = {str(path)!r}", 1)
    source = source.replace("column = None", f"column = {column!r}", 1)
    names = {"cb": cb, "np": np, "pd": pd}
    exec(source.replace("years = 100", f"years = {years}", 1), names)
    return names


def test_a_small_file(tmp_path, capsys):
    path = tmp_path / "siniestros.csv"
    path.write_text("año;pérdida\n" + "".join(f"{2000 + n};2,5\n" for n in range(12)), "utf-8")
    names = run_on(path, years=4)
    assert "12 losses in 4 years" in capsys.readouterr().out
    assert names["risks"]["VaR"] == pytest.approx(2.5 * stats.poisson.isf(1 / names["periods"], 3))


def test_the_danish_fire_losses(sample):
    risks = run_on(sample("danishmulti.csv"), years=11, column="Total")["risks"]
    assert risks["VaR"][-2:] == pytest.approx([1067.9, 1131.0], abs=0.15)
    assert risks["ES"][-2] == pytest.approx(1155.4, abs=0.15)
