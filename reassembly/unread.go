package reassembly

import (
	"fmt"

	"github.com/tpktdump/tpktdump/reassembly/internal/link"
)

// Layer says which list a protocol's number comes from.
type Layer uint8

// The layers.
const (
	LayerLink  Layer = iota + 1 // link types
	LayerEther                  // EtherTypes
	LayerPPP                    // PPP protocols
	LayerIP                     // IP protocols
)

// Unread is the innermost protocol of a frame that a Decoder did not hand on. It
// is zero for what has no such number, like spanning tree. It can be a map key.
type Unread struct {
	Layer  Layer
	Number uint16
	// Encrypted is set if the protocol hid what it carried.
	Encrypted bool
}

// String gives the number, and the name of a common protocol: "GOOSE (EtherType 0x88b8)".
func (u Unread) String() string {
	var number string
	switch u.Layer {
	case LayerLink:
		number = fmt.Sprintf("link type %d", u.Number)
	case LayerEther:
		number = fmt.Sprintf("EtherType 0x%04x", u.Number)
	case LayerPPP:
		number = fmt.Sprintf("PPP protocol 0x%04x", u.Number)
	case LayerIP:
		number = fmt.Sprintf("IP protocol %d", u.Number)
	default:
		return "other link protocols"
	}
	name := link.Unread{Layer: link.Layer(u.Layer), Number: u.Number}.Name()
	switch {
	case name == "":
		return number
	case u.Encrypted:
		return fmt.Sprintf("encrypted %s (%s)", name, number)
	default:
		return fmt.Sprintf("%s (%s)", name, number)
	}
}
