package link

// Network layer protocol identifiers (ISO/IEC TR 9577).
const (
	nlpidInactive = 0x00
	nlpidSNAP     = 0x80
	nlpidCLNP     = 0x81
	nlpidIPv6     = 0x8e
	nlpidIPv4     = 0xcc
	nlpidPPP      = 0xcf
)

// The fixed part of a CLNP header (RFC 994 §7.2).
const (
	clnpVersionAt = 2
	clnpLengthAt  = 5
	clnpFixedSize = 9

	clnpVersion = 1
)

func startsWithCLNP(pdu []byte) bool {
	return pdu[0] == nlpidCLNP && pdu[clnpVersionAt] == clnpVersion
}

func (w *Walker) osi(link framing) Result {
	switch {
	case len(w.Payload) == 0:
		return Damaged
	case w.Payload[0] == nlpidCLNP:
		return w.clnp()
	case w.Payload[0] == nlpidInactive && link == onLAN:
		// With no network header, only the link says who is talking and where the padding starts.
		w.skip(1)
		w.addressByMAC()
		w.Carrier = Inactive
		return Carried
	default:
		return Other
	}
}

// clnp reads only the length and the addresses (RFC 994 §7.3), and leaves the header on the payload.
func (w *Walker) clnp() Result {
	pdu := w.Payload
	if w.take(clnpFixedSize) == nil {
		return Damaged
	}
	dst := w.takeNSAP()
	src := w.takeNSAP()
	if dst == nil || src == nil {
		return Damaged
	}
	w.setAddresses(NSAPAddress, src, dst)
	read := len(pdu) - len(w.Payload)
	w.Payload = pdu
	length := int(be16(pdu[clnpLengthAt:]))
	if length >= read && length < w.size() {
		w.limit(length)
	}
	w.Carrier = CLNP
	return Carried
}

// takeNSAP returns nil for an address that is cut or too long.
func (w *Walker) takeNSAP() []byte {
	length := w.take(1)
	if length == nil || length[0] > MaxAddressSize {
		return nil
	}
	return w.take(int(length[0]))
}

// osiOnIP reads IP protocol 80, bare or after the header of RFC 1070.
func (w *Walker) osiOnIP() Result {
	const headerSize, version = 4, 1
	if len(w.Payload) > 0 && w.Payload[0] == version {
		w.skip(headerSize)
	}
	return w.osi(offLAN)
}

func (w *Walker) ipTransport() Result {
	w.Carrier = IPTransport
	return Carried
}
