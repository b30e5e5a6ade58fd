# `make test` needs Go. Tests that need another tool use it where it is installed, and otherwise skip and say why.

# The module needs no cgo. With one setting for all targets, they share Go's build cache.
export CGO_ENABLED := 0

VENV := .cache/venv
GOLANGCI_LINT := .cache/tools/golangci-lint
APIDIFF := .cache/tools/apidiff
RELEASE := b3a3188
GENERATOR := internal/bitvec/gen

.PHONY: build test test-go test-python lint check-generated check-portable check-arm64 check-api check-race bench study

build:
	go build -o quasi ./cmd/quasi

test: test-go test-python

# End-to-end tests build the command themselves, which Go's test cache cannot see.
test-go: $(VENV)/ready
	@if command -v java >/dev/null && command -v mvn >/dev/null; then echo "Kafka tests run on Apache Kafka, from Maven."; \
	else echo "Without Java and Maven, Kafka tests run on the embedded broker, and those that need Apache Kafka skip."; fi
	go test -count=1 -timeout 25m ./...

test-python: $(VENV)/ready
	@if [ -e $(VENV)/ready ] || [ -n "$$QUASI_TEST_STRICT" ]; then $(VENV)/bin/pytest -rs integration/python integration/families; fi

$(VENV)/ready: integration/requirements.txt
	@rm -f $@
	@if python3 -m venv $(VENV) && $(VENV)/bin/pip install --quiet --no-compile --requirement $<; then touch $@; else \
		echo "No Python environment could be made (see above), so the tests that need Python will skip."; \
		rm -rf $(VENV); [ -z "$$QUASI_TEST_STRICT" ]; fi

$(VENV)/bench: integration/requirements-bench.txt $(VENV)/ready
	$(VENV)/bin/pip install --quiet --no-compile --requirement $< && touch $@

$(APIDIFF):
	GOBIN="$(CURDIR)/$(@D)" go install golang.org/x/exp/cmd/apidiff@v0.0.0-20261121134650-e1094eeca1b5

$(GOLANGCI_LINT):
	GOBIN="$(CURDIR)/$(@D)" go install github.com/golangci/golangci-lint/v2/cmd/golangci-lint@v2.15.0

lint: $(GOLANGCI_LINT) $(VENV)/ready
	@unformatted=$$(gofmt -l $$(git ls-files '*.go')); [ -z "$$unformatted" ] || { echo "needs gofmt: $$unformatted"; false; }
	go vet ./...
	go vet -C $(GENERATOR) ./...
	$(GOLANGCI_LINT) run ./...
	cd $(GENERATOR) && "$(CURDIR)/$(GOLANGCI_LINT)" run ./...
	$(VENV)/bin/ruff check .
	$(VENV)/bin/ruff format --check .
	$(VENV)/bin/mypy

check-generated:
	go generate ./...
	go mod tidy
	git diff --exit-code

# The race detector is slow, so it gets the packages that start goroutines, and of the larger ones the tests that do.
check-race:
	CGO_ENABLED=1 go test -race ./pipeline/... ./connectors/kafka/... ./connectors/filesource ./connectors/memory ./connectors/monitor
	CGO_ENABLED=1 go test -race ./kernel ./connectors/web ./connectors/files -run 'TestWorkers|ColumnsEnter|NeitherWorkers|Cancelled|Concurrent|Yield|StreamsReport|LargeFiles|Lockstep|LivePipe|ReadStops'

check-portable:
	go test -short -tags purego ./internal/bitvec ./kernel/...
	for target in linux/arm64 darwin/arm64 windows/amd64; do \
		GOOS=$${target%/*} GOARCH=$${target#*/} go build ./... || exit 1; done

# Emulation is slow, so of the kernel's tests it runs those that compare back ends, and the paper's examples.
EMULATED_TESTS := Backend|BackEnds|ThePapers|ShortcutsChangeNoSet$$|PlantedFamilies|ColumnsOfALargeSet

# Needs Linux and qemu-user. It tests the NEON code, and holds the results on arm64 equal to those on amd64.
check-arm64:
	GOARCH=arm64 go test -exec qemu-aarch64 ./internal/bitvec ./kernel/internal/portable
	GOARCH=arm64 go test -exec qemu-aarch64 -run '$(EMULATED_TESTS)' ./kernel
	go run ./integration/arm64

# Fails if a Go program that was written against the last release could stop compiling.
# integration/study was a main package, which no program can import.
check-api: $(APIDIFF)
	git cat-file -e $(RELEASE) || git fetch --quiet --unshallow
	rm -rf .cache/release && mkdir -p .cache/release && git archive $(RELEASE) | tar -x -C .cache/release
	cd .cache/release && "$(CURDIR)/$(APIDIFF)" -m -w ../release.api $$(go list -m)
	rm -rf .cache/release
	$(APIDIFF) -m -incompatible .cache/release.api $$(go list -m) >.cache/apidiff.txt 2>&1 || { cat .cache/apidiff.txt; false; }
	@! grep -v -e '^Ignoring internal' -e '/integration/study: removed' .cache/apidiff.txt

# SECTIONS picks some of `go run ./integration/bench -list`.
bench: $(VENV)/bench
	go run ./integration/bench $(SECTIONS)

# The study tests its own parts first. It resumes from .cache/study, and STUDY_FLAGS=--help lists its choices.
study: export QUASI_BINARY := $(CURDIR)/quasi
study: export PYTHONPATH := integration/python/src:integration/study
study: build $(VENV)/bench
	$(VENV)/bin/pytest -q integration/study
	$(VENV)/bin/python integration/study $(STUDY_FLAGS)

include dist.mk
