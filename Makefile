PYTHON ?= python3
VENV ?= .venv
BIN = $(VENV)/bin
CYTHON = $(shell find bootar -name '*.pyx' -o -name '*.px[di]')
SOURCES = pyproject.toml setup.py $(CYTHON) $(wildcard bootar/_kernels/base/*.h)
# The peers' BLAS threads would compete with the test processes.
PYTEST = OPENBLAS_NUM_THREADS=1 $(BIN)/python -m pytest -q -n 2 --dist loadscope

.PHONY: demo builds test test-builds lint bench evidence site pictures check-install check-matrix check-arm sanitize

demo: $(VENV)/built
	@$(BIN)/python examples/demo.py

test: $(VENV)/built $(VENV)/group-test
	$(PYTEST)

builds: $(VENV)/all-built

# The kernel tests on the builds that `make test` does not use.
test-builds: builds $(VENV)/group-test
	for build in $$($(BIN)/python -c "from bootar._kernels import AVAILABLE; print(*AVAILABLE[1:])"); \
	do echo "build: $$build"; BOOTAR_BUILD=$$build $(PYTEST) -m kernel || exit 1; done

lint: $(VENV)/built $(VENV)/group-test $(VENV)/group-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	PATH="$(abspath $(BIN)):$$PATH" cython-lint $(CYTHON)
	$(BIN)/lint-imports --no-cache --no-logo
	$(BIN)/mypy --strict bootar

bench: builds $(VENV)/group-bench build/release
	$(BIN)/python -m benchmarks.performance

evidence: $(VENV)/built $(VENV)/group-evidence
	$(BIN)/python -m benchmarks.evidence $(STUDIES) $(if $(DATA),--data $(DATA))

site: $(VENV)/built $(VENV)/group-test $(VENV)/group-docs
	NO_MKDOCS_2_WARNING=1 $(BIN)/python -m mkdocs build --strict

pictures: $(VENV)/built $(VENV)/group-test
	$(BIN)/python -m scripts.pictures

check-install:
	PYTHON=$(PYTHON) scripts/check_install.sh wheel git

check-matrix:
	scripts/check_matrix.sh

check-arm:
	PYTHON=$(PYTHON) scripts/check_arm.sh -n 2

sanitize:
	PYTHON=$(PYTHON) scripts/sanitize.sh

# Release 0.2.0, a peer of the benchmarks.
build/release: | $(VENV)/created
	$(BIN)/python -m pip install -q --no-deps --target $@ "git+file://$(CURDIR)@3dd5e088f629e485fca6236f41a924b892b7c0cd"

$(VENV)/created:
	$(PYTHON) -m venv $(VENV)
	touch $@

# A checkout needs the portable build and the one that its CPU runs best. Others would be left stale.
$(VENV)/built: $(SOURCES) | $(VENV)/created
	rm -f bootar/_kernels/*/loops.*.so $(VENV)/all-built
	BOOTAR_ONLY_BUILD=native $(BIN)/python -m pip install -q --no-compile -e .
	touch $@

$(VENV)/all-built: $(SOURCES) | $(VENV)/created
	$(BIN)/python -m pip install -q -e .
	touch $(VENV)/built $@

$(VENV)/group-%: pyproject.toml | $(VENV)/created
	$(BIN)/python -m pip install -q "pip>=25.1"
	$(BIN)/python -m pip install -q --group $*
	touch $@
