PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
# Python compiles the few modules that are used when it meets them, so pip need not compile them all.
PIP := PIP_COMPILE=0 $(BIN)/python -m pip --quiet --disable-pip-version-check
unexport PYTHONDONTWRITEBYTECODE
NATIVE := $(shell find kbc/_native -name '*.[ch]pp')
# In place and with a kept build folder, so that an edit rebuilds only what it touches.
INSTALL := $(PIP) install --no-build-isolation --config-settings=build-dir=build/dev --editable

.PHONY: demo dist test races lint format bench fuzz clean

demo: $(VENV)/.installed
	@mkdir -p build
	$(BIN)/kbc compile examples/car.kb -o build/car.kbc
	$(BIN)/kbc query build/car.kbc 'diesel -> !sport'

test: $(VENV)/.with-test $(VENV)/.with-pyeda
	$(BIN)/python -m pytest -q -n auto -rsfE

# The wheel is built from the sdist, and must run the tutorial where there is no compiler.
TRIAL := $(abspath build/trial)
dist: $(VENV)/.tools
	rm -rf dist build/unrepaired $(TRIAL)
	$(PIP) install build auditwheel patchelf
	$(BIN)/python -m build --outdir build/unrepaired
	PATH="$(abspath $(BIN)):$$PATH" auditwheel repair --wheel-dir dist build/unrepaired/*.whl
	mv build/unrepaired/*.tar.gz dist
	$(PYTHON) -m venv $(TRIAL)
	PATH=$(TRIAL)/bin pip --quiet install dist/*.whl pytest hypothesis
	cp -r tests docs $(TRIAL)
	cd $(TRIAL) && PATH=$(TRIAL)/bin python -m pytest -q --rootdir . -c /dev/null \
	  tests/test_examples.py -k tutorial

# The tests that use threads, in an environment of their own that is built with ThreadSanitizer.
races:
	$(PYTHON) -m venv build/races
	KBC_SANITIZE=thread build/races/bin/pip --quiet install \
	  --config-settings=cmake.build-type=None . pytest hypothesis
	ln -sfn ../../tests build/races/tests
	cp pyproject.toml build/races
	cd build/races && KBC_CORPUS= tests/runtime/thread-sanitized bin/python -m pytest -q \
	  --capture=sys --hypothesis-profile=brief -m threads tests/api/test_sequences.py tests/runtime \
	  tests/planning/test_backbones.py tests/querying/test_index.py

lint: $(VENV)/.with-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy --strict
	$(BIN)/lint-imports
	@$(BIN)/clang-format --dry-run --Werror $(NATIVE)
	@if command -v tsc >/dev/null || [ -n "$(KBC_CI)" ]; then tsc --project kbc/module; else \
	  echo "tsc is missing, so kbc/module is not checked; on Debian, install node-typescript"; fi

format: $(VENV)/.with-lint
	$(BIN)/ruff format .
	$(BIN)/clang-format -i $(NATIVE)

bench: $(VENV)/.with-bench
	$(BIN)/python -m tests.benchmarks $(ONLY)

# Each reader in turn, in an environment of its own that is built with sanitizers.
FUZZED ?= kb parsers sheet decisions labels observations included cnf nnf kbc proof gcnf wcnf opb \
  uvl featureide sxfm col xml cl bench dmn records
FUZZ_SECONDS ?= 60
fuzz:
	$(PYTHON) -m venv build/fuzz
	KBC_SANITIZE=1 build/fuzz/bin/pip --quiet install --config-settings=cmake.build-type=Debug '.[fuzz]'
	ln -sfn ../../tests build/fuzz/tests
	cd build/fuzz && g++ -shared -pthread -o libfuzzer.so -Wl,--whole-archive \
	  lib/python*/site-packages/libclang_rt.fuzzer_no_main.a -Wl,--no-whole-archive
	cd build/fuzz && export LIBFUZZER=./libfuzzer.so && for target in $(FUZZED); do \
	  tests/fuzz/sanitized bin/python -m tests.fuzz $$target -max_total_time=$(FUZZ_SECONDS) || exit; done

clean:
	rm -rf build dist $(VENV)

# Without build isolation, dependencies that come as source need a recent setuptools here too.
$(VENV)/.tools:
	@echo "Setting up $(VENV) with the build tools."
	$(PYTHON) -m venv $(VENV)
	$(PIP) install --upgrade pip setuptools scikit-build-core 'nanobind<4' cmake ninja
	@touch $@

$(VENV)/.installed: $(VENV)/.tools pyproject.toml grammar/kb.lark kbc/_native/CMakeLists.txt $(NATIVE)
	@echo "Compiling the C++ and fetching the libraries. The first time, this takes a minute or two."
	@PATH="$(abspath $(BIN)):$$PATH" $(INSTALL) .
	@touch $@

$(VENV)/.with-pyeda: $(VENV)/.installed
	$(PIP) install pyeda || echo "pyeda does not build here; the tests that need it will be skipped"
	@touch $@

$(VENV)/.with-%: $(VENV)/.installed
	PATH="$(abspath $(BIN)):$$PATH" $(INSTALL) '.[$*]'
	@touch $@
