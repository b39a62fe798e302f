package link

// The addresses of LAPB (X.25 §2.4.2).
const (
	lapbAddressA = 0x03 // commands of the DCE, and their responses
	lapbAddressB = 0x01 // commands of the DTE, and their responses
)

// The ends of a serial line, which have no addresses.
var (
	localEnd  = []byte("local")
	remoteEnd = []byte("remote")
	dteEnd    = []byte("DTE")
	dceEnd    = []byte("DCE")
)

// addressByDirection names the ends of a line as the machine that captured sees them.
func (w *Walker) addressByDirection(sent bool) {
	if sent {
		w.setAddresses(LineEnd, localEnd, remoteEnd)
	} else {
		w.setAddresses(LineEnd, remoteEnd, localEnd)
	}
}

// lapb ends the walk at a frame whose ends are known.
func (w *Walker) lapb() Result {
	const smallestFrame = 2 // the address and control octets
	if len(w.Payload) < smallestFrame {
		return Damaged
	}
	w.Carrier = LAPB
	return Carried
}

// lapbOnEthernet reads the framing of Linux's lapbether: a little-endian length, then the frame.
func (w *Walker) lapbOnEthernet() Result {
	const lengthSize = 2
	length := w.take(lengthSize)
	if length == nil {
		return Damaged
	}
	// DEC's own protocols share the EtherType.
	if int(le16(length)) > w.size() {
		return w.unread(LayerEther, etherLAPB)
	}
	w.limit(int(le16(length)))
	w.addressByMAC()
	return w.lapb()
}

func (w *Walker) directedLAPB() Result {
	direction := w.take(1)
	if direction == nil {
		return Damaged
	}
	w.addressByDirection(direction[0] != 0)
	return w.lapb()
}

// undirectedLAPB tells the sender by the address, and by whether the frame is a command.
func (w *Walker) undirectedLAPB() Result {
	address, control := w.Payload[0], w.Payload[1]
	if isLAPBCommand(control) == (address == lapbAddressB) {
		w.setAddresses(LineEnd, dteEnd, dceEnd)
	} else {
		w.setAddresses(LineEnd, dceEnd, dteEnd)
	}
	return w.lapb()
}

// isLAPBCommand follows X.25 §2.3.4. A supervisory frame can be either, but is mostly a response.
func isLAPBCommand(control byte) bool {
	const pollFinal, sabm, sabme, disc = 0x10, 0x2f, 0x6f, 0x43
	switch control &^ pollFinal {
	case sabm, sabme, disc:
		return true
	default:
		return isInformationFrame(control)
	}
}

func isInformationFrame(control byte) bool { return control&1 == 0 }

// sita reads the header of SITA's serial capture devices.
func (w *Walker) sita() Result {
	const (
		headerSize = 5
		errorsAt   = 2
		protocolAt = 4
		received   = 0x01

		protocolLAPB       = 0x01
		protocolEthernet   = 0x02
		protocolPPP        = 0x07
		protocolFrameRelay = 0x12
	)
	header := w.take(headerSize)
	if header == nil {
		return Damaged
	}
	sent := header[0]&received == 0
	if !sent && be16(header[errorsAt:]) != 0 { // the receiver dropped it too
		return Damaged
	}
	switch header[protocolAt] {
	case protocolLAPB:
		w.addressByDirection(sent)
		return w.lapb()
	case protocolEthernet:
		return w.ethernet()
	case protocolPPP:
		return w.serial()
	case protocolFrameRelay:
		return w.frameRelay()
	default:
		return w.unread(LayerLink, uint16(sita))
	}
}

// x25Device reads what Linux hands to an X.25 interface: an octet that tells data from link events, then the packet.
func (w *Walker) x25Device(sent bool) Result {
	const interfaceData = 0
	kind := w.take(1)
	if kind == nil {
		return Damaged
	}
	if kind[0] != interfaceData {
		return Other
	}
	w.addressByDirection(sent)
	w.Carrier = X25
	return Carried
}

// x25OnLLC reads X.25 on LLC type 2 (ISO 8881), which Cisco calls CMNS.
func (w *Walker) x25OnLLC() Result {
	const headerSize, controlAt = 4, 2
	header := w.take(headerSize)
	if header == nil || !isInformationFrame(header[controlAt]) {
		return Other
	}
	sendNumber := header[controlAt] >> 1
	w.Seq = uint32(sendNumber) + 1
	w.addressByMAC()
	w.Carrier = X25
	return Carried
}
