package capture

import (
	"errors"
	"sync/atomic"
)

var errStopped = errors.New("stopped")

// resources is what the inputs of one Files have in common.
type resources struct {
	Options
	stopped atomic.Bool
	stop    chan struct{} // closed once stopped is set

	done, total atomic.Int64 // octets of files

	largeBuffers  int // inputs that have one, and keep their descriptor
	readingAhead  int // inputs that are decompressed on a goroutine of their own
	decoderMemory int // estimate for the decompressors at work
	members       int // files found in folders and archives
	temporary     temporaryFile
	comments      fileComments
}

func newResources(options Options) *resources {
	return &resources{Options: options, stop: make(chan struct{})}
}

func (r *resources) notify(text string) {
	if r.Notice != nil {
		r.Notice(text)
	}
}
