# Every target sets up what it needs in .venv. ARGS goes to the program that the target runs.
PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin

.PHONY: help lab test lint bench

help:
	@echo "make lab    open the explorer in JupyterLab    [ARGS=graph.csv]"
	@echo "make test   run the tests and the notebooks    [ARGS='-k peel']"
	@echo "make lint   run ruff and mypy"
	@echo "make bench  measure against the peers          [GRAPHS=folder PEERS=folder ARGS=count]"

# In a container the only user is often root, whom Jupyter refuses unless told.
lab: $(VENV)/.installed
	$(BIN)/kclique-lab $(if $(filter 0,$(shell id -u)),--allow-root) $(ARGS)

test: $(VENV)/.installed-dev
	$(BIN)/python -m pytest --nbval-lax --nbval-current-env --doctest-modules tests notebooks kclique_core $(ARGS)

lint: $(VENV)/.installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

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
