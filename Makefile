# `make demo` and `make test` set up all that they need in .venv. PYTHON must be 3.11 or later.
PYTHON ?= python3
BIN := .venv/bin

.PHONY: demo quick test lint windows regenerate pictures benchmark judge fuzz

demo: .venv/installed
	$(BIN)/qis fill sample_returns/qis2_composite.xlsx -o completed.xlsx

test: .venv/installed-dev
	$(BIN)/pytest -n auto

quick: .venv/installed-dev
	$(BIN)/pytest -n auto -m "not slow"

lint: .venv/installed-dev
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/lint-imports
	$(BIN)/mypy

windows:
	.ci/windows

regenerate: .venv/installed-dev
	$(BIN)/python -m tools.regenerate

pictures: .venv/installed-dev
	$(BIN)/python -m tools.pictures

benchmark: .venv/installed-dev
	$(BIN)/python -m benchmarks.speed targets survey

judge: .venv/installed-dev
	$(BIN)/python -m tests.filing.against_arelle

fuzz: .venv/installed-dev
	$(BIN)/python -m pip install --quiet --editable ".[fuzz]"
	$(BIN)/python -m fuzz

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/installed: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable .
	touch $@

.venv/installed-dev: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable ".[dev]"
	touch $@ .venv/installed
