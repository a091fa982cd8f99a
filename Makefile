# Each command works alone in a fresh clone. Choose the interpreter with `make book PYTHON=python3.12`.
PYTHON ?= python3
BIN := .venv/bin
INSTALL := $(BIN)/python -m pip install --constraint constraints.txt --editable
ONE_THREAD := OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1 MKL_NUM_THREADS=1
# A file's tests stay on one worker, so what they share is made once. tests/conftest.py sets the order.
PYTEST := $(ONE_THREAD) $(BIN)/pytest -n auto --maxprocesses 4 --dist loadfile --no-loadscope-reorder

.PHONY: book lint quick test lab bench

book: .venv/.book
	$(BIN)/hostvector build

lint: .venv/.test
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

quick: lint
	$(PYTEST) -m 'not slow' --ignore tests/book --ignore tests/browser

# The tests build the book, in _build/html.
test: lint
	$(PYTEST) --durations 15

lab: .venv/.book
	$(BIN)/jupyter lab --LabApp.default_url=/lab/tree/notebooks $(LAB_FLAGS)

bench: .venv/.test book
	@status=0; for script in benchmarks/*.py; do \
		printf '\n# %s\n\n' $$script; $(ONE_THREAD) $(BIN)/python $$script || status=1; \
	done; exit $$status

$(BIN)/pip:
	@$(PYTHON) -c 'import sys; sys.exit(0 if sys.version_info >= (3, 11) else "hostvector needs Python 3.11 or later; name one, as in: make book PYTHON=python3.12")'
	$(PYTHON) -m venv .venv

.venv/.book: pyproject.toml constraints.txt | $(BIN)/pip
	$(INSTALL) .
	@touch $@

.venv/.test: pyproject.toml constraints.txt | $(BIN)/pip
	$(INSTALL) '.[test]'
	@touch .venv/.book $@
