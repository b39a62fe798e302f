package tpktdump

import (
	"errors"
	"fmt"
	"io"
	"sync/atomic"

	"github.com/google/gopacket"

	"github.com/tpktdump/tpktdump/reassembly"
)

// packetSource makes a source of frames from one of gopacket's.
type packetSource struct {
	packets gopacket.PacketDataSource
	link    reassembly.LinkType
	frames  uint64
	stopped atomic.Bool
}

func (s *packetSource) Next(frame *reassembly.Frame) error {
	if s.stopped.Load() {
		return io.EOF
	}
	data, info, err := s.packets.ReadPacketData()
	if errors.Is(err, io.EOF) {
		return io.EOF
	}
	if err != nil {
		return fmt.Errorf("frame %d: %w", s.frames+1, err)
	}
	s.frames++
	*frame = reassembly.Frame{Number: s.frames, Link: s.link, Data: data, Length: max(info.Length, len(data))}
	if !info.Timestamp.IsZero() {
		frame.Time = info.Timestamp.UnixNano()
	}
	return nil
}

func (s *packetSource) Stop() { s.stopped.Store(true) }

// Close leaves the packets to the caller, who opened them.
func (*packetSource) Close() error { return nil }
