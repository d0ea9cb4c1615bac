# `make book` and `make test` are all that a new machine needs. `make help` lists the rest.

NEW_ENOUGH := -c 'import sys; sys.exit(sys.version_info < (3, 11))'
PYTHON ?= $(shell for p in python3.11 python3 python3.14 python3.13 python3.12; do \
	$$p $(NEW_ENOUGH) 2>/dev/null && echo $$p && exit; done; echo python3)
PROFILE = quick
ONLY =
SET =

# A .venv whose Python has gone, or is too old, is made anew.
ifneq ($(shell .venv/bin/python $(NEW_ENOUGH) 2>/dev/null && echo sound),sound)
.PHONY: .venv/.ready
endif

unknown := $(filter-out PYTHON PROFILE ONLY SET,$(foreach name,$(.VARIABLES),\
	$(if $(findstring command line,$(origin $(name))),$(name))))
ifneq ($(unknown),)
$(error unknown parameter $(unknown); make takes PROFILE, ONLY, SET and PYTHON)
endif

BIN := .venv/bin
READY := .venv/.ready
# Through the environment, so that quotes and spaces in a path reach the build untouched.
export CEAPNB_SET := $(value SET)

.PHONY: book test slips lint lab bench picture pins clean help

book: $(READY) ## Run the notebooks and build _build/html (PROFILE=full, ONLY=fit, SET="seed=1")
	$(BIN)/python book/build.py --profile "$(PROFILE)" --only "$(ONLY)" --set "$$CEAPNB_SET"

test: $(READY) ## Run the tests
	$(BIN)/pytest -n 2 --dist worksteal

slips: $(READY) ## Plant slips in the formulas and the code, and report any that pass (ONLY=claim)
	$(BIN)/python -m ceapnb_book.slips $(ONLY)

lint: $(READY) ## Run ruff on all code, mypy on the source, and check the workflow
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/check-jsonschema --builtin-schema vendor.github-workflows .github/workflows/*.yml

lab: $(READY) ## Open the notebooks in JupyterLab
	mkdir -p .venv/share/jupyter/lab/settings
	cp book/lab-settings.json .venv/share/jupyter/lab/settings/overrides.json
	PATH="$(CURDIR)/$(BIN):$$PATH" jupyter lab book

bench: $(READY) ## Measure the speed ratios
	$(BIN)/python -m ceapnb_book.bench

picture: $(READY) ## Redraw the picture in the README
	$(BIN)/python -m ceapnb_book.picture book/_static/overview.png

pins: $(READY) ## Bring requirements.txt in line with pyproject.toml
	$(BIN)/uv pip compile --quiet pyproject.toml --all-extras --universal \
		--python-version 3.11 --no-header --no-annotate --output-file requirements.txt

clean: ## Remove what the build made
	rm -rf _build

help: ## List the targets
	@sed -n 's/^\([a-z]*\):.*## /\1	/p' Makefile

$(READY): requirements.txt pyproject.toml
	@$(PYTHON) $(NEW_ENOUGH) || { echo "ceapnb needs Python 3.11 or later, and $(PYTHON) is not" \
		"that; name one, as in make PYTHON=python3.13" >&2; exit 1; }
	test -e $@ && $(BIN)/python $(NEW_ENOUGH) || $(PYTHON) -m venv --clear .venv
	$(BIN)/python -m pip install --quiet --disable-pip-version-check uv
	$(BIN)/uv pip install --quiet --compile-bytecode --python $(BIN)/python \
		--requirements requirements.txt --editable .
	touch $@
