PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
UV ?= $(BIN)/uv
INSTALL := $(BIN)/python -m pip install --quiet --disable-pip-version-check

.PHONY: report test test-quick test-lowest test-windows lint wheels generate

report: $(VENV)/.runtime
	$(BIN)/gasrisk run

test: $(VENV)/.development
	$(BIN)/python -m pytest -n auto --dist worksteal

test-quick: $(VENV)/.development
	$(BIN)/python -m pytest -n auto --dist worksteal -m "not slow and not workspace"

# All but the slow tests, with each library at the lower bound that pyproject.toml declares.
test-lowest: $(VENV)/.development
	$(UV) venv --quiet --clear --python $(PYTHON) $(VENV)/lowest
	$(UV) pip install --quiet --python $(VENV)/lowest --compile-bytecode --resolution lowest-direct --editable .
	$(UV) pip install --quiet --python $(VENV)/lowest --requirements pyproject.toml --extra dev
	$(VENV)/lowest/bin/python -m pytest -n auto --dist worksteal -m "not slow"

# The tests marked `windows`, on a Windows Python under Wine. tools/wine.py says what that needs.
test-windows: $(VENV)/.development
	$(BIN)/python -m tools.wine --home $(VENV)/windows --uv $(UV) -- $(PYTEST_ARGS)

lint: $(VENV)/.development
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/mypy --platform win32 --cache-dir .mypy_cache/win32

# Every pinned library installs on Windows and macOS with no compiler. ANTLR's runtime, which DVC
# needs, has no wheel and is pure Python.
wheels: $(VENV)/.development
	for platform in x86_64-pc-windows-msvc aarch64-apple-darwin; do \
	    MACOSX_DEPLOYMENT_TARGET=14.0 $(UV) pip install --dry-run --quiet --python $(BIN)/python \
	        --target $(VENV)/none --python-platform $$platform --requirements requirements.txt \
	        --only-binary :all: --no-binary antlr4-python3-runtime || exit 1; \
	done

generate: $(VENV)/.runtime
	$(BIN)/python tools/generate.py

$(VENV)/.runtime: requirements.txt pyproject.toml
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "gasrisk needs Python 3.11 or later. Name one with: make PYTHON=python3.11")'
	$(PYTHON) -m venv $(VENV)
	@echo "Installing the pinned libraries. This takes a few minutes, once."
	$(INSTALL) -r requirements.txt
	$(INSTALL) --no-deps --no-build-isolation --editable .
	$(BIN)/python -m compileall -q pipeline
	@touch $@

$(VENV)/.development: requirements-dev.txt $(VENV)/.runtime
	$(INSTALL) -r requirements-dev.txt
	@touch $@
