//go:build !linux && !windows && !(darwin && cgo)

package live

import (
	"errors"

	"github.com/tpktdump/tpktdump/reassembly"
)

var errUnsupported = errors.New("this build has no live capture, which needs Linux, Windows, or macOS with CGO_ENABLED=1; " +
	"pipe the frames in instead: tcpdump -U -w - | tpktdump -")

// Capture is a running capture. This build cannot start one.
type Capture struct{ options Options }

func listInterfaces() ([]Interface, error) { return nil, errUnsupported }
func open(Options) (*Capture, error)       { return nil, errUnsupported }

// Next fails.
func (*Capture) Next(*reassembly.Frame) error { return errUnsupported }

// Stop does nothing.
func (*Capture) Stop() {}

// Dropped is zero.
func (*Capture) Dropped() uint64 { return 0 }

// Close does nothing.
func (*Capture) Close() error { return nil }
