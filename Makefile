PYTHON ?= python3
BIN := .venv/bin
INSTALL := $(BIN)/python -m pip install --quiet --constraint constraints.txt --editable

.PHONY: report test lint docs bench installs constraints

report: .venv/installed  ## Write the bundled example's report
	$(BIN)/pensionlens report -o pensionlens-report.html

test: .venv/installed-dev  ## Run the tests
	$(BIN)/python -m pytest --numprocesses auto --maxprocesses 4

lint: .venv/installed-dev  ## Check style everywhere, and types in src
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

docs: .venv/installed-dev  ## Write the reference from the code, and build the manual into build/site
	$(BIN)/python -m scripts.reference
	$(BIN)/mkdocs build --strict

bench: .venv/installed-dev  ## Print every speed and memory figure beside its target
	$(BIN)/python -m benchmarks

installs: .venv/installed-dev  ## Install as users do, outside the checkout, and run every example
	$(BIN)/python scripts/try_installs.py $(PYTHONS)

constraints: .venv/installed-dev  ## Pin what .venv holds now
	$(BIN)/python -m pip freeze --exclude-editable | $(BIN)/python scripts/pin_constraints.py

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Python 3.11 or later is needed: make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv

.venv/installed: pyproject.toml constraints.txt | $(BIN)/python
	$(INSTALL) .
	@touch $@

.venv/installed-dev: pyproject.toml constraints.txt | $(BIN)/python
	$(INSTALL) '.[dev]'
	@touch $@ .venv/installed
