PYTHON ?= python3
BIN := .venv/bin
COMPILE := uv pip compile pyproject.toml --quiet --universal --generate-hashes --python-version 3.11 --no-header --no-annotate

.PHONY: run test lint pins

run: .venv/.run
	$(BIN)/coursepath serve --demo $(ARGS)

test: .venv/.dev
	$(BIN)/pytest -n auto --maxprocesses 4 --dist loadfile $(ARGS)

lint: .venv/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
	$(BIN)/django-admin makemigrations --check --dry-run --settings tests.settings

# Needs uv. Run it after changing the dependencies in pyproject.toml.
pins:
	$(COMPILE) --extra setup --extra lab --extra dev -o requirements/dev.txt
	$(COMPILE) --extra setup --extra lab --constraint requirements/dev.txt -o requirements/run.txt
	$(COMPILE) --extra setup --extra lab --extra bench --constraint requirements/dev.txt -o requirements/bench.txt

$(BIN)/pip:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Coursepath needs Python 3.11 or later. Name one: make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv

.venv/.%: requirements/%.txt pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --require-hashes -r $<
	$(BIN)/pip install --quiet --no-deps --no-build-isolation --editable .
	@touch $@
