# Every target first creates .venv and installs the pinned dependencies, if that is still to do.
# ARGS is passed on: make run ARGS="problem.data=my_network.xlsx"
PYTHON ?= python3
BIN := .venv/bin
INSTALLED := .venv/.installed
FOLDERS := framework plugins conf experiments

.PHONY: run test lint docs bench install

run: $(INSTALLED)
	$(BIN)/hedgerow -m +experiment=compare $(ARGS)

test: $(INSTALLED)
	OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1 $(BIN)/pytest -n auto --maxprocesses 4 --dist worksteal $(ARGS)

lint: $(INSTALLED)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	@mkdir -p build/mypy/hedgerow
	@for folder in $(FOLDERS); do ln -sfn ../../../$$folder build/mypy/hedgerow/$$folder; done
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache

bench: $(INSTALLED)
	$(BIN)/python -m hedgerow.experiments.benchmarks speed $(ARGS)

docs: $(INSTALLED)
	$(BIN)/hedgerow plugins --markdown > docs/reference/options.md

install: $(INSTALLED)

$(INSTALLED): pyproject.toml setup.py constraints.txt | $(BIN)/pip
	@echo "Installing Hedgerow and its dependencies into .venv. The first time takes a few minutes."
	$(BIN)/python -m pip install --quiet --constraint constraints.txt --editable ".[dev]"
	@touch $@

$(BIN)/pip:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11))' || \
	  { echo "Hedgerow needs Python 3.11 or later. Name one, as in: make PYTHON=python3.13"; exit 1; }
	$(PYTHON) -m venv .venv
