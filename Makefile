PYTHON ?= python3
BIN := .venv/bin

# The tests start many processes, and each would compile the source again.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: demo test test-all test-lowest kernels tools tools-servers stack lint format bench paper

demo: .venv/installed
	$(BIN)/pricecycle demo

test: CHOICE = --quick
test test-all:
	$(MAKE) --no-print-directory --jobs 3 lint tools kernels
	PATH="$$PATH:$(CURDIR)/.venv/tools/bin" $(BIN)/pytest -n 2 --dist loadfile --no-loadscope-reorder $(CHOICE)

# In an environment of its own. TESTS picks some of the tests.
test-lowest: | tools
	$(PYTHON) -m venv --clear .venv/lowest
	$(BIN)/python scripts/lowest_versions.py > .venv/lowest/constraints.txt
	.venv/lowest/bin/pip install --quiet --constraint .venv/lowest/constraints.txt --editable ".[test]"
	PATH="$$PATH:$(CURDIR)/.venv/tools/bin" .venv/lowest/bin/pytest -n 2 --dist loadfile $(TESTS)

# Compiled once beside the type check, rather than by both of pytest's processes.
kernels: .venv/installed-test
	$(BIN)/python -m pricecycle.rehearsal

tools: | $(BIN)/python
	$(BIN)/python scripts/install_tools.py

tools-servers: | $(BIN)/python
	$(BIN)/python scripts/install_tools.py postgres redis-server

stack: .venv/installed tools-servers
	$(BIN)/pricecycle stack $(FOLDER)

bench: bench-fits bench-plans

bench-scale bench-speed bench-recovery bench-sizes bench-soak: | tools-servers

bench-%: .venv/installed-bench
	$(BIN)/python -m benchmarks.$*

paper: .venv/installed-bench
	$(BIN)/python -m benchmarks.paper

lint: .venv/installed-test
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

format: .venv/installed-test
	$(BIN)/ruff check --fix .
	$(BIN)/ruff format .

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/installed: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable .
	touch $@

.venv/installed-%: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --no-compile --editable ".[$*]"
	touch $@ .venv/installed
