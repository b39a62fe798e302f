// Package spool keeps the latest frames of an input that cannot be read
// twice, each with its flow, so that a flow can still be saved.
package spool

import (
	"encoding/binary"
	"slices"
	"sync"

	"github.com/klauspost/compress/s2"

	"github.com/tpktdump/tpktdump/reassembly"
)

// blockSize is the octets at which a block of frames is compressed.
const blockSize = 256 << 10

// Visitor takes a frame, the number of its flow, and the numbers of the earlier IP fragments that it completes.
type Visitor = func(frame *reassembly.Frame, flow uint64, earlier []uint64) error

// Spool holds frames. One goroutine may add while others replay.
type Spool struct {
	limit int

	mu      sync.Mutex
	sealed  [][]byte // compressed, and never changed
	size    int      // of those
	growing []byte
	scratch []byte
}

// New returns a Spool that drops its oldest frames to stay within limit octets.
func New(limit int) *Spool { return &Spool{limit: limit} }

// Add is a Visitor that keeps a copy of the frame. It never fails.
func (s *Spool) Add(frame *reassembly.Frame, flow uint64, earlier []uint64) error {
	s.mu.Lock()
	defer s.mu.Unlock()
	header := [...]uint64{frame.Number, uint64(frame.Time), uint64(frame.Link), uint64(frame.Length), flow, uint64(len(earlier))}
	for _, numbers := range [...][]uint64{header[:], earlier, {uint64(len(frame.Data))}} {
		for _, number := range numbers {
			s.growing = binary.AppendUvarint(s.growing, number)
		}
	}
	if s.growing = append(s.growing, frame.Data...); len(s.growing) >= blockSize {
		s.seal()
	}
	return nil
}

func (s *Spool) seal() {
	s.scratch = s2.Encode(s.scratch[:cap(s.scratch)], s.growing)
	s.sealed, s.size, s.growing = append(s.sealed, slices.Clone(s.scratch)), s.size+len(s.scratch), s.growing[:0]
	for s.size > s.limit {
		s.size -= len(s.sealed[0])
		s.sealed[0], s.sealed = nil, s.sealed[1:]
	}
}

// Replay passes the frames that are kept now to visit, in order, until that fails.
func (s *Spool) Replay(visit Visitor) error {
	s.mu.Lock()
	blocks := append(slices.Clone(s.sealed), s2.Encode(nil, s.growing))
	s.mu.Unlock()

	var data []byte
	for _, block := range blocks {
		var err error
		if data, err = s2.Decode(data[:cap(data)], block); err != nil {
			return err
		}
		if err = replayBlock(data, visit); err != nil {
			return err
		}
	}
	return nil
}

func replayBlock(data []byte, visit Visitor) error {
	next := func() uint64 {
		number, size := binary.Uvarint(data)
		data = data[size:]
		return number
	}
	var frame reassembly.Frame
	for len(data) > 0 {
		frame = reassembly.Frame{Number: next(), Time: int64(next()), Link: reassembly.LinkType(next()), Length: int(next())}
		flow, earlier := next(), make([]uint64, next())
		for i := range earlier {
			earlier[i] = next()
		}
		size := next()
		frame.Data, data = data[:size], data[size:]
		if err := visit(&frame, flow, earlier); err != nil {
			return err
		}
	}
	return nil
}
