PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
RUNS := $(VENV)/.runs
READY := $(VENV)/.ready

# The tests start hundreds of processes, which must not each compile the same modules again.
unexport PYTHONDONTWRITEBYTECODE

EXPERIMENT ?= paper
OUT ?= results/$(basename $(notdir $(EXPERIMENT)))
option = $(if $($(2)),--$(1) "$($(2))")

.PHONY: demo install sweep dashboard report bench test test-journeys test-engine test-slurm test-gnpy test-release test-lowest lint requirements

demo: sweep
	@$(MAKE) --no-print-directory dashboard

install: $(READY)

# Only what ringcode needs to run, in the pinned versions.
$(RUNS): pyproject.toml requirements.txt
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Python 3.11 or later is needed. Name one with PYTHON=.")'
	$(PYTHON) -m venv --clear $(VENV)
	$(BIN)/python -m pip install --quiet --constraint requirements.txt --editable .
	$(BIN)/python -m compileall -q ringcode engine batch dashboard
	touch $@

# The tools for testing too, and the machine code of the search and the proofs, so that no plan has to wait for it.
$(READY): $(RUNS)
	$(BIN)/python -m pip install --quiet --requirement requirements.txt
	$(BIN)/python -m ringcode_engine.solvers.compiled
	touch $@

sweep: $(RUNS)
	$(BIN)/ringcode sweep "$(EXPERIMENT)" --out "$(OUT)" $(strip $(call option,trials,TRIALS) $(call option,seed,SEED) \
		$(call option,precision,PRECISION) $(call option,workers,WORKERS) $(call option,scheduler,SCHEDULER) \
		$(call option,cluster,CLUSTER))

dashboard: $(RUNS)
	$(BIN)/ringcode dashboard "$(OUT)" $(call option,port,PORT)

report: $(RUNS)
	$(BIN)/ringcode report "$(OUT)" --out report.html

bench: $(READY)
	$(BIN)/python -m benchmarks $(if $(ONLY),--only $(ONLY)) $(FILES)

lint: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

# Many tests wait for other processes, so it takes three workers to keep two cores busy.
test: lint
	$(BIN)/pytest --numprocesses 3 --dist worksteal

test-journeys: $(READY)
	$(BIN)/pytest --numprocesses 2 --dist worksteal -m journey

test-engine: $(READY)
	$(BIN)/pytest --numprocesses 2 tests/engine

test-slurm: $(READY)
	$(BIN)/pytest -m slurm

# GNPy needs an older pandas than ringcode does, so it has an environment of its own.
.venv-gnpy/.ready:
	$(PYTHON) -m venv --clear .venv-gnpy
	.venv-gnpy/bin/python -m pip install --quiet gnpy==3.0.1
	touch $@

test-gnpy: $(READY) .venv-gnpy/.ready
	$(BIN)/pytest -m gnpy

test-release: $(READY)
	$(BIN)/pytest -m release

# Each dependency at exactly the lowest version that pyproject.toml allows, in an environment of its own.
test-lowest:
	$(PYTHON) -m venv --clear .venv-lowest
	sed -n '/^dependencies/,/^]/s/ *"\(.*\)>=\(.*\)",/\1==\2/p' pyproject.toml > .venv-lowest/pins.txt
	.venv-lowest/bin/python -m pip install --quiet --requirement .venv-lowest/pins.txt --editable . pytest hypothesis xlwt
	.venv-lowest/bin/pytest tests/test_dependencies.py

# Needs uv. One file serves every platform, and every Python from 3.11.
requirements:
	uv pip compile pyproject.toml --extra dev --universal --python-version 3.11 --no-annotate \
		--custom-compile-command "make requirements" --output-file requirements.txt
