#!/bin/sh
# Builds the static program, for GOOS and GOARCH if they are set.
# usage: scripts/build.sh VERSION OUTPUT
CGO_ENABLED=0 exec go build -trimpath -buildvcs=false -ldflags "-s -w -X main.version=$1" -o "$2" ./cmd/tpktdump
