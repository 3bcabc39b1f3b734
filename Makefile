# make run     install into .venv and run the workflow; on your letters with CONFIG="corpus=PATH results=DIR"
# make test    install the test tools too, and run the tests
# make lint    check the code's style and types, and the workflow's
# make graph   draw the rule graph in docs/snakemake.md again
# make wheel   build dist/samehand-*.whl

PYTHON ?= python3
CORES ?= all
BIN := .venv/bin
PIP := $(BIN)/python -m pip install --quiet --disable-pip-version-check $(PIP_FLAGS)

.PHONY: run install test lint graph wheel

run: install
	$(BIN)/snakemake --profile workflow/profiles/workstation --cores $(CORES) $(if $(CONFIG),--config $(CONFIG))

install: .venv/installed

test: .venv/installed-test
	OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1 $(BIN)/pytest -n auto --dist loadfile --no-loadscope-reorder -ra

lint: .venv/installed-test
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	PATH="$(CURDIR)/$(BIN):$$PATH" .ci/lint-workflow
	PATH="$(CURDIR)/$(BIN):$$PATH" $(BIN)/snakefmt --check Snakefile workflow/rules

graph: install
	$(BIN)/python docs/rulegraph.py

wheel: .venv/installed-test
	rm -rf dist
	$(BIN)/python -m build --wheel

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and \
		"samehand needs Python 3.11 or newer. Name one, as in: make run PYTHON=python3.12")'
	$(PYTHON) -m venv .venv || { rm -rf .venv; exit 1; }

.venv/installed: pyproject.toml envs/requirements.txt | $(BIN)/python
	@echo "Installing into .venv, which takes a minute or two the first time."
	$(PIP) --requirement envs/requirements.txt --editable .
	touch $@

.venv/installed-test: envs/requirements-test.txt .venv/installed
	$(PIP) --requirement envs/requirements-test.txt
	touch $@

.venv/installed-train: envs/requirements-train.txt .venv/installed-test
	$(PIP) --requirement envs/requirements-train.txt
	touch $@
