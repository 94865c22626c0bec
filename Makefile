PYTHON ?= python3
VENV ?= .venv
BIN = $(VENV)/bin
CYTHON = $(shell find bootar -name '*.pyx' -o -name '*.px[di]')
SOURCES = pyproject.toml setup.py $(CYTHON) $(wildcard bootar/_kernels/base/*.h)
# The peers' BLAS threads would compete with the test processes.
PYTEST = OPENBLAS_NUM_THREADS=1 $(BIN)/python -m pytest -q -n 2 --dist loadscope

.PHONY: demo test test-builds lint bench evidence site pictures check-install check-matrix check-arm sanitize

demo: $(VENV)/built
	@$(BIN)/python examples/demo.py

test: $(VENV)/built $(VENV)/group-test
	$(PYTEST)

# The kernel tests on the builds that `make test` does not use.
test-builds: $(VENV)/built $(VENV)/group-test
	for build in $$($(BIN)/python -c "from bootar._kernels import AVAILABLE; print(*AVAILABLE[1:])"); \
	do echo "build: $$build"; BOOTAR_BUILD=$$build $(PYTEST) -m kernel || exit 1; done

lint: $(VENV)/built $(VENV)/group-test $(VENV)/group-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	PATH="$(abspath $(BIN)):$$PATH" cython-lint $(CYTHON)
	$(BIN)/lint-imports --no-cache --no-logo
	$(BIN)/mypy --strict bootar

bench: $(VENV)/built $(VENV)/group-bench build/first-release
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

# One benchmark's peer.
build/first-release: | $(VENV)/created
	$(BIN)/python -m pip install -q --no-deps --target $@ "git+file://$(CURDIR)@a8c05e419c80b390b4d879495e91fad6b87e0ebd"

$(VENV)/created:
	$(PYTHON) -m venv $(VENV)
	$(BIN)/python -m pip install -q "pip>=25.1"
	touch $@

$(VENV)/built: $(SOURCES) | $(VENV)/created
	$(BIN)/python -m pip install -q -e .
	touch $@

$(VENV)/group-%: pyproject.toml | $(VENV)/created
	$(BIN)/python -m pip install -q --group $*
	touch $@
