# Each target sets up all that it needs in .venv.
PYTHON ?= python3
INSTANCES ?= sample_data
BIN := .venv/bin

.PHONY: run test kernels lint bench

run: .venv/.app
	$(BIN)/dvbplan app $(ARGS)

# Files go in their own order, so that the slow browser tests start early.
test: kernels
	$(BIN)/pytest -n 2 --dist loadfile --no-loadscope-reorder $(ARGS)

kernels: .venv/.dev
	$(BIN)/python scripts/compile_kernels.py

lint: .venv/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache

bench: .venv/.app
	$(BIN)/python -m benchmarks.compare $(INSTANCES) $(ARGS)

# uv installs several times faster than pip, but only pip reads pip's own settings.
install = $(BIN)/uv pip install --quiet --compile-bytecode --python $(BIN)/python -e '$(1)' \
	|| $(BIN)/pip install --quiet -e '$(1)'

.venv/.app: pyproject.toml | $(BIN)/uv
	$(call install,.)
	touch $@

.venv/.dev: pyproject.toml | $(BIN)/uv
	$(call install,.[dev])
	touch $@ .venv/.app

$(BIN)/uv:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Python 3.11 or later is needed: make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet uv
