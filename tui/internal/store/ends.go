package store

import (
	"encoding/binary"
	"net/netip"

	"github.com/tpktdump/tpktdump/dissect/record"
)

// packedEnds takes a third of the room of a record.Ends, which counts in a scan of many addresses.
type packedEnds struct {
	text     string // for each side: IP address, address as text, port, MAC address
	serverAt uint16
	vlan     uint16
	tcp      bool
}

const portSize = 2

func packEnds(ends *record.Ends) packedEnds {
	var room [128]byte
	text := appendEnd(room[:0], &ends.Side[record.Client])
	serverAt := len(text)
	text = appendEnd(text, &ends.Side[record.Server])
	return packedEnds{text: string(text), serverAt: uint16(serverAt), vlan: ends.VLAN, tcp: ends.TCP}
}

func appendEnd(text []byte, end *record.Endpoint) []byte {
	text = appendSized(text, end.IP.AsSlice())
	text = appendSized(text, end.Address)
	text = binary.BigEndian.AppendUint16(text, end.Port)
	return append(text, end.MAC[:]...)
}

// Ends returns the flow's ends; nil for pasted hex.
func (f *Flow) Ends() *record.Ends {
	if f.Pasted() {
		return nil
	}
	u := unpacker{data: []byte(f.ends.text)}
	ends := &record.Ends{Flow: f.Number, TCP: f.ends.tcp, VLAN: f.ends.vlan}
	for side := range ends.Side {
		end := &ends.Side[side]
		end.IP, _ = netip.AddrFromSlice(u.sized()) // an NSAP or a MAC address has none
		end.Address = u.sized()
		end.Port = binary.BigEndian.Uint16(u.take(portSize))
		copy(end.MAC[:], u.take(len(end.MAC)))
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

// serverKey is the server's EndKey without its port and its MAC address.
func (f *Flow) serverKey() string {
	key := f.EndKey(record.Server)
	return key[:max(len(key)-portSize-len(record.Endpoint{}.MAC), 0)]
}
