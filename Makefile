PYTHON ?= python3
BIN := .venv/bin
CELLASSIGN := $(BIN)/cellassign
HANDOVER ?= handover
GRAPHS ?= graphs

.PHONY: demo test lint docs bench

demo: .venv/.base
	$(CELLASSIGN) solve examples/instance.json

test: .venv/.dev
	$(BIN)/pytest -q -n 2 --dist worksteal

lint: .venv/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

# A broken link or anchor fails the build.
docs: .venv/.docs
	$(BIN)/mkdocs build
	@echo "Open build/manual/index.html in a browser."

# See docs/benchmarks.md. SUITES="peers large" runs only those.
bench: .venv/.bench
	PYTHONPATH=benchmarks $(BIN)/python -m contest --data "$(HANDOVER)" --graphs "$(GRAPHS)" $(SUITES)

include experiments.mk

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/.base: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install -q -e .
	touch $@

.venv/.dev .venv/.docs .venv/.bench: .venv/.%: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install -q -e ".[$*]"
	touch $@
