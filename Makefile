# Each target first sets up .venv, where that is missing or pyproject.toml has changed.
ifeq ($(OS),Windows_NT)
PYTHON ?= python
BIN := .venv/Scripts
else
PYTHON ?= python3
BIN := .venv/bin
endif

.PHONY: demo test lint

demo: .venv/made-test
	@$(BIN)/geocalc net samples/hannover.yaml

test: .venv/made-test
	$(BIN)/python -m pytest -q -rs

lint: .venv/made-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

.PRECIOUS: .venv/made-%
.venv/made-%: pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --editable ".[$*]"
	$(BIN)/python -m compileall -q geocalc
	@echo made > $@
