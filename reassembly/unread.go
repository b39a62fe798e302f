package reassembly

import "github.com/tpktdump/tpktdump/reassembly/internal/link"

// Unread is the innermost protocol of a frame that a Decoder did not hand on. It can be a map key.
type Unread struct {
	// Link is set for the result UnknownLink, and EtherType if the protocol has one.
	Link      LinkType
	EtherType uint16
	// Encrypted is set if the protocol hid what it carried.
	Encrypted bool

	protocol link.Unread
}

// String gives the number, and the name of a common protocol: "GOOSE (EtherType 0x88b8)".
func (u Unread) String() string { return u.protocol.String() }

// Unread names what the last frame carried, if its result was Other or UnknownLink.
func (d *Decoder) Unread() Unread {
	protocol := d.walker.Unread
	unread := Unread{Encrypted: protocol.Encrypted, protocol: protocol}
	switch protocol.Layer {
	case link.LayerLink:
		unread.Link = LinkType(protocol.Number)
	case link.LayerEther:
		unread.EtherType = protocol.Number
	default:
	}
	return unread
}
