package link

// Protocol types that only GRE uses.
const (
	greOSI     = 0x00fe
	greERSPAN3 = 0x22eb
	greEoIP    = 0x6400 // MikroTik's Ethernet over IP
	greWCCP    = 0x883e
	greERSPAN  = 0x88be
)

// gre reads RFC 2784 and RFC 2890, and PPTP's version 1 (RFC 2637 §4.1).
func (w *Walker) gre() Result {
	const (
		headerSize  = 4
		typeAt      = 2
		hasChecksum = 0x8000
		hasRouting  = 0x4000
		hasKey      = 0x2000
		hasSequence = 0x1000
		hasAck      = 0x0080
		versionMask = 0x0007
	)
	header := w.take(headerSize)
	if header == nil {
		return Damaged
	}
	flags := be16(header)
	version := flags & versionMask
	if flags&hasRouting != 0 || version > 1 {
		return w.unreadProtocol(protocolGRE)
	}
	var key uint32
	for _, flag := range [...]uint16{hasChecksum, hasKey, hasSequence, hasAck} {
		if flags&flag == 0 {
			continue
		}
		word := w.take(wordSize)
		if word == nil {
			return Damaged
		}
		if flag == hasKey && version == 0 { // version 1 keeps a length there
			key = be32(word)
		}
	}
	if w.size() == 0 { // a keep-alive or an acknowledgement
		return w.unreadProtocol(protocolGRE)
	}
	kind := be16(header[typeAt:])
	switch {
	case kind == greERSPAN && flags&hasSequence == 0: // type I has no header
		return w.ethernet()
	case kind == greERSPAN:
		return w.erspan2()
	case kind == greERSPAN3:
		return w.erspan3()
	case kind == greEoIP:
		return w.ethernet()
	case kind == greWCCP:
		return w.wccp()
	}
	w.enterNetwork(key)
	return w.protocolType(kind)
}

// protocolType goes on with an EtherType in a field that never holds a length.
func (w *Walker) protocolType(kind uint16) Result {
	switch {
	case kind == greOSI:
		return w.osi(offLAN)
	case kind < firstEtherType:
		return Other
	default:
		return w.etherType(kind, offLAN)
	}
}

// wccp steps over the redirect header that only version 2 has.
func (w *Walker) wccp() Result {
	if !w.filledByIP() {
		w.skip(wordSize)
	}
	return w.ip()
}

func (w *Walker) erspan2() Result {
	const headerSize = 8
	header := w.take(headerSize)
	if header == nil {
		return Damaged
	}
	return w.mirroredEthernet(header)
}

func (w *Walker) erspan3() Result {
	const (
		headerSize    = 12
		flagsAt       = 10
		hasSubheader  = 0x0001
		subheaderSize = 8
		typeShift     = 10
		typeMask      = 0x1f
		typeEthernet  = 0
		typeIP        = 2
	)
	header := w.take(headerSize)
	if header == nil {
		return Damaged
	}
	flags := be16(header[flagsAt:])
	if flags&hasSubheader != 0 {
		w.skip(subheaderSize)
	}
	switch flags >> typeShift & typeMask {
	case typeEthernet:
		return w.mirroredEthernet(header)
	case typeIP:
		return w.ip()
	default:
		return w.unread(LayerEther, greERSPAN3)
	}
}

// mirroredEthernet reads the frame after an ERSPAN header, which names the VLAN of a frame that has no tag.
func (w *Walker) mirroredEthernet(erspan []byte) Result {
	untagged := len(w.Payload) >= EthernetSize && be16(w.Payload[EtherTypeAt:]) != EtherVLAN
	if untagged {
		w.enterNetwork(uint32(be16(erspan) & VLANMask))
	}
	return w.ethernet()
}
