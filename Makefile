PYTHON ?= python3
RIG ?= config/demo.toml
BIN := .venv/bin

.PHONY: demo test check lint-panel benchmarks

## demo: run generated trays on a simulated board, and print the panel's address. RIG=config/reference.toml has one gripper.
demo: .venv/.product
	$(BIN)/replanter serve --dry-run --demo --rig $(RIG)

## test: run the tests. Kernels and bytecode are compiled first, once, instead of by every process that a test starts.
test: .venv/.dev
	$(BIN)/python -m compileall -q controller drivers planners
	$(BIN)/python -c "import planners; list(map(planners.warm_up, planners.METHODS))"
	$(BIN)/python -c "import pathlib, controller.rig as r, controller.planning as p; p.warm_up(r.load_rig(pathlib.Path('config/four-grippers.toml')))"
	$(BIN)/pytest --numprocesses 3 --dist worksteal

## check: style, types and the direction of imports
check: .venv/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache

## lint-panel: the panel's JavaScript and CSS. No other target needs Node.
lint-panel: .ci/node_modules/.package-lock.json
	.ci/node_modules/.bin/biome lint --error-on-warnings

## benchmarks: install what the benchmarks need. Each then runs as .venv/bin/python -m benchmarks.NAME
benchmarks: .venv/.dev .venv/.benchmarks

.ci/node_modules/.package-lock.json: .ci/package-lock.json
	npm ci --prefix .ci --no-audit --no-fund

$(BIN)/pip:
	$(PYTHON) -m venv .venv

.venv/.product: pyproject.toml | $(BIN)/pip
	@echo "Installing into .venv"
	$(BIN)/pip install --quiet --editable .
	@touch $@

.venv/.dev .venv/.benchmarks: .venv/.%: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --editable '.[$*]'
	@touch $@
