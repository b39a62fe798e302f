package reassembly

// Network layer protocol identifiers (ISO/IEC TR 9577).
const (
	nlpidInactive = 0x00
	nlpidSNAP     = 0x80
	nlpidCLNP     = 0x81
	nlpidIPv6     = 0x8e
	nlpidIPv4     = 0xcc
	nlpidPPP      = 0xcf
)

const (
	clnpVersion   = 1
	clnpFixedSize = 9
	maxNSAPSize   = 20
)

func (d *Decoder) osi(macs macPair) Result {
	rest := d.rest()
	switch {
	case len(rest) == 0:
		return Damaged
	case rest[0] == nlpidCLNP:
		return d.clnp()
	case rest[0] == nlpidInactive && macs != nil:
		// With no network header, only the link says who is talking and where the padding starts.
		d.skip(1)
		d.found.Dst.set(macAddress, macs[:macSize])
		d.found.Src.set(macAddress, macs[macSize:])
		d.found.Carrier = Inactive
		return Carried
	default:
		return Other
	}
}

// clnp reads only the addresses and the length (RFC 994 §7.2, §7.3), and leaves the header on the payload.
func (d *Decoder) clnp() Result {
	pdu := d.rest()
	if d.take(clnpFixedSize) == nil || !d.nsap(&d.found.Dst) || !d.nsap(&d.found.Src) {
		return Damaged
	}
	read := len(pdu) - len(d.rest())
	d.found.Payload = pdu
	if length := int(be16(pdu[5:])); length >= read && length < d.size() {
		d.limit(length)
	}
	d.found.Carrier = CLNP
	return Carried
}

func (w *walk) nsap(address *Address) bool {
	length := w.take(1)
	if length == nil || length[0] > maxNSAPSize {
		return false
	}
	octets := w.take(int(length[0]))
	address.set(nsapAddress, octets)
	return octets != nil
}
