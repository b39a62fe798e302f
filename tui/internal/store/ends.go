package store

import (
	"encoding/binary"
	"net/netip"

	"github.com/tpktdump/tpktdump/dissect/record"
)

// packedEnds takes a third of the room of a record.Ends, which counts in a scan of a million flows.
type packedEnds struct {
	text     string // for each side: IP address, address as text, port
	serverAt uint16
	tcp      bool
}

func packEnds(ends *record.Ends) packedEnds {
	packed, text := packedEnds{tcp: ends.TCP}, make([]byte, 0, 128)
	for _, end := range ends.Side {
		packed.serverAt = uint16(len(text))
		text = appendSized(text, end.IP.AsSlice())
		text = appendSized(text, end.Address)
		text = binary.BigEndian.AppendUint16(text, end.Port)
	}
	packed.text = string(text)
	return packed
}

// Ends returns the flow's ends; nil for pasted hex.
func (f *Flow) Ends() *record.Ends {
	if f.Pasted() {
		return nil
	}
	u := unpacker{data: []byte(f.ends.text)}
	ends := &record.Ends{Flow: f.Number, TCP: f.ends.tcp}
	for side := range ends.Side {
		end := &ends.Side[side]
		end.IP, _ = netip.AddrFromSlice(u.sized())
		end.Address = u.sized()
		end.Port = binary.BigEndian.Uint16(u.take(2))
	}
	return ends
}

// EndKey returns a string that sorts as one end of the flow does: by address, then by port.
func (f *Flow) EndKey(side record.Side) string {
	if side == record.Client {
		return f.ends.text[:f.ends.serverAt]
	}
	return f.ends.text[f.ends.serverAt:]
}
