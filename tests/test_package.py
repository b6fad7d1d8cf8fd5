"""The package's shape: its layers, its public names and its lists of dependencies."""

import ast
import re
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest

import catbond_core

ROOT = Path(__file__).parents[1]
MAY_IMPORT = {
    "data": set(),
    "models": set(),
    "plots": {"models", "data"},
    "sliders": {"plots", "models", "data"},
    "reproduce": {"plots", "models", "data"},
}


def imported(path):
    for node in ast.walk(ast.parse(path.read_bytes())):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            assert node.level == 0, f"{path} has a relative import"
            yield from (f"{node.module}.{alias.name}" for alias in node.names)


@pytest.mark.parametrize("layer", MAY_IMPORT)
def test_imports_run_one_way(layer):
    for path in (ROOT / "catbond_core" / layer).glob("*.py"):
        names = [name.split(".") for name in imported(path)]
        ours = {name[1] if name[1:] else "" for name in names if name[0] == "catbond_core"}
        assert ours <= MAY_IMPORT[layer] | {layer}, path
        if layer in ("data", "models"):
            assert not {name[0] for name in names} & {"matplotlib", "ipywidgets"}, path


@pytest.mark.parametrize("module", ["catbond_core", "catbond_core.cli"])
def test_importing_loads_nothing_heavy(module):
    code = f"import sys, {module}; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    heavy = {"numpy", "scipy", "pandas", "matplotlib", "statsmodels", "ipywidgets", "jupyterlab"}
    assert not heavy & set(loaded)


def test_each_public_name_loads_and_is_documented():
    manual = (ROOT / "docs" / "api.md").read_text(encoding="utf-8")
    for name in catbond_core.__all__:
        assert getattr(catbond_core, name).__doc__
        assert f"`{name}" in manual
    with pytest.raises(AttributeError, match="no attribute 'Bnod'"):
        _ = catbond_core.Bnod


def test_the_conda_environment_is_in_step_with_pyproject():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    needed = {*project["dependencies"], *project["optional-dependencies"]["test"]}
    conda = (ROOT / "environment.yml").read_text(encoding="utf-8")
    listed = set(re.findall(r"^  - (\S+>=\S+)$", conda, flags=re.MULTILINE))
    assert listed == needed | {f"python{project['requires-python']}"}
    assert "- -e ." in conda


def test_no_text_is_read_or_written_in_the_default_encoding():
    for path in (ROOT / "catbond_core").rglob("*.py"):
        for call in ast.walk(ast.parse(path.read_bytes())):
            name = getattr(getattr(call, "func", None), "attr", None)
            if name in ("read_text", "write_text"):
                assert "encoding" in [keyword.arg for keyword in call.keywords], path
