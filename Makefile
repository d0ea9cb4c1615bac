# `make book` and `make test` are all that a new machine needs. `make help` lists the rest.

NEW_ENOUGH := -c 'import sys; sys.exit(sys.version_info < (3, 11))'
# The pins have wheels for these versions. A bare python3 counts only if it is one of them.
PINNED := 3.11 3.12 3.13 3.14
IS_PINNED := -c 'import sys; sys.exit("%d.%d" % sys.version_info[:2] not in "$(PINNED)".split())'
PYTHON ?= $(shell for p in $(PINNED:%=python%) python3; do \
	$$p $(IS_PINNED) 2>/dev/null && echo $$p && exit; done)
PROFILE = quick
ONLY =
SET =
REPOSITORY =
SITE =

unknown := $(filter-out PYTHON PROFILE ONLY SET REPOSITORY SITE,$(foreach name,$(.VARIABLES),\
	$(if $(findstring command line,$(origin $(name))),$(name))))
ifneq ($(unknown),)
$(error unknown parameter $(unknown); make takes PROFILE, ONLY, SET, REPOSITORY, SITE and PYTHON)
endif

# An active conda environment is used if it holds this very checkout and the book's tools, as one
# made from environment.yml does. Any other, such as conda's base, is left alone.
HOLDS_THE_BOOK := -I -c 'import os, ceapnb_book, jupyter_book; \
	print(os.path.samefile(ceapnb_book.__path__[0], "book/support/ceapnb_book"))'
ifeq ($(if $(CONDA_PREFIX),$(shell "$$CONDA_PREFIX/bin/python" $(HOLDS_THE_BOOK) 2>/dev/null)),True)
BIN := "$(CONDA_PREFIX)/bin"
READY :=
else
BIN := .venv/bin
READY := .venv/.ready
# A .venv whose Python has gone, or is too old, is made anew.
ifneq ($(shell .venv/bin/python $(NEW_ENOUGH) 2>/dev/null && echo sound),sound)
.PHONY: .venv/.ready
endif
endif

# `make pdf` prints the last build, unless there is none or it is asked for a particular one.
FRESH_BOOK := $(if $(wildcard _build/html/index.html),,book) \
	$(if $(findstring command line,$(foreach name,PROFILE ONLY SET,$(origin $(name)))),book)

# Through the environment, so that quotes and spaces in a path reach the build untouched.
export CEAPNB_SET := $(value SET)

# Containers often set this. Each of the many Pythons that we start would then compile the source anew.
unexport PYTHONDONTWRITEBYTECODE

# The two workers would otherwise each start pools of BLAS threads, which compete for the cores.
PYTEST := OPENBLAS_NUM_THREADS=1 $(BIN)/pytest -n 2 --dist worksteal

.PHONY: book pdf test trials slips edits released lint lab bench picture pins clean help

book: $(READY) ## Run the notebooks and build _build/html (PROFILE=full, ONLY=fit, SET="seed=1")
	$(BIN)/python book/build.py --profile "$(PROFILE)" --only "$(ONLY)" --set "$$CEAPNB_SET" \
		--repository "$(REPOSITORY)" --site "$(SITE)"

pdf: $(READY) $(FRESH_BOOK) ## Print the book as _build/ceapnb.pdf, with Chromium
	$(BIN)/python -m ceapnb_book.site.pdf

test: $(READY) ## Run the tests
	$(PYTEST) -m "not trials"

trials: $(READY) ## Run the long statistical trials, and the tests of whole notebooks and the built book
	$(PYTEST) -m trials

slips: $(READY) ## Plant slips in the formulas and the code, and report any that pass (ONLY=claim)
	$(BIN)/python -m ceapnb_book.checking.slips $(ONLY)

edits: $(READY) ## Build the book, and also make every edit in book/edits (ONLY=section5)
	$(BIN)/python book/build.py --edits --only "$(ONLY)"

released: $(READY) ## Run the notebooks of every release on today's package (ONLY=latest)
	$(BIN)/python -m ceapnb_book.checking.releases $(ONLY)

lint: $(READY) ## Run ruff on all code, mypy on the source, and check the workflow
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/check-jsonschema --builtin-schema vendor.github-workflows .github/workflows/*.yml
	$(BIN)/check-jsonschema --builtin-schema vendor.citation-file-format --force-filetype yaml CITATION.cff

lab: $(READY) ## Open the notebooks in JupyterLab
	mkdir -p _build/lab
	cp book/lab-settings.json _build/lab/overrides.json
	PATH="$$(cd $(BIN) && pwd):$$PATH" jupyter lab book --LabApp.app_settings_dir="$(CURDIR)/_build/lab"

bench: $(READY) ## Measure the speed ratios
	$(BIN)/python -m ceapnb_book.chapter.studies.bench

picture: $(READY) ## Redraw the picture in the README
	$(BIN)/python -m ceapnb_book.chapter.studies.picture book/_static/overview.png

pins: $(READY) ## Bring requirements.txt in line with pyproject.toml
	$(BIN)/uv pip compile --quiet pyproject.toml --all-extras --universal \
		--python-version 3.11 --no-header --no-annotate --output-file requirements.txt

clean: ## Remove what the build made
	rm -rf _build

help: ## List the targets
	@sed -n 's/^\([a-z]*\):.*## /\1	/p' Makefile

.venv/.ready: requirements.txt pyproject.toml
	@test -n "$(PYTHON)" || { echo "the pinned packages need one of Python $(PINNED), and none is" \
		"on the path; install one, or name another to try, as in make PYTHON=python3" >&2; exit 1; }
	@$(PYTHON) $(NEW_ENOUGH) || { echo "ceapnb needs Python 3.11 or later, and $(PYTHON) is not" \
		"that; name one, as in make PYTHON=python3.13" >&2; exit 1; }
	test -e $@ && $(BIN)/python $(NEW_ENOUGH) || $(PYTHON) -m venv --clear .venv
	$(BIN)/python -m pip install --quiet --disable-pip-version-check uv
	$(BIN)/uv pip install --quiet --compile-bytecode --python $(BIN)/python \
		--requirements requirements.txt --editable .
	touch $@
