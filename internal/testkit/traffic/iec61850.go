package traffic

import (
	"encoding/binary"
	"math"
	"math/big"
	"slices"
	"time"
)

// MMSBool is a boolean value.
func MMSBool(set bool) []byte {
	if set {
		return BER(0x83, []byte{1})
	}
	return BER(0x83, []byte{0})
}

// MMSBits is a bit string, written as its digits.
func MMSBits(digits string) []byte {
	content := make([]byte, 1+(len(digits)+7)/8)
	content[0] = byte(-len(digits) & 7)
	for i := range len(digits) {
		content[1+i/8] |= (digits[i] - '0') << (7 - i%8)
	}
	return BER(0x84, content)
}

// MMSInteger is a signed number.
func MMSInteger(n int) []byte {
	size := big.NewInt(int64(max(n, ^n))).BitLen()/8 + 1
	return BER(0x85, binary.BigEndian.AppendUint64(nil, uint64(n))[8-size:])
}

// MMSUnsigned is an unsigned number.
func MMSUnsigned(n int) []byte { return BERInt(0x86, n) }

// MMSFloat is a floating-point number of 32 bits.
func MMSFloat(x float32) []byte {
	const exponentWidth = 8
	return BER(0x87, binary.BigEndian.AppendUint32([]byte{exponentWidth}, math.Float32bits(x)))
}

// MMSOctets is an octet string.
func MMSOctets(octets ...byte) []byte { return BER(0x89, octets) }

// MMSText is a visible string.
func MMSText(text string) []byte { return BER(0x8a, []byte(text)) }

// MMSStamp is a time stamp, with the octet that gives the quality of the clock.
func MMSStamp(at time.Time, clockQuality byte) []byte {
	fraction := uint32(int64(at.Nanosecond()) << 24 / int64(time.Second))
	content := binary.BigEndian.AppendUint32(nil, uint32(at.Unix()))
	return BER(0x91, binary.BigEndian.AppendUint32(content, fraction<<8|uint32(clockQuality)))
}

// MMSEntryTime is a binary time with a date.
func MMSEntryTime(at time.Time) []byte {
	const day = 24 * time.Hour
	since := at.Sub(time.Date(1984, time.January, 1, 0, 0, 0, 0, time.UTC))
	return BER(0x8c, binary.BigEndian.AppendUint32(nil, uint32(since%day/time.Millisecond)), be16(int(since/day)))
}

// MMSStructure is a structure of values.
func MMSStructure(components ...[]byte) []byte { return BER(0xa2, components...) }

// MMSArray is an array of values.
func MMSArray(elements ...[]byte) []byte { return BER(0xa1, elements...) }

// MMSListName stands for a data set where MMSVariables may.
func MMSListName(name string) []byte { return BER(0xa1, MMSName(name)) }

// MMSInformation is an information report.
func MMSInformation(variables []byte, values ...[]byte) []byte {
	return BER(0xa3, BER(0xa0, variables, BER(0xa0, values...)))
}

// MMSWritten is the result for a variable that was written.
func MMSWritten() []byte { return BER(0x81) }

// MMSWriteResponse answers a write, with MMSWritten or an MMSFailure for each variable.
func MMSWriteResponse(id int, results ...[]byte) []byte {
	return MMSResponse(id, BER(0xa5, results...))
}

// GoodQuality is the digits of a quality with no flag set.
const GoodQuality = "0000000000000"

// Report is a report of IEC 61850. Each optional field is a value, or nil to leave it out.
type Report struct {
	ID                                                   string
	Sequence, Time, DataSet, Overflow, EntryID, Revision []byte
	Segment, MoreSegments                                []byte
	// Included has a digit for each member of the data set.
	Included                    string
	References, Values, Reasons [][]byte
}

// PDU returns the report, with the options that announce its fields.
func (r Report) PDU() []byte {
	references := slices.Concat(r.References...)
	reasons := slices.Concat(r.Reasons...)
	options := []byte("0000000000")
	for bit, field := range [][]byte{1: r.Sequence, r.Time, reasons, r.DataSet, references, r.Overflow, r.EntryID, r.Revision, r.Segment} {
		if len(field) > 0 {
			options[bit] = '1'
		}
	}
	return MMSInformation(MMSListName("RPT"), MMSText(r.ID), MMSBits(string(options)),
		r.Sequence, r.Time, r.DataSet, r.Overflow, r.EntryID, r.Revision, r.Segment, r.MoreSegments,
		MMSBits(r.Included), references, slices.Concat(r.Values...), reasons)
}

func stationOrigin() []byte {
	const stationControl = 2
	return MMSStructure(MMSInteger(stationControl), MMSOctets(1))
}

// Command is the value of an Oper or an SBOw, which asks for the interlocking check.
func Command(value []byte, at time.Time) []byte {
	return MMSStructure(value, stationOrigin(), MMSUnsigned(1), MMSStamp(at, 0), MMSBool(false), MMSBits("01"))
}

// ControlError says why a write to a variable failed. With the command it is a negative CommandTermination.
func ControlError(variable string, addCause int, command []byte) []byte {
	reason := MMSStructure(MMSText(variable), MMSInteger(0), stationOrigin(), MMSUnsigned(1), MMSInteger(addCause))
	if command == nil {
		return MMSInformation(MMSVariables("LastApplError"), reason)
	}
	return MMSInformation(MMSVariables("LastApplError", variable), reason, command)
}

// Association is a connection that carries MMS.
type Association struct {
	Conn
	id int
}

// DialMMS connects, and opens an association with the limits of MMSInitiate.
func (c *Capture) DialMMS(client, server string) *Association {
	a := &Association{Conn: c.DialCOTP(client, server, 0, 1)}
	a.Client.SendTSDU(OSIConnect(MMSContext, "", MMSInitiate(false)))
	a.Server.SendTSDU(OSIAccept(MMSContext, MMSInitiate(true)))
	return a
}

// SendTSDU sends a TSDU in DTs of the size that DialCOTP agrees on.
func (p *Peer) SendTSDU(tsdu []byte) {
	const room = 1024 - 3
	for ; len(tsdu) > room; tsdu = tsdu[room:] {
		p.Send(TPKT(Hex("02f000"), tsdu[:room]))
	}
	p.Send(TPKT(DT0(tsdu)))
}

// NextID returns an invoke id that has not been used.
func (a *Association) NextID() int {
	a.id++
	return a.id
}

// Ask sends a PDU from the client.
func (a *Association) Ask(pdu []byte) { a.Client.SendTSDU(OSIData(pdu)) }

// Tell sends a PDU from the server.
func (a *Association) Tell(pdu []byte) { a.Server.SendTSDU(OSIData(pdu)) }

// Call adds the request of a service and its response.
func (a *Association) Call(request, response []byte) {
	id := a.NextID()
	a.Ask(MMSRequest(id, request))
	a.Tell(MMSResponse(id, response))
}

// Read adds the read of a variable, and its result.
func (a *Association) Read(name string, result []byte) {
	id := a.NextID()
	a.Ask(MMSRead(id, name))
	a.Tell(MMSReadResponse(id, result))
}

// Write adds the write of a variable, then any PDUs that the server sends first, and then the result.
func (a *Association) Write(name string, value, result []byte, first ...[]byte) {
	id := a.NextID()
	a.Ask(MMSWrite(id, name, value))
	for _, pdu := range first {
		a.Tell(pdu)
	}
	a.Tell(MMSWriteResponse(id, result))
}

// Conclude ends the association and the connection in good order.
func (a *Association) Conclude() {
	a.Ask(BER(0x8b))
	a.Tell(BER(0x8c))
	a.Client.Close()
}
