PYTHON ?= python3
PORT ?= 8000
BIN := .venv/bin
# The service and its tests start many processes. Each would compile the source again without this.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: run test install lint bench constraints

run: install
	@$(BIN)/python examples/first_run.py --port $(PORT)

test: .venv/has-test
	$(BIN)/pytest -n 2 --dist loadfile $(ARGS)

install: .venv/has-service

lint: .venv/has-test .venv/has-lint node_modules/.package-lock.json
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-logo
	npm run --silent lint

bench: install
	$(BIN)/python -m benchmarks $(ARGS)

constraints:
	rm -rf .venv-pins && $(PYTHON) -m venv .venv-pins && .venv-pins/bin/pip install --quiet '.[test,lint]'
	.venv-pins/bin/pip list --format freeze --exclude alphacut --exclude pip --exclude setuptools > constraints.txt
	rm -rf .venv-pins

$(BIN)/pip:
	@$(PYTHON) -c 'import sys; sys.version_info < (3, 11) and sys.exit("Alphacut needs Python 3.11 or later: make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv

.venv/has-service: pyproject.toml | $(BIN)/pip
	@echo "Installing Alphacut into .venv, which takes about a minute."
	$(BIN)/pip install --quiet --editable .
	@touch $@

.venv/has-test .venv/has-lint: .venv/has-%: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --editable '.[$*]'
	@touch $@ .venv/has-service

node_modules/.package-lock.json: package-lock.json
	npm ci --silent --no-audit --no-fund
