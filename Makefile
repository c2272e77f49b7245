# Each target sets up what it needs in .venv. Only Python 3.11+ and make are required.

VENV := .venv
BIN := $(CURDIR)/$(VENV)/bin
export PATH := $(BIN):$(PATH)

PYTHON ?= $(shell for python in python3 python3.13 python3.12 python3.11; do \
	$$python -c 'import sys; sys.exit(sys.version_info < (3, 11))' 2>/dev/null \
	&& echo $$python && break; done)
PIP := "$(BIN)/python" -m pip --quiet --disable-pip-version-check

# The strict editable install links each file, so its stamp is named after the list of files.
EDITABLE := --no-build-isolation --config-settings editable_mode=strict --editable
PACKAGED := app clients/python examples model nlp plant proto/batchloom scheduler server
FILES := $(shell find $(PACKAGED) -type f ! -name '*.pyc' | sort | cksum | cut -d ' ' -f 1)
LINKED := build/linked-$(FILES)

.PHONY: help demo install develop test lint format stubs docs pictures constraints clean

help:
	@echo "make demo         set up, plan the example brewery and write its report"
	@echo "make install      set up $(VENV)/bin/batchloom"
	@echo "make test         run the tests (ARGS='-k name' picks some)"
	@echo "make lint         ruff, mypy, import-linter, buf, and whether the stubs are current"
	@echo "make format       let ruff format the code"
	@echo "make stubs        generate the Python stubs from proto/"
	@echo "make docs         write the rule table into docs/solver.md"
	@echo "make pictures     solve an example and draw the pictures of the manual"
	@echo "make constraints  pin the newest versions that pyproject.toml allows"
	@echo "make clean        remove $(VENV) and build"

demo: install
	"$(BIN)/batchloom" solve examples/brewery.yaml --time-limit 18 \
		--output build/demo.json --report build/demo.html

install: $(LINKED)

develop: $(VENV)/tools $(LINKED)

test: develop
	"$(BIN)/pytest" --numprocesses auto --maxprocesses 4 --dist loadfile $(ARGS)

lint: develop
	"$(BIN)/ruff" check .
	"$(BIN)/ruff" format --check .
	"$(BIN)/mypy" --package batchloom
	"$(BIN)/lint-imports"
	"$(BIN)/buf" lint proto
	rm -rf build/stubs && mkdir -p build/stubs && sh proto/generate.sh build/stubs
	@diff -r -q -x '*.proto' -x __init__.py -x __pycache__ build/stubs/batchloom proto/batchloom \
		|| { echo "The stubs are stale: run 'make stubs'."; exit 1; }

format: develop
	"$(BIN)/ruff" check --fix-only .
	"$(BIN)/ruff" format .

stubs: develop
	sh proto/generate.sh

docs: install
	"$(BIN)/python" docs/generate.py

pictures: develop
	"$(BIN)/python" docs/pictures.py

constraints:
	$(PYTHON) -m venv --clear build/pins
	build/pins/bin/pip install --quiet --upgrade setuptools --editable '.[dev,dask]'
	echo "# The versions that make and CI install. 'make constraints' writes this file." > constraints.txt
	build/pins/bin/pip freeze --all --exclude-editable --exclude pip >> constraints.txt

clean:
	rm -rf $(VENV) build *.egg-info

$(VENV)/pyvenv.cfg:
	@test -n "$(PYTHON)" || { echo "Python 3.11 or newer is needed: make PYTHON=/path/to/it"; exit 1; }
	$(PYTHON) -m venv $(VENV) || { rm -rf $(VENV); exit 1; }

$(VENV)/libraries: pyproject.toml constraints.txt | $(VENV)/pyvenv.cfg
	$(PIP) install --constraint constraints.txt 'pip>=23.1' setuptools
	$(PIP) install --constraint constraints.txt $(EDITABLE) .
	touch $@

$(VENV)/tools: $(VENV)/libraries
	$(PIP) install --constraint constraints.txt $(EDITABLE) '.[dev,dask]'
	touch $@

$(LINKED): $(VENV)/libraries
	rm -rf build/linked-* *.egg-info
	$(PIP) install --no-deps $(EDITABLE) .
	"$(BIN)/python" -m compileall -q build/__editable__*
	touch $@
