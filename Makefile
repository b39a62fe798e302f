VERSION ?= $(shell git describe --tags --always --dirty 2>/dev/null || echo unknown)
LDFLAGS := -s -w -X main.version=$(VERSION)
GOLANGCI_LINT ?= go run github.com/golangci/golangci-lint/v2/cmd/golangci-lint@v2.15.0
FUZZTIME ?= 1m

.PHONY: run build test race lint fuzz generate clean

run: build ## decode three samples
	./tpktdump pcaps/s7-refused.pcap
	./tpktdump --flows pcaps/s7-refused.pcap
	./tpktdump -c 4 pcaps/xot-call.pcap
	./tpktdump -c 2 pcaps/xot-pvc.pcap

build: ## a static ./tpktdump
	CGO_ENABLED=0 go build -trimpath -ldflags '$(LDFLAGS)' -o tpktdump ./cmd/tpktdump

test:
	CGO_ENABLED=0 go test ./...

race: ## the concurrent parts under the race detector, which needs a C compiler
	go test -race ./tui/... ./internal/pipeline ./internal/capture ./internal/progress

lint:
	@unformatted=$$(gofmt -l .); test -z "$$unformatted" || { echo "not formatted: $$unformatted"; exit 1; }
	$(GOLANGCI_LINT) run ./...

fuzz: ## every fuzz target, for FUZZTIME each
	scripts/fuzz.sh $(FUZZTIME)

generate: ## samples, transcripts and the generated pages
	go generate ./...

clean:
	rm -rf tpktdump build dist
