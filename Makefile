# Every target first creates .venv and installs the pinned dependencies, if that is still to do.
# ARGS is passed on: make run ARGS="problem.data=my_network.xlsx"
PYTHON ?= python3
BIN := .venv/bin
INSTALLED := .venv/.installed
LOWEST := build/lowest
ONE_THREAD := OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1
PYTEST := pytest -n auto --maxprocesses 4 --dist worksteal
FOLDERS := framework plugins conf experiments

.PHONY: run test test-slow test-slurm test-lowest lint docs bench install

run: $(INSTALLED)
	$(BIN)/hedgerow -m +experiment=compare $(ARGS)

test: $(INSTALLED)
	$(ONE_THREAD) $(BIN)/$(PYTEST) $(ARGS)

# The tests that take seconds each: the manual's pages, whole commands, and many random models.
test-slow: $(INSTALLED)
	$(ONE_THREAD) $(BIN)/$(PYTEST) -m slow $(ARGS)

# Starts a Slurm cluster of one node on loopback, tests on it, and stops it. It needs root, and
# Debian's slurmctld, slurmd, slurm-client and munge.
test-slurm: $(INSTALLED)
	$(ONE_THREAD) $(BIN)/pytest -m slurm tests/cluster $(ARGS)

# The tests again, with the lowest version that pyproject.toml allows of each dependency.
test-lowest: $(LOWEST)/.installed
	$(ONE_THREAD) $(LOWEST)/bin/$(PYTEST) -m "not slurm" $(ARGS)

$(LOWEST)/.installed: pyproject.toml setup.py
	$(PYTHON) -m venv $(LOWEST)
	sed -n '/^dependencies/,/^]/s/^ *"\([^>]*\)>=\([0-9.]*\).*/\1==\2/p' pyproject.toml > $(LOWEST)/floors.txt
	$(LOWEST)/bin/python -m pip install --quiet --constraint $(LOWEST)/floors.txt --editable ".[test]"
	@touch $@

lint: $(INSTALLED)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	@mkdir -p build/mypy/hedgerow
	@for folder in $(FOLDERS); do ln -sfn ../../../$$folder build/mypy/hedgerow/$$folder; done
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache

bench: $(INSTALLED)
	$(BIN)/python -m benchmarks speed $(ARGS)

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
