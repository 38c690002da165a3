PYTHON ?= python3
BIN := .venv/bin
PIP := $(BIN)/python -m pip install --quiet --disable-pip-version-check
# The tests start many processes. Each starts sooner with bytecode kept, and no threads for NumPy.
# There are three workers for two cores, since a test often waits for a disk or a timer.
PYTEST := PYTHONDONTWRITEBYTECODE= OPENBLAS_NUM_THREADS=1 $(BIN)/python -m pytest -n 3 --dist worksteal

.PHONY: run demo simulate test test-long test-js bench lint lint-js pins

run: .venv/installed
	exec $(BIN)/peerbts serve $(ARGS)

demo: .venv/installed
	$(BIN)/peerbts demo $(ARGS)

simulate: .venv/installed-dev
	$(BIN)/peerbts simulate $(ARGS)

test: .venv/installed-dev $(if $(ARGS),,test-js)
	$(PYTEST) -m "not long" $(ARGS)

test-long: .venv/installed-dev
	$(PYTEST) -m long $(ARGS)

bench: .venv/installed-dev
	$(BIN)/python -m benchmarks $(ARGS)

lint: .venv/installed-dev lint-js
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

ifeq ($(shell command -v node > /dev/null && command -v npm),)
test-js lint-js:
	@echo "SKIPPED $@: needs Node.js and npm on the PATH"
else
test-js: node_modules/installed
	npm test

lint-js: node_modules/installed
	npm run lint
endif

# Pins the dependencies of pyproject.toml again. Needs uv.
COMPILE := uv pip compile --quiet --universal --python-version 3.11 --no-header --no-annotate
pins:
	$(COMPILE) pyproject.toml -o requirements.txt
	$(COMPILE) pyproject.toml --all-extras -c requirements.txt -o requirements-dev.txt

.venv/installed: pyproject.toml requirements.txt
	@$(PYTHON) -c 'import sys; sys.exit(not (3, 11) <= sys.version_info < (3, 15))' || \
		{ echo "PeerBTS needs Python 3.11 to 3.14, since OR-Tools has no build for a later one."; \
		  echo "Name one of those, as in: make run PYTHON=python3.14"; exit 1; } >&2
	@echo "Installing into .venv (a minute, the first time)"
	@test -x $(BIN)/pip || $(PYTHON) -m venv .venv
	@$(PIP) --only-binary :all: -r requirements.txt || \
		{ echo "The library named above could not be fetched, or has no build for this Python and machine."; \
		  echo "If it is the latter, remove .venv and try another Python, or use Docker."; exit 1; } >&2
	@$(PIP) --no-deps -e .
	@touch $@

.venv/installed-dev: .venv/installed requirements-dev.txt
	@echo "Installing the development tools"
	@$(PIP) -r requirements-dev.txt
	@touch $@

node_modules/installed: package.json package-lock.json
	npm ci
	@touch $@
