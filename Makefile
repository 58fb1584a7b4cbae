PYTHON ?= python3
BIN := .venv/bin
COMPILE := uv pip compile --quiet --universal --generate-hashes --python-version 3.11 --no-header --no-annotate

.PHONY: run test test-quick lint bench translations pins openedx

run: .venv/.run
	$(BIN)/coursepath serve --demo $(ARGS)

test: .venv/.dev
	$(BIN)/pytest -n auto --maxprocesses 4 --dist loadfile --no-loadscope-reorder $(ARGS)

test-quick: .venv/.dev
	$(BIN)/pytest -n auto --maxprocesses 4 --dist loadfile --quick $(ARGS)

lint: .venv/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
	$(BIN)/django-admin makemigrations --check --dry-run --settings tests.settings

# Open edX's LTI classes, for the tests in a browser. They are AGPL, and so stay out of .venv's own packages.
openedx: .venv/openedx/.installed

# ARGS names tables and options: see docs/performance.md.
bench: .venv/.bench .venv/.dev
	$(BIN)/python -m benchmarks $(ARGS)

# Collects the messages into courses/locale, and compiles them: see docs/languages.md.
translations: .venv/.dev
	$(BIN)/python -m translations $(ARGS)

# Needs uv. Run it after changing the dependencies in pyproject.toml.
pins:
	$(COMPILE) pyproject.toml --extra setup --extra lab --extra dev -o requirements/dev.txt
	$(COMPILE) pyproject.toml --extra setup --extra lab --constraint requirements/dev.txt -o requirements/run.txt
	$(COMPILE) pyproject.toml --extra setup --extra lab --extra bench --constraint requirements/dev.txt -o requirements/bench.txt
	$(COMPILE) requirements/openedx.in --no-deps --constraint requirements/dev.txt -o requirements/openedx.txt

.venv/openedx/.installed: requirements/openedx.txt | $(BIN)/pip
	$(BIN)/python -m venv --clear --without-pip .venv/openedx
	$(BIN)/pip --python .venv/openedx/bin/python install --quiet --require-hashes --no-deps --no-compile -r $<
	@touch $@

$(BIN)/pip:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Coursepath needs Python 3.11 or later. Name one: make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv

.venv/.%: requirements/%.txt pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --require-hashes -r $<
	$(BIN)/pip install --quiet --no-deps --no-build-isolation --editable .
	@touch $@
