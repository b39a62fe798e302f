VERSION ?= $(shell git describe --tags --always --dirty 2>/dev/null || echo unknown)
PREFIX ?= /usr/local
GOLANGCI_LINT ?= go run github.com/golangci/golangci-lint/v2/cmd/golangci-lint@v2.15.0
FUZZTIME ?= 1m
FUZZJOBS ?= 1
# What the recipes read, and where GNU parallel runs them; ":" is this machine.
CAPTURES ?= $(wildcard pcaps/*.pcap)
CAPTURE ?= build/plant.pcap
SSHLOGIN ?= :
# What bench, bench-live and pgo read in place of made-up traffic.
FILES ?=

.PHONY: run build test race lint fuzz generate picture pgo install uninstall dist deb check-deb check-sensor check-wine check-clickhouse \
	recipes recipe-shards recipe-files recipe-clickhouse bench bench-live bench-tui clean

run: build ## a report, and then PDUs and flows, from the samples
	./tpktdump --report pcaps/plant.pcap
	./tpktdump pcaps/s7-refused.pcap
	./tpktdump --flows pcaps/s7-refused.pcap
	./tpktdump -c 4 pcaps/xot-call.pcap
	./tpktdump -c 2 pcaps/xot-pvc.pcap

build: ## a static ./tpktdump
	scripts/build.sh $(VERSION) tpktdump

test:
	CGO_ENABLED=0 go test -pgo off ./...

race: ## the concurrent parts under the race detector, which needs a C compiler
	CGO_ENABLED=1 go test -race . ./tui/... ./internal/pipeline/... ./internal/command/... \
		./internal/input/capture ./internal/input/spool ./internal/output/...

lint:
	@unformatted=$$(gofmt -l .); test -z "$$unformatted" || { echo "not formatted: $$unformatted"; exit 1; }
	$(GOLANGCI_LINT) run ./...

fuzz: ## every fuzz target, for FUZZTIME each, FUZZJOBS at a time
	JOBS=$(FUZZJOBS) scripts/fuzz.sh $(FUZZTIME)

generate: ## samples, the reference pages, the manual page and the completions
	go generate ./...

picture: ## the terminal interface and the page, for the manual; needs chromium
	go test ./tui -run '^TestPicture$$' -picture $(CURDIR)/docs/tui.svg
	go test ./internal/output/html -run '^TestPicture$$' -picture $(CURDIR)/docs/report.png

pgo: ## the profile that guides every build
	scripts/pgo.sh $(FILES)

# Rebuilt only when stale, so that "sudo make install" after "make build" needs no Go.
tpktdump: go.mod $(shell find . -name '*.go' -o -name '*.pgo')
	$(MAKE) build

install: tpktdump ## under DESTDIR and PREFIX
	scripts/install.sh install '$(DESTDIR)' '$(PREFIX)' tpktdump

uninstall:
	scripts/install.sh uninstall '$(DESTDIR)' '$(PREFIX)'

dist: ## archives and checksums in dist/; TARGETS picks the systems
	scripts/dist.sh $(VERSION) $(TARGETS)

deb: ## a Debian package in dist/
	scripts/deb.sh $(VERSION)

check-deb: deb ## unpack it elsewhere and use it
	scripts/check-deb.sh dist/tpktdump_*_$$(dpkg --print-architecture).deb

check-sensor: build ## the unit's command with and without CAP_NET_RAW; needs root
	scripts/check-sensor.sh ./tpktdump

check-wine: build ## the Windows build beside this one; needs wine and mingw-w64
	scripts/check-wine.sh ./tpktdump

check-clickhouse: build ## the recipe's migration and queries
	scripts/check-clickhouse.sh ./tpktdump

recipes: recipe-shards recipe-files recipe-clickhouse check-clickhouse

recipe-shards: build $(CAPTURE)
	recipes/shards.sh ./tpktdump $(CAPTURE) build/shards.json '$(SSHLOGIN)'

recipe-files: build
	@recipes/files.sh ./tpktdump build/files '$(SSHLOGIN)' $(CAPTURES)

recipe-clickhouse: build $(CAPTURE)
	recipes/clickhouse.sh ./tpktdump $(CAPTURE)

build/plant.pcap: FRAMES = 50000
build/live.pcap: FRAMES = 1000000
build/plant.pcap build/live.pcap: $(wildcard bench/internal/synthetic/*.go)
	mkdir -p build
	go run ./bench -write plant -frames $(FRAMES) >$@

bench: build ## speed and memory beside the installed peers; try BENCHFLAGS=-h
	go run ./bench $(BENCHFLAGS) $(FILES)

bench-live: build $(or $(FILES),build/live.pcap) ## frames a second from an interface; needs root
	bench/live.sh ./tpktdump $(lastword $^)

bench-tui: build $(CAPTURE) ## how soon the terminal interface answers
	go run ./tui/internal/measure ./tpktdump $(CAPTURE)

clean:
	rm -rf tpktdump build dist

.DELETE_ON_ERROR:
