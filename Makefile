# Every target sets up what it needs in .venv. ARGS goes to the program that the target runs.
PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
LOWEST := $(VENV)/lowest
NEWEST := $(VENV)/newest

# A file's tests stay in one process: they share servers and clusters, and a notebook's cells share a kernel.
PYTEST := -m pytest --numprocesses logical --maxprocesses 8 --dist loadfile

.PHONY: help lab test test-scripts test-checked test-lowest test-newest lint bench

help:
	@echo "make lab           open the explorer in JupyterLab    [ARGS=graph.csv]"
	@echo "make test          run the tests and the notebooks    [ARGS='-k peel']"
	@echo "make test-scripts  test the explorer's JavaScript without a browser; needs Node"
	@echo "make test-checked  test the kernels with every array access checked"
	@echo "make test-lowest   test on the lowest allowed version of each dependency"
	@echo "make test-newest   test the engine on the newest numba, even beyond our upper bound"
	@echo "make lint          run ruff, mypy, ESLint, tsc and Prettier; needs Node"
	@echo "make bench         measure against the peers          [GRAPHS=folder PEERS=folder ARGS=count]"

# In a container the only user is often root, whom Jupyter refuses unless told.
lab: $(VENV)/.installed
	$(BIN)/kclique-lab $(if $(filter 0,$(shell id -u)),--allow-root) $(ARGS)

test: $(VENV)/.installed-dev
	$(BIN)/python $(PYTEST) --nbval-lax --nbval-current-env --doctest-modules tests notebooks kclique_core $(ARGS)

test-scripts: node_modules/.installed
	npm test

test-checked: $(VENV)/.installed-dev
	KCLIQUE_CHECKED=1 $(BIN)/python $(PYTEST) tests/engine tests/native tests/io/tables tests/io/kcg \
		--ignore tests/engine/parts/test_frames.py $(ARGS)

test-lowest: $(LOWEST)/.installed
	$(LOWEST)/bin/python $(PYTEST) tests/analyses tests/cli tests/compatibility tests/datasets tests/engine tests/io \
		tests/native tests/widgets tests/browser/test_dashboard.py::test_click_box_and_search_select_in_every_view \
		--ignore-glob 'tests/analyses/test_published*' \
		--deselect tests/native/test_processes.py::test_the_paths_of_other_processors $(ARGS)

# pip reports the conflict with our upper bound, and installs all the same.
test-newest: $(NEWEST)/.installed
	$(NEWEST)/bin/python -m pip install --upgrade --pre numba
	$(NEWEST)/bin/python $(PYTEST) tests/engine tests/native $(ARGS)

lint: $(VENV)/.installed-dev node_modules/.installed
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	npm run lint

bench: $(VENV)/.installed-bench
	$(BIN)/python -m benchmarks $(ARGS) $(if $(GRAPHS),--graphs "$(GRAPHS)") $(if $(PEERS),--peers "$(PEERS)")

$(BIN)/pip:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11))' || \
		{ echo "kclique needs Python 3.11 or later; name one with: make PYTHON=python3.12 $(MAKECMDGOALS)"; exit 1; }
	$(PYTHON) -m venv $(VENV)

$(VENV)/.installed: pyproject.toml | $(BIN)/pip
	$(BIN)/python -m pip install --editable .
	@touch $@

$(VENV)/.installed-%: pyproject.toml | $(BIN)/pip
	$(BIN)/python -m pip install --editable ".[$*]"
	@touch $@ $(VENV)/.installed

node_modules/.installed: package.json package-lock.json
	@command -v npm >/dev/null || { echo "checking the JavaScript needs Node 18.18 or later, and npm"; exit 1; }
	npm ci
	@touch $@

# The oldest releases have no wheels beyond Python 3.12.
$(LOWEST)/.installed: pyproject.toml .ci/lowest.py | $(BIN)/pip
	$(PYTHON) -m venv --clear $(LOWEST)
	$(LOWEST)/bin/python .ci/lowest.py > $(LOWEST)/constraints.txt
	$(LOWEST)/bin/python -m pip install --constraint $(LOWEST)/constraints.txt --editable ".[test]"
	@touch $@

$(NEWEST)/.installed: pyproject.toml | $(BIN)/pip
	$(PYTHON) -m venv --clear $(NEWEST)
	$(NEWEST)/bin/python -m pip install --editable ".[test]"
	@touch $@
