PYTHON ?= python3
BIN := .venv/bin
PIP ?= $(BIN)/pip

.PHONY: demo test lint docs install

demo: install
	$(BIN)/rusmacro demo

test: install
	OPENBLAS_NUM_THREADS=1 $(BIN)/pytest -n 2 --dist worksteal

lint: install
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

docs: install
	$(BIN)/python -m ingest.dictionary > docs/series.md

install: .venv/installed

.venv/installed: pyproject.toml constraints.txt
	$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "rusmacro needs Python 3.11 or later")'
	$(PYTHON) -m venv .venv
	$(PIP) install --quiet $(PIP_FLAGS) --constraint constraints.txt --editable '.[dev]'
	touch $@
