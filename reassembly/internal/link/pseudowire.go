package link

// This file reads the tunnels that carry another link across a provider's network.

// mpls steps over a label stack. Nothing names what follows the stack, so that is told by its looks.
func (w *Walker) mpls() Result {
	const (
		labelSize       = 4
		bottomOfStack   = 0x00000100
		controlWordSize = 4 // RFC 4385 §3
	)
	for bottom := false; !bottom; {
		label := w.take(labelSize)
		if label == nil {
			return Damaged
		}
		bottom = be32(label)&bottomOfStack != 0
	}
	if len(w.Payload) < IPv4Size {
		return Damaged
	}
	version := ipVersion(w.Payload)
	switch {
	case w.filledByIP():
		return w.ip()
	case version == 0 && looksLikeEthernet(w.Payload[controlWordSize:]):
		w.skip(controlWordSize)
		return w.tunnel((*Walker).ethernet)
	case looksLikeEthernet(w.Payload):
		return w.tunnel((*Walker).ethernet)
	case version == 4 || version == 6:
		return w.ip()
	default:
		return w.unread(LayerEther, etherMPLS)
	}
}

// l2tp reads a data message on UDP (RFC 2661 §3.1, RFC 3931 §4.1.2.1). Tunnel and
// session ids differ by direction, so they name no network.
func (w *Walker) l2tp() Result {
	const (
		fieldSize   = 2
		isControl   = 0x8000
		hasLength   = 0x4000
		hasSequence = 0x0800
		hasOffset   = 0x0200
		versionMask = 0x000f
	)
	field := w.take(fieldSize)
	if field == nil {
		return Damaged
	}
	flags := be16(field)
	switch {
	case flags&isControl != 0:
		return Other
	case flags&versionMask == 3:
		w.skip(fieldSize) // reserved
		return w.l2tpSession()
	case flags&versionMask != 2:
		return Other
	}
	if flags&hasLength != 0 {
		w.skip(fieldSize)
	}
	w.skip(2 * fieldSize) // the tunnel and the session
	if flags&hasSequence != 0 {
		w.skip(2 * fieldSize)
	}
	if flags&hasOffset != 0 {
		offset := w.take(fieldSize)
		if offset == nil {
			return Damaged
		}
		w.skip(int(be16(offset)))
	}
	return w.ppp()
}

// l2tpSession reads L2TP version 3 from its session id on. Only the two ends know
// the size of the cookie and sublayer after it, so the frame is found by its looks.
func (w *Walker) l2tpSession() Result {
	const controlSession, mostWords = 0, 3
	session := w.take(wordSize)
	if session == nil {
		return Damaged
	}
	if be32(session) == controlSession {
		return w.unreadProtocol(protocolL2TP)
	}
	for range mostWords + 1 {
		switch {
		case looksLikeEthernet(w.Payload):
			return w.ethernet()
		case looksLikeSerial(w.Payload):
			return w.serial()
		case w.filledByIP():
			return w.ip()
		}
		w.skip(wordSize)
	}
	return w.unreadProtocol(protocolL2TP)
}

// looksLikeSerial knows IPv4 in PPP or Cisco HDLC.
func looksLikeSerial(frame []byte) bool {
	const (
		ipOnPPP  = pppAddress<<24 | unnumberedInformation<<16 | pppIPv4
		ipOnHDLC = ciscoUnicast<<24 | EtherIPv4
	)
	return len(frame) >= wordSize && (be32(frame) == ipOnPPP || be32(frame) == ipOnHDLC)
}

// etherIP reads RFC 3378 §2.
func (w *Walker) etherIP() Result {
	const headerSize = 2
	w.skip(headerSize)
	return w.ethernet()
}

// serviceHeader reads the NSH of RFC 8300 §2.2.
func (w *Walker) serviceHeader() Result {
	const lengthAt, lengthMask, protocolAt = 1, 0x3f, 3
	if len(w.Payload) < wordSize {
		return Damaged
	}
	header := w.take(int(w.Payload[lengthAt]&lengthMask) * wordSize)
	if len(header) < wordSize {
		return Damaged
	}
	return w.nextProtocol(header[protocolAt])
}

// nextProtocol goes on with the numbers that NSH and VXLAN-GPE share.
func (w *Walker) nextProtocol(protocol uint8) Result {
	const ipv4, ipv6, ethernet, nsh, mpls = 1, 2, 3, 4, 5
	switch protocol {
	case ipv4, ipv6:
		return w.ip()
	case ethernet:
		return w.ethernet()
	case nsh:
		return w.tunnel((*Walker).serviceHeader)
	case mpls:
		return w.mpls()
	default:
		return Other
	}
}
