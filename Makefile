PYTHON ?= python3
BIN := .venv/bin
CELLASSIGN := $(BIN)/cellassign
HANDOVER ?= handover
GRAPHS ?= graphs

.PHONY: demo test lint bench

demo: .venv/.base
	$(CELLASSIGN) solve examples/instance.json

test: .venv/.dev
	$(BIN)/pytest -q -n 2

lint: .venv/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

# See docs/benchmarks.md. SUITES="peers large" runs only those.
bench: .venv/.bench
	PYTHONPATH=benchmarks $(BIN)/python -m contest --data "$(HANDOVER)" --graphs "$(GRAPHS)" $(SUITES)

include experiments.mk

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/.base: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install -q -e .
	touch $@

.venv/.dev .venv/.bench: .venv/.%: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install -q -e ".[$*]"
	touch $@
