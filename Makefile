PYTHON ?= python3
BIN := .venv/bin
NATIVE := CMakeLists.txt $(wildcard native/* plugins/kernels/*.?pp plugins/kernels/*/*)

.PHONY: install demo lab test interop interop-peers sanitize lint bench bench-full stubs clean

install: .venv/installed

.venv/installed: pyproject.toml $(NATIVE)
	test -x $(BIN)/python || $(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --editable '.[dev]'
	$(BIN)/python -m compileall -q acg_host plugins/acg_plugins
	touch $@

demo: install
	$(BIN)/acg solve examples/backbone.yaml --split --strategy paper

# Five routers and the PCE, in network namespaces. It needs root.
lab: install
	tests/interop/install.sh lab
	$(BIN)/python examples/lab/lab.py

test: install
	$(BIN)/pytest --numprocesses 3 --dist loadfile

# Other people's programs. The tests need root, for network namespaces.
PCC_MOCK := build/interop/pcep-pcc-mock-0.18.0-executable.jar

interop-peers:
	tests/interop/install.sh

$(PCC_MOCK): | interop-peers
	mvn --batch-mode --quiet dependency:copy -DoutputDirectory=$(@D) \
	  -Dartifact=org.opendaylight.bgpcep:pcep-pcc-mock:0.18.0:jar:executable

interop: install interop-peers $(PCC_MOCK)
	$(MAKE) -C plugins --jobs 2 java gnpy lint-gnpy PYTHON=$(abspath $(BIN))/python
	$(BIN)/pytest tests/interop

build/sanitized/built: .venv/installed $(NATIVE)
	$(BIN)/python -m pip install --quiet --no-deps --upgrade --target $(@D) . \
	  -C cmake.define.SANITIZE=ON -C build-dir=build/sanitized-objects -C install.strip=false
	touch $@

# Python is not built with the sanitizer, so its runtime is preloaded, and leaks are not sought.
sanitize: build/sanitized/built
	LD_PRELOAD="$$($(CXX) -print-file-name=libasan.so) $$($(CXX) -print-file-name=libstdc++.so)" \
	ASAN_OPTIONS=detect_leaks=0 $(BIN)/python -m pytest -p tests.plugins.sanitized --capture=sys \
	  tests/plugins/kernels tests/search/test_soundness.py

lint: install
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	for example in knapsack lab legacy confidential; do $(BIN)/mypy examples/$$example || exit 1; done
	$(BIN)/lint-imports --no-cache

bench: install
	$(BIN)/python -m benchmarks $(if $(DATA),--data $(DATA))

bench-full: install
	$(BIN)/python -m benchmarks --full $(if $(DATA),--data $(DATA))

# Stubs refuse a runtime older than their generator, so it is the oldest that pyproject.toml allows.
build/protoc/installed:
	$(PYTHON) -m venv build/protoc
	build/protoc/bin/python -m pip install --quiet grpcio-tools==1.71.2
	touch $@

stubs: build/protoc/installed
	for folder in protos/acg/*/v1; do \
	  build/protoc/bin/python -m grpc_tools.protoc -Iacg_host/contract=$$folder \
	    --python_out=. --pyi_out=. --grpc_python_out=. $$folder/*.proto || exit 1; \
	done

clean:
	rm -rf .venv build dist
