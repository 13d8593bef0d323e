PYTHON ?= python3
CORES ?= 2
CONFIG ?=
BENCH ?=

BIN := .venv/bin
INSTALLED := .venv/installed
PYTEST := $(BIN)/pytest --dist worksteal
PACKAGES := import site; print(site.getsitepackages()[0])

.PHONY: demo check test quick pytest lint install bench conventions recipes

demo: $(INSTALLED)
	$(BIN)/snakemake --cores $(CORES) --configfile config/demo.yaml $(if $(CONFIG),--config $(CONFIG))

# Side by side, because the linters alone would leave a core idle.
check: $(INSTALLED)
	@$(MAKE) --no-print-directory --jobs 2 lint quick

test: $(INSTALLED)
	@$(MAKE) --no-print-directory --jobs 2 lint pytest

quick: $(INSTALLED)
	$(PYTEST) --numprocesses $(CORES) -m "not workflow and not long"

# With a spare worker, because the workflow's tests often wait.
pytest: $(INSTALLED)
	$(PYTEST) --numprocesses $$(($(CORES) + 1))

lint: $(INSTALLED)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache
	$(BIN)/snakefmt --check Snakefile workflow/rules

install: $(INSTALLED)

bench: $(INSTALLED) .venv-peers/installed
	$(BIN)/python benchmarks/run.py --peers .venv-peers/bin/python $(BENCH)

conventions: $(INSTALLED) .venv-peers/installed
	PYTHONPATH=tests $(BIN)/python -m peers.page .venv-peers/bin/python

recipes: .venv-recipes/installed
	.venv-recipes/bin/python -m pytest tests/peers/test_recipes.py

$(INSTALLED): envs/requirements.txt pyproject.toml
	@$(PYTHON) -c 'import sys; v = sys.version_info[:2]; sys.exit(0 if (3, 11) <= v <= (3, 13) else \
	"$(PYTHON) is Python %d.%d, which is too %s. itemfair needs 3.11 to 3.13: make PYTHON=python3.12 ..." \
	% (v + ("old" if v < (3, 11) else "new",)))'
	test -x $(BIN)/pip || $(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --requirement envs/requirements.txt
	$(BIN)/pip install --quiet --no-deps --no-build-isolation --editable .
	touch $@

.venv-peers/installed: envs/peers.txt | $(INSTALLED)
	$(BIN)/python -m venv .venv-peers
	.venv-peers/bin/pip install --quiet --requirement envs/peers.txt
	touch $@

# It sees the packages of .venv, behind its own.
.venv-recipes/installed: envs/peers-recipes.txt $(INSTALLED)
	$(BIN)/python -m venv --clear --without-pip .venv-recipes
	echo "import site; site.addsitedir('$$($(BIN)/python -c '$(PACKAGES)')')" \
	> "$$(.venv-recipes/bin/python -c '$(PACKAGES)')/project.pth"
	.venv-recipes/bin/python -m pip install --quiet --requirement envs/peers-recipes.txt
	touch $@

# Needs Graphviz.
docs/rules.svg: Snakefile workflow/rules/* | $(INSTALLED)
	$(BIN)/snakemake --configfile config/demo.yaml --rulegraph dot -- pdf | $(BIN)/python docs/rules.py | dot -Tsvg > $@
