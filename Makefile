PREFIX ?= /usr/local
BENCH_DIR ?= $(CURDIR)/build/bench
export BENCH_DIR

LINT_VERSION := v2.15.0
LINT_DIR := $(CURDIR)/build/golangci-lint-$(LINT_VERSION)
# The peers that are Go libraries have modules of their own.
PEERS := internal/dev/bench/peers
WARC_PEERS := internal/dev/warcpeers

.PHONY: build demo test test-arm64 test-warc lint docs picture install dist clean bench bench-cache bench-kills

# The tag leaves out a Markdown parser that urfave/cli would set up at every start.
# Stack traces do not need the symbols that -s and -w leave out.
build:
	CGO_ENABLED=0 go build -tags urfave_cli_no_docs -ldflags '-s -w' -o urlsieve .

demo: build
	go run ./internal/dev/demo ./urlsieve

# The tests build the binary themselves, which Go's cache of results cannot see.
test:
	go test -count=1 $(TESTFLAGS) ./...

# The packages that have assembly, or portable code in its place. It needs qemu-user.
test-arm64:
	GOARCH=arm64 CGO_ENABLED=0 go test -count=1 -exec qemu-aarch64 ./normalize ./dedup ./internal/rows ./internal/rows/jsonscan

# Holds the WARC files of a crawl to gowarc, and to npm's warcio if that is on the PATH.
test-warc:
	go test -C $(WARC_PEERS) -count=1 -v .

lint: $(LINT_DIR)/golangci-lint
	@test -z "$$(gofmt -l .)" || { gofmt -l .; echo 'run gofmt -w on these'; exit 1; }
	go vet ./...
	$(LINT_DIR)/golangci-lint run
	cd $(PEERS) && go vet ./... && $(LINT_DIR)/golangci-lint run
	cd $(WARC_PEERS) && go vet ./... && $(LINT_DIR)/golangci-lint run

$(LINT_DIR)/golangci-lint:
	GOBIN=$(LINT_DIR) go install github.com/golangci/golangci-lint/v2/cmd/golangci-lint@$(LINT_VERSION)

docs:
	go test ./internal/cli ./normalize -run Manual -update

picture: build
	go run ./internal/dev/picture ./urlsieve > docs/run.svg

install: build
	mkdir -p "$(DESTDIR)$(PREFIX)/bin"
	install -m 755 urlsieve "$(DESTDIR)$(PREFIX)/bin/urlsieve"
	go run ./internal/dev/dist share "$(DESTDIR)$(PREFIX)"

dist:
	rm -rf dist
	go run ./internal/dev/dist archives dist

clean:
	rm -rf urlsieve build dist

bench: build
	go build -C $(PEERS) -o $(BENCH_DIR)/plain ./plain
	go run ./internal/dev/bench/filter ./urlsieve

bench-cache:
	go run -C $(PEERS) ./cache

# A test's variants share its crashes: the last line is 100 for each layout of packs.
bench-kills:
	CRASHES=750 go test -count=1 -timeout 1h ./internal/dev/e2e -run TestAKilledFilter
	CRASHES=100 go test -count=1 -timeout 1h ./internal/dev/e2e -run TestAKilledTree
	CRASHES=250 go test -count=1 -timeout 1h ./internal/dev/e2e -run TestAKilledFetchResumes
	CRASHES=100 go test -count=1 -timeout 1h ./internal/dev/e2e -run TestAKilledFetchKeepsItsCatalog
	CRASHES=100 go test -count=1 -timeout 1h ./internal/dev/e2e -run TestAKilledFetchLosesNoMergedRedirect
	CRASHES=200 go test -count=1 -timeout 1h ./internal/dev/e2e -run TestKilledPacksAreMended

# One for each other program in internal/dev/bench: bench-input, bench-state, bench-fetch and so on.
bench-%: build
	go run ./internal/dev/bench/$* ./urlsieve
