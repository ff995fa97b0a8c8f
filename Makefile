PYTHON ?= python3
BIN := .venv/bin
PYTEST := $(BIN)/pytest -q -n auto --maxprocesses 4 --dist loadfile

# The range is that of pyproject.toml.
SUPPORTED := import sys; sys.exit(not (3, 11) <= sys.version_info[:2] < (3, 14))
IDENTITY := import sys; print(sys.base_prefix, sys.version)

.PHONY: bridge test test-guards test-all lint wheel always

bridge: .venv/.product
	$(BIN)/rkopt experiment=roche_guyon
	$(BIN)/rkopt experiment=roche_guyon_standing

test: .venv/.dev
	$(PYTEST) -m "not slow"

test-guards: .venv/.dev
	$(PYTEST) -m guard
	XLA_FLAGS= $(PYTEST) -m optimised

test-all: .venv/.dev
	$(PYTEST)

lint: .venv/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

wheel: .venv/.dev
	$(BIN)/python -m build --wheel

# .venv is kept while its Python is supported, has pip, and is the one PYTHON names, if given.
KEEP = $(BIN)/python -c 'import pip; $(SUPPORTED)'
ifneq ($(origin PYTHON),file)
KEEP += && [ "$$($(BIN)/python -c '$(IDENTITY)')" = "$$($(PYTHON) -c '$(IDENTITY)')" ]
endif

.venv/pyvenv.cfg: always
	@if { $(KEEP); } 2>/dev/null; then exit 0; fi; \
	if ! $(PYTHON) -c '$(SUPPORTED)' 2>/dev/null; then \
		found=$$($(PYTHON) --version 2>&1) || found="not a Python that runs"; \
		echo "rkopt needs Python 3.11 to 3.13, but $(PYTHON) is $$found." >&2; \
		echo "Name another, as in: make $(MAKECMDGOALS) PYTHON=python3.12" >&2; \
		exit 1; \
	fi; \
	echo "Making .venv afresh with $(PYTHON)"; \
	$(PYTHON) -m venv --clear .venv

.venv/.product: pyproject.toml .venv/pyvenv.cfg
	$(BIN)/python -m pip install --quiet --editable .
	touch $@

.venv/.dev: pyproject.toml .venv/pyvenv.cfg
	$(BIN)/python -m pip install --quiet --editable ".[dev]"
	touch $@ .venv/.product
