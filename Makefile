PYTHON ?= python3
BIN := .venv/bin

.PHONY: demo test check docs

demo: .venv/.product
	$(BIN)/trimloss plan sample:ali-4

test: .venv/.dev
	$(BIN)/pytest -n auto --dist loadfile -q

check: .venv/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/basedpyright --pythonplatform Linux
	$(BIN)/basedpyright --pythonplatform Windows
	$(BIN)/basedpyright --pythonplatform Darwin
	$(BIN)/lint-imports

docs: .venv/.dev
	$(BIN)/python docs/reference.py

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/.product: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable .
	touch $@

.venv/.dev: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable '.[dev]'
	touch $@ .venv/.product
