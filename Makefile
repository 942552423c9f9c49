# Each target does its own set-up in $(VENV). Another Python: make test PYTHON=python3.13 VENV=.venv313
PYTHON ?= python3
VENV ?= .venv
BIN = $(VENV)/$(if $(filter Windows_NT,$(OS)),Scripts,bin)

.PHONY: demo test test-oldest test-peers peers-in-venv fuzz bench quality docs samples

demo: $(VENV)/has-plot
	@echo "A somersault, as plain Euler angles:"
	$(BIN)/euler plot sample_data/tumble.csv
	@echo "The same poses, with --smooth:"
	$(BIN)/euler plot sample_data/tumble.csv --smooth
	$(BIN)/euler inspect sample_data/leg.csv
	$(BIN)/euler convert sample_data/tumble.csv --smooth | head -n 4
	@echo "To put euler on your path, run: source $(BIN)/activate"

test: $(VENV)/has-test
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/pytest -q -n auto

# The lowest version of each dependency that pyproject.toml allows.
test-oldest:
	$(PYTHON) -m venv .venv-oldest
	grep -oE '[a-z0-9-]+>=[0-9.]+' pyproject.toml | grep -vE '^(pip|hatchling)' | sed 's/>=/==/' > .venv-oldest/pins
	.venv-oldest/bin/pip install -q -c .venv-oldest/pins -e ".[test]"
	.venv-oldest/bin/pytest -q -n auto

# Opens our files with the tools that they are for. Those are large, so they get their own venv.
test-peers:
	$(MAKE) VENV=.venv-peers peers-in-venv

peers-in-venv: $(VENV)/has-peers
	$(BIN)/pytest -q tests/peers

fuzz: $(VENV)/has-test
	FUZZ_RUNS=20000 FUZZ_SEED=$$(date +%s) $(BIN)/pytest -q -n auto tests/test_fuzz.py

bench: $(VENV)/has-bench
	$(BIN)/python -m compileall -q euler_cli
	$(BIN)/python -m benchmarks.speed $(ARGS)

quality: $(VENV)/has-bench
	$(BIN)/python -m benchmarks.quality

docs: $(VENV)/has-all
	$(BIN)/python docs/generate.py
	$(BIN)/python docs/draw.py

samples: $(VENV)/has-all
	$(BIN)/python sample_data/make_samples.py

$(VENV)/has-%: pyproject.toml
	test -d $(VENV) || $(PYTHON) -m venv $(VENV)
	$(BIN)/python -m pip install -q -e ".[$*]"
	$(BIN)/python -m compileall -q euler_cli
	touch $@
