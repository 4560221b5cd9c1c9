# Each target makes the virtual environment that it needs. README.md has the same steps without make.

PYTHON ?= python3
PIP_OPTIONS ?=
BIN := .venv/bin

.PHONY: run test lint bench requirements

run: .venv/.run  ## Serve the site with the simulated demo. ARGS="--port 8080" passes options on.
	$(BIN)/gaitsite serve --demo $(ARGS)

test: .venv/.dev  ## ARGS="tests/labels -k race" picks tests.
	$(BIN)/pytest --numprocesses=4 --dist=loadfile --no-loadscope-reorder $(ARGS)

lint: .venv/.dev
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/mypy
	$(BIN)/lint-imports
	DJANGO_SETTINGS_MODULE=tests.settings $(BIN)/python manage.py makemigrations --check --dry-run

bench: .venv/.bench  ## ARGS="import export" picks rows.
	$(BIN)/python -m benchmarks $(ARGS)

requirements: .venv/.dev  ## Pin what pyproject.toml asks for. ARGS=--upgrade moves the pins.
	$(BIN)/uv pip compile --quiet --universal --python-version 3.11 --no-annotate --custom-compile-command "make requirements" \
		pyproject.toml --output-file requirements.txt $(ARGS)
	$(BIN)/uv pip compile --quiet --universal --python-version 3.11 --no-annotate --custom-compile-command "make requirements" \
		pyproject.toml --extra dev --constraint requirements.txt --output-file requirements-dev.txt $(ARGS)

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/.run: pyproject.toml requirements.txt | $(BIN)/python
	$(BIN)/python -m pip install --quiet --requirement requirements.txt --editable .
	touch $@

.venv/.dev: pyproject.toml requirements-dev.txt | $(BIN)/python
	$(BIN)/python -m pip install --quiet $(PIP_OPTIONS) --requirement requirements-dev.txt --editable .
	touch $@ .venv/.run

.venv/.bench: .venv/.dev
	$(BIN)/python -m pip install --quiet --editable ".[bench]"
	touch $@
