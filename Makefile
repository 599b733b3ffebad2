PYTHON ?= python3
BIN := .venv/bin
INSTALL := $(BIN)/python -m pip install --quiet --disable-pip-version-check

export PAM_TEST_DATA ?= $(abspath $(wildcard .test-data))

.PHONY: run install test-data test test-windows test-image test-all lint benchmark

run: install
	$(BIN)/pam app

install: .venv/.installed

.venv/.installed: requirements.txt pyproject.toml
	$(PYTHON) -m venv .venv
	$(INSTALL) -r requirements.txt
	$(INSTALL) --no-deps -e .
	$(BIN)/python -c "from pam_core.solving.precompiling import precompile; precompile()"
	touch $@

.venv/.dev-installed: .venv/.installed requirements-dev.txt Makefile
	$(INSTALL) -r requirements-dev.txt
# The tests run OSRM's own programs. Their wheel is for Python 3.12, but they need no Python.
	-$(INSTALL) --upgrade --no-deps --only-binary=:all: --python-version 3.12 --target .venv/osrm osrm-bindings==26.10.0
	touch $@

test-data: .venv/.dev-installed
	$(BIN)/python -m tools.build_test_data .test-data

test: .venv/.dev-installed
	$(BIN)/python -m pytest -q -rs -n 2 --dist loadfile

# The launcher and the Windows builds of every library, under Wine.
test-windows: .venv/.dev-installed
	$(BIN)/python -m pytest -q -rs -m windows tests/platforms/test_windows.py

# Builds the Docker image with buildah, and drives its dashboard. Not in CI.
test-image: .venv/.dev-installed
	$(BIN)/python -m pytest -q -rs -m image tests/platforms/test_image.py

# The long reference runs too, among them all of the paper's Table 1.
test-all: test
	$(BIN)/python -m pytest -q -rs -m slow

lint: .venv/.dev-installed
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
	$(BIN)/hadolint Dockerfile

benchmark: .venv/.dev-installed
	$(INSTALL) -r requirements-benchmarks.txt
	for name in solver scale methods questions today screening recommended budget trucks reading datasus dashboard start_up limits atlas; do $(BIN)/python -m benchmarks.$$name || exit; done
