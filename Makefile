PYTHON ?= python3
MINUTES ?= 10
FIRST_SEED ?= 0
BIN := .venv/bin
PUBLICATIONS := castle bhattacharja huang finch-pearce jeffcoat

.PHONY: reproduce tables figures $(PUBLICATIONS) test differential coverage lint wheel-check oldest-check bench clean

reproduce: .venv/installed
	$(BIN)/queuecli reproduce --check

tables figures: .venv/installed
	$(BIN)/queuecli reproduce --only $@

$(PUBLICATIONS): .venv/installed
	$(BIN)/queuecli reproduce --check $@

test: .venv/dev-installed
	$(BIN)/pytest -q -n auto --dist loadgroup

# Compares independent answers on random queues, for MINUTES of processor time.
differential: .venv/dev-installed
	PYTHONPATH=tests $(BIN)/python -m differential --minutes $(MINUTES) --first-seed $(FIRST_SEED)
	$(BIN)/python tests/laws/test_in_queues.py $(FIRST_SEED) $$(($(FIRST_SEED) + 30))

# How often the error of an approximation covers the truth, against long simulations.
coverage: .venv/installed
	$(BIN)/python -m benchmarks.coverage
	$(BIN)/python -m benchmarks.networks

lint: .venv/dev-installed
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

# Installs a wheel into a clean environment and runs it from an empty folder.
wheel-check: .venv/installed
	set -e; work=$$(mktemp -d); trap 'rm -rf "$$work"' EXIT; \
	$(BIN)/pip wheel -q --no-deps -w "$$work" .; \
	$(PYTHON) -m venv "$$work/env"; \
	"$$work/env/bin/pip" install -q --no-compile "$$work"/*.whl; \
	mkdir "$$work/empty"; cd "$$work/empty"; "$$work/env/bin/queuecli" reproduce --check

# Runs the tests with every dependency at its lower bound.
oldest-check:
	$(PYTHON) -m venv .venv-oldest
	.venv-oldest/bin/pip install -q -e '.[dev]' \
		$$(grep -v '^requires' pyproject.toml | grep -oE '[A-Za-z][A-Za-z0-9-]*>=[0-9.]+' | sed 's/>=/==/')
	.venv-oldest/bin/pytest -q -n auto --dist loadgroup

bench: .venv-bench/installed
	.venv-bench/bin/python -m benchmarks

clean:
	rm -rf .venv .venv-bench .venv-oldest

.venv/installed: pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/pip install -q -e .
	$(BIN)/python -m compileall -q queuecli
	touch $@

.venv/dev-installed: .venv/installed
	$(BIN)/pip install -q -e '.[dev]'
	touch $@

.venv-bench/installed: pyproject.toml benchmarks/requirements.txt
	$(PYTHON) -m venv .venv-bench
	.venv-bench/bin/pip install -q -e . -r benchmarks/requirements.txt
	.venv-bench/bin/python -m compileall -q queuecli
	touch $@
