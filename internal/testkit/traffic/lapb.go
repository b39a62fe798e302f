package traffic

import (
	"encoding/binary"
	"slices"
)

// The unnumbered frames of LAPB, with the P or F bit.
const (
	SABM = 0x3f
	UA   = 0x73
	DM   = 0x1f
	DISC = 0x53
	FRMR = 0x97
)

// Line is an X.25 line as Linux runs it on Ethernet: both ends send to the broadcast address.
type Line struct{ DTE, DCE *LineEnd }

// LineEnd is one end of a Line.
type LineEnd struct {
	// CommandAddress is 0x01 for a DTE and 0x03 for a DCE.
	CommandAddress byte
	// NS is the number of its next I frame.
	NS byte

	capture *Capture
	mac     []byte
	other   *LineEnd
}

// Line returns a line whose link is not yet set up, from 02:00:00:00:00:01 to 02:00:00:00:00:02.
func (c *Capture) Line() Line {
	line := Line{
		DTE: &LineEnd{CommandAddress: 0x01, capture: c, mac: []byte{2, 0, 0, 0, 0, 1}},
		DCE: &LineEnd{CommandAddress: 0x03, capture: c, mac: []byte{2, 0, 0, 0, 0, 2}},
	}
	line.DTE.other = line.DCE
	line.DCE.other = line.DTE
	return line
}

// Start sets the link up, and restarts X.25 on it.
func (l Line) Start() {
	const networkOperational = 0x07
	l.DTE.NS = 0
	l.DCE.NS = 0
	l.DTE.Command(SABM)
	l.DCE.Respond(UA)
	l.DCE.Send(X25Restart(networkOperational))
	l.DTE.Send(X25RestartConfirm())
}

// Command adds a command with that control octet.
func (e *LineEnd) Command(control byte) { e.capture.Add(e.frame(e.CommandAddress, control, nil)) }

// Respond adds a response.
func (e *LineEnd) Respond(control byte, info ...byte) {
	e.capture.Add(e.frame(e.other.CommandAddress, control, info))
}

// Send adds an I frame with the X.25 packet of an XOT PDU, which acknowledges all that the peer has sent.
func (e *LineEnd) Send(pdu []byte) { e.capture.Add(e.Hold(pdu)) }

// Hold sends an I frame but returns it, for Capture.Add to add late, twice or never.
func (e *LineEnd) Hold(pdu []byte) []byte {
	const xotHeaderSize, modulo = 4, 8
	control := e.other.NS<<5 | e.NS<<1
	e.NS = (e.NS + 1) % modulo
	return e.frame(e.CommandAddress, control, pdu[xotHeaderSize:])
}

func (e *LineEnd) frame(address, control byte, info []byte) []byte {
	lapb := slices.Concat([]byte{address, control}, info)
	length := binary.LittleEndian.AppendUint16(nil, uint16(len(lapb)))
	return slices.Concat(Hex("ffffffffffff"), e.mac, Hex("6000"), length, lapb)
}
