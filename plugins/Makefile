# The plugins that need a toolchain or an environment of their own. Run as `make -C plugins`.
ROOT := ..
BUILD := $(ROOT)/build
PYTHON ?= $(ROOT)/.venv/bin/python
# Any protoc will do. This one comes with the dev extra.
PROTOC ?= $(PYTHON) -m grpc_tools.protoc
CONTRACT := acg/atomic/v1/atomic.proto
CARGO_TARGET_DIR := $(abspath $(BUILD)/rust)
export CARGO_TARGET_DIR

.PHONY: all go rust java cpsat gnpy test test-go test-rust lint lint-go lint-rust lint-cpsat lint-gnpy

all: go rust java cpsat gnpy
test: test-go test-rust
lint: lint-go lint-rust lint-cpsat lint-gnpy

go: $(BUILD)/hop-range

GO_PACKAGE := M$(CONTRACT)=acg-host/hop-range/atomicpb,module=acg-host/hop-range
go/atomicpb/atomic.pb.go: $(ROOT)/protos/$(CONTRACT) go/go.mod
	cd go && go build -o $(abspath $(BUILD)/go)/ tool
	$(PROTOC) -I $(ROOT)/protos $(CONTRACT) \
	  --plugin=$(BUILD)/go/protoc-gen-go --go_out=go --go_opt=$(GO_PACKAGE) \
	  --plugin=$(BUILD)/go/protoc-gen-go-grpc --go-grpc_out=go --go-grpc_opt=$(GO_PACKAGE)

$(BUILD)/hop-range: go/atomicpb/atomic.pb.go $(wildcard go/*.go)
	cd go && go build -o $(abspath $@) .
	touch $@

test-go: go
	cd go && go test .

lint-go: go
	cd go && go vet . && unformatted=$$(gofmt -d *.go) && printf %s "$$unformatted" && test -z "$$unformatted"

rust: $(BUILD)/label-setting

$(BUILD)/label-setting: $(ROOT)/protos/$(CONTRACT) rust/Cargo.toml rust/build.rs $(wildcard rust/src/*.rs)
	cd rust && cargo build --quiet
	rm -f $@ && cp $(CARGO_TARGET_DIR)/debug/label-setting $@

test-rust: rust
	cd rust && cargo test --quiet

lint-rust:
	cd rust && cargo fmt --check

java: $(BUILD)/java/samcra.jar

$(BUILD)/java/samcra.jar: $(ROOT)/protos/$(CONTRACT) java/pom.xml $(wildcard java/src/main/java/*/*/*)
	mvn --batch-mode --quiet --file java/pom.xml package
	touch $@

cpsat: $(BUILD)/cpsat/installed

gnpy: $(BUILD)/gnpy/coronet.csv

$(BUILD)/gnpy/coronet.csv: $(BUILD)/gnpy/installed $(ROOT)/examples/gnpy/coronet.py
	$(@D)/bin/python $(ROOT)/examples/gnpy/coronet.py > $@.part
	mv $@.part $@

# The SDK is plain Python, so a .pth file lends it out without the host's other dependencies.
$(BUILD)/%/installed: $(ROOT)/examples/%/requirements.txt
	$(PYTHON) -m venv $(@D)
	$(@D)/bin/python -m pip install --quiet --disable-pip-version-check --requirement $<
	echo "$(abspath $(ROOT))" > "$$($(@D)/bin/python -c 'import site; print(site.getsitepackages()[0])')/acg_host.pth"
	touch $@

# GNPy has no type annotations.
lint-gnpy: UNTYPED := --ignore-missing-imports
lint-cpsat lint-gnpy: lint-%: $(BUILD)/%/installed
	cd $(ROOT) && $(abspath $(PYTHON)) -m mypy --python-executable build/$*/bin/python $(UNTYPED) \
	  --cache-dir build/$*/mypy --follow-imports silent examples/$*
