# Each target sets up what it needs in .venv.
ifeq ($(OS),Windows_NT)
PYTHON ?= py
BIN := .venv/Scripts
else
PYTHON ?= python3
BIN := .venv/bin
endif

.PHONY: example test lint bench package clean

example: .venv/installed
	$(BIN)/pro2box examples/one-stock/control.txt --output-dir build/example
	$(BIN)/pro2box kobe build/example --years 2026-2036
	$(BIN)/pro2box report build/example -o build/example/report.html --figures build/example/figures
	$(BIN)/pro2box advise examples/grid/study.toml --output-dir build/example/advice

# A file's tests stay in one process, since they share what they have read and projected.
# As in the command, the linear algebra library gets one thread: idle ones would take the other tests' core.
test: export OPENBLAS_NUM_THREADS = 1
test: .venv/installed-dev
	$(BIN)/python -m compileall -q pro2box
	$(BIN)/python -m pytest --numprocesses auto --maxprocesses 4 --dist loadfile $(ARGS)

lint: .venv/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

# make bench ARGS='--control FOLDER/control.txt --reference "wine pro-2box.exe"'
bench: .venv/installed-dev
	$(BIN)/python -m compileall -q pro2box
	$(BIN)/python -m tests.bench $(ARGS)

# Builds the wheel, and tries it away from the source.
package: .venv/installed
	rm -rf build/lib build/trial
	$(BIN)/python -m pip wheel --quiet --no-deps --wheel-dir dist .
	$(BIN)/python -m pip install --quiet --no-deps --target build/trial dist/pro2box-*.whl
	cd build/trial && for job in "init demo" demo/control.txt "report demo"; do \
		../../$(BIN)/python -m pro2box $$job || exit 1; done

clean:
	rm -rf .venv build dist pro2box.egg-info

.venv/installed: pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --editable .
	touch $@

.venv/installed-dev: .venv/installed
	$(BIN)/python -m pip install --quiet --editable ".[dev]"
	touch $@
