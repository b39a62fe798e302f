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
	s.appendNumber(frame.Number)
	s.appendNumber(uint64(frame.Time))
	s.appendNumber(uint64(frame.Link))
	s.appendNumber(uint64(frame.Tap))
	s.appendNumber(uint64(frame.Length))
	s.appendNumber(flow)
	s.appendNumber(uint64(len(earlier)))
	for _, number := range earlier {
		s.appendNumber(number)
	}
	s.appendNumber(uint64(len(frame.Data)))
	s.growing = append(s.growing, frame.Data...)
	if len(s.growing) >= blockSize {
		s.seal()
	}
	return nil
}

func (s *Spool) appendNumber(number uint64) { s.growing = binary.AppendUvarint(s.growing, number) }

// seal compresses the growing block, and drops the oldest ones to make room for it.
func (s *Spool) seal() {
	s.scratch = s2.Encode(s.scratch[:cap(s.scratch)], s.growing)
	s.sealed = append(s.sealed, slices.Clone(s.scratch))
	s.size += len(s.scratch)
	s.growing = s.growing[:0]
	for s.size > s.limit {
		s.size -= len(s.sealed[0])
		s.sealed[0] = nil
		s.sealed = s.sealed[1:]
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

// replayBlock reads what Add wrote.
func replayBlock(data []byte, visit Visitor) error {
	next := func() uint64 {
		number, size := binary.Uvarint(data)
		data = data[size:]
		return number
	}
	var frame reassembly.Frame
	for len(data) > 0 {
		frame.Number = next()
		frame.Time = int64(next())
		frame.Link = reassembly.LinkType(next())
		frame.Tap = uint16(next())
		frame.Length = int(next())
		flow := next()
		earlier := make([]uint64, next())
		for i := range earlier {
			earlier[i] = next()
		}
		size := next()
		frame.Data = data[:size]
		data = data[size:]
		if err := visit(&frame, flow, earlier); err != nil {
			return err
		}
	}
	return nil
}
