package link

import "github.com/google/gopacket"

// The layout of a TCP header.
const (
	TCPSrcPortAt = 0
	TCPDstPortAt = 2
	TCPSeqAt     = 4
	TCPAckAt     = 8
	tcpOffsetAt  = 12
	TCPFlagsAt   = 13
	TCPWindowAt  = 14
	TCPSize      = 20
)

// TCPHeaderSize returns the size of a header with its options.
func TCPHeaderSize(header []byte) int { return int(header[tcpOffsetAt]>>4) * wordSize }

func (w *Walker) tcp() Result {
	const offsetWithoutOptions = TCPSize / wordSize << 4
	if len(w.Payload) < TCPSize {
		return Damaged
	}
	headerSize := TCPHeaderSize(w.Payload)
	dataSize := w.size() - headerSize
	if headerSize < TCPSize || dataSize < 0 {
		return Damaged
	}
	// gopacket fails on options that are bad or cut, although the segment is
	// good, so it gets a header without them.
	bare := w.headers.bareTCP[:]
	copy(bare, w.Payload)
	bare[tcpOffsetAt] = offsetWithoutOptions
	tcp := &w.headers.tcp
	if tcp.DecodeFromBytes(bare, gopacket.NilDecodeFeedback) != nil {
		return Damaged
	}
	w.Carrier = TCP
	w.SrcPort = uint16(tcp.SrcPort)
	w.DstPort = uint16(tcp.DstPort)
	w.Seq = tcp.Seq
	w.Ack = tcp.Ack
	w.Window = tcp.Window
	w.Flags = bare[TCPFlagsAt]
	w.Options = w.Payload[TCPSize:min(headerSize, len(w.Payload))]
	w.skip(headerSize)
	w.limit(dataSize)
	return Carried
}

// TCPOptions holds what the options of a segment tell. What is absent is zero.
type TCPOptions struct {
	// Timestamp is the sender's clock (RFC 7323 §3).
	Timestamp uint32
	MSS       uint16
	// WindowShift scales the sender's later windows (RFC 7323 §2).
	WindowShift uint8
}

// ReadTCPOptions reads up to the first option that is bad or cut.
func ReadTCPOptions(options []byte) (found TCPOptions) {
	const (
		kindEnd       = 0
		kindPadding   = 1
		kindMSS       = 2
		kindScale     = 3
		kindTimestamp = 8
		valueAt       = 2
	)
	for len(options) > valueAt && options[0] != kindEnd {
		kind, size := options[0], int(options[1])
		if kind == kindPadding {
			options = options[1:]
			continue
		}
		if size < valueAt || size > len(options) {
			break
		}
		value := options[valueAt:size]
		switch {
		case kind == kindTimestamp && len(value) == 8:
			found.Timestamp = be32(value)
		case kind == kindMSS && len(value) == 2:
			found.MSS = be16(value)
		case kind == kindScale && len(value) == 1:
			found.WindowShift = value[0]
		}
		options = options[size:]
	}
	return found
}
