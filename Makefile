PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
INSTALL := $(BIN)/python -m pip install --quiet
DENO := DENO_NO_UPDATE_CHECK=1 $(BIN)/deno
KERNEL_TESTS := tests/engines tests/solver/test_objectives.py tests/solver/test_parts.py tests/test_medoids.py \
	-k "not test_cp_sat and not test_dask_pool.py"

.PHONY: demo edit test lint bench

demo: $(VENV)/.product
	mkdir -p out
	$(BIN)/evenpart solve examples/georgia.geojson --id fips --bound pop=0.5% --bound area=5% \
		--parts 4 --minimize cut --time-limit 10 -o out/georgia.csv --report out/georgia.html
	@echo "Wrote out/georgia.csv and out/georgia.html"

edit: $(VENV)/.product
	mkdir -p out
	$(BIN)/evenpart edit examples/georgia.geojson --id fips --join examples/georgia_plans.csv \
		--bound pop=2% --start today -o out/edited.csv

# Compiled code does not check its indices, so the kernels' tests run again with checks on.
test: lint
	$(BIN)/evenpart compile
	$(BIN)/pytest -n auto
	NUMBA_BOUNDSCHECK=1 $(BIN)/evenpart compile
	NUMBA_BOUNDSCHECK=1 $(BIN)/pytest -n auto $(KERNEL_TESTS)

lint: $(VENV)/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(DENO) lint
	$(DENO) fmt --check

# make bench CENSUS=folder WORKS="plan cut" SEEDS=1
bench: $(VENV)/.bench
	$(BIN)/python -m benchmarks $(WORKS) $(if $(SEEDS),--seeds $(SEEDS)) $(if $(CENSUS),--census "$(CENSUS)")

$(VENV)/.product: pyproject.toml
	$(PYTHON) -m venv $(VENV)
	$(INSTALL) "pip>=25.1"
	$(INSTALL) --editable .
	touch $@

$(VENV)/.dev: $(VENV)/.product
	$(INSTALL) --editable ".[ben,cluster]" --group dev
	touch $@

$(VENV)/.bench: $(VENV)/.product
	$(INSTALL) --group bench
	touch $@
