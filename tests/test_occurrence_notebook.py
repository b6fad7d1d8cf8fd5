"""Notebook 2 on a reader's own catalogue."""

from pathlib import Path

import nbformat
from nbclient import NotebookClient

import catbond_core as cb
from catbond_core.models.regions import REGIONS

NOTEBOOK = Path(__file__).parents[1] / "notebooks" / "02_occurrence_rates.ipynb"
SSN = "SSNMX_catalogo_19000101_20251125_m55_99.csv"


def own_data(notebook):
    return next(cell for cell in notebook.cells if "own-data" in cell.metadata.get("tags", []))


def run_own_data(path):
    source = own_data(nbformat.read(NOTEBOOK, as_version=4)).source
    names = {"cb": cb, "REGIONS": REGIONS}
    exec(source.replace("path = None", f"path = {str(path)!r}"), names)
    return names["own_rates"]


def test_a_small_file_in_the_own_data_cell(tmp_path):
    path = tmp_path / "mine.csv"
    rows = ["1900-02-01,19,-105,9,6.5", "1950-02-01,17,-100,9,7.1", "1998-12-01,15,-91,9,6.4"]
    path.write_text("\n".join(["time,latitude,longitude,depth,magnitude", *rows]), encoding="utf-8")
    assert run_own_data(path)["count"].tolist() == [1, 0, 1, 0, 0, 0]


def test_the_ssn_catalogue_in_the_own_data_cell(sample, capsys):
    run_own_data(sample(SSN))
    assert capsys.readouterr().out == "139 earthquakes\n"


def test_one_edit_runs_the_whole_notebook_on_the_ssn_catalogue(sample, tmp_path):
    notebook, call = nbformat.read(NOTEBOOK, as_version=4), "catalog = cb.load_catalog()"
    (cell,) = [cell for cell in notebook.cells if call in cell.source]
    cell.source = cell.source.replace(call, f"catalog = cb.read_catalog({str(sample(SSN))!r})")
    NotebookClient(notebook, resources={"metadata": {"path": tmp_path}}).execute()
    assert own_data(notebook).outputs[0].text == "139 earthquakes\n"
