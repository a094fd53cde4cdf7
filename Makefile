PYTHON ?= python3
VENV ?= .venv
BIN = $(VENV)/bin

.PHONY: demo test test-slow test-oldest lint pages verification bench

demo: $(VENV)/.installed
	$(BIN)/cht run examples/vane/vane.toml

# The tests start many processes, and where Python may not write bytecode each would compile the package again.
test: $(VENV)/.installed-test
	$(BIN)/python -m compileall -q cht
	$(BIN)/python -m pytest --numprocesses auto

test-slow: $(VENV)/.installed-test
	$(BIN)/python -m pytest --numprocesses auto -m slow

# pip cannot be asked for the oldest versions.
test-oldest: | $(BIN)/pip
	$(BIN)/python -m pip install --quiet uv
	$(BIN)/uv venv --quiet --clear --python $(BIN)/python $(VENV)/oldest
	$(BIN)/uv pip install --quiet --python $(VENV)/oldest --resolution lowest-direct --editable ".[test]"
	$(VENV)/oldest/bin/python -m pytest --numprocesses auto -m "" --ignore tests/test_install.py

lint: $(VENV)/.installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

pages: $(VENV)/.installed-test
	PYTHONPATH=tests $(BIN)/python -m pages.keys
	PYTHONPATH=tests $(BIN)/python -m pages.gallery

verification: $(VENV)/.installed-test
	PYTHONPATH=tests $(BIN)/python -m pages.verification $(TABLES)

bench: $(VENV)/.installed-bench
	PYTHONPATH=tests $(BIN)/python tests/benchmarks/run.py $(BENCH)

$(BIN)/pip:
	@$(PYTHON) -c "import sys; sys.version_info >= (3, 11) or sys.exit('cht needs Python 3.11 or newer. Name one: make PYTHON=python3.12')"
	$(PYTHON) -m venv $(VENV)

$(VENV)/.installed: pyproject.toml | $(BIN)/pip
	$(BIN)/python -m pip install --quiet --editable .
	touch $@

$(VENV)/.installed-%: pyproject.toml | $(BIN)/pip
	$(BIN)/python -m pip install --quiet --editable ".[$*]"
	touch $@
