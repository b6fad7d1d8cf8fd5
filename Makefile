PYTHON ?= python3
BIN := .venv/bin
# The library `aggregate`, a peer in the benchmark, needs Python 3.12.
BENCH_PYTHON ?= $(firstword $(wildcard $(HOME)/.pyenv/versions/3.12*/bin/python) python3.12)
# Jupyter refuses to start as root, the only user in most containers.
AS_ROOT := $(if $(filter 0,$(shell id -u)),--allow-root)

.PHONY: lab install dev test test-install lint notebooks figures bench

lab: install
	$(BIN)/jupyter lab notebooks $(AS_ROOT) $(ARGS)

install: .venv/.installed

dev: .venv/.dev

test: install
	$(BIN)/python -m pytest $(ARGS)

test-install: install
	$(BIN)/python -m pytest -m install tests/test_install.py

lint: dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

notebooks: install
	$(BIN)/python tools/refresh_notebooks.py

figures: install
	$(BIN)/catbond figures $(ARGS)

bench: dev .venv-bench/.installed
	.venv-bench/bin/python tools/bench_losses.py
	$(BIN)/python tools/bench_bond.py
	$(BIN)/python tools/bench_occurrence.py
	$(BIN)/python tools/bench_reader.py
	$(BIN)/python -m tools.bench_sliders

.venv/.installed: pyproject.toml
	@$(PYTHON) -c 'import sys; sys.exit(None if sys.version_info >= (3, 11) else "Python 3.11 or later is needed: make PYTHON=python3.11")'
	test -x $(BIN)/pip || $(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --disable-pip-version-check -e '.[test]'
	touch $@

.venv/.dev: .venv/.installed
	$(BIN)/python -m pip install --disable-pip-version-check -q -e '.[test,dev]'
	touch $@

.venv-bench/.installed: pyproject.toml tools/bench-requirements.txt
	test -x .venv-bench/bin/pip || $(BENCH_PYTHON) -m venv .venv-bench
	.venv-bench/bin/python -m pip install -q -e . -r tools/bench-requirements.txt
	touch $@
