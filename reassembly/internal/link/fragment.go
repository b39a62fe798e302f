package link

import (
	"net/netip"

	"github.com/tpktdump/tpktdump/internal/container/fragment"
)

const (
	fragmentUnit       = 8 // of an offset
	fragmentHeaderSize = 8 // in IPv6
)

// fragmentMemory is for all the datagrams that a Walker holds.
const fragmentMemory = 8 << 20

// datagramKey is what the fragments of one datagram have in common.
type datagramKey struct {
	src, dst netip.Addr
	network  uint32
	id       uint32
	protocol uint8
}

// joinIPv6 is join for a payload that starts with a fragment header. Only the
// first fragment's next header counts (RFC 8200 §4.5), so that header stays at
// the front of the datagram.
func (w *Walker) joinIPv6() bool {
	const offsetAt, idAt, offsetMask, moreFragments = 2, 4, 0xfff8, 0x0001
	header := w.Payload
	offset := int(be16(header[offsetAt:]) & offsetMask)
	last := be16(header[offsetAt:])&moreFragments == 0
	if offset == 0 && last { // an atomic fragment stands alone (RFC 6946 §4)
		return true
	}
	if offset > 0 {
		w.skip(fragmentHeaderSize)
		offset += fragmentHeaderSize
	}
	return w.join(protocolFragment, be32(header[idAt:]), offset, last)
}

// join hands the payload over as a fragment, and reports whether the whole
// datagram has taken its place. gopacket's ip4defrag has no cap on memory and
// rejects a short last fragment.
func (w *Walker) join(protocol uint8, id uint32, offset int, last bool) bool {
	key := datagramKey{network: w.Network, id: id, protocol: protocol}
	key.src, _ = netip.AddrFromSlice(w.Src)
	key.dst, _ = netip.AddrFromSlice(w.Dst)
	piece := fragment.Piece{Offset: offset, Data: w.Payload, Missing: w.Missing, Last: last, Time: w.time, Frame: w.frame}
	w.joiner.Memory = fragmentMemory
	whole, frames := w.joiner.Add(key, piece)
	if whole == nil {
		return false
	}
	w.Payload = whole
	w.Missing = w.joiner.Missing()
	for _, frame := range frames {
		if frame != w.frame {
			w.Earlier = append(w.Earlier, frame)
		}
	}
	return true
}
