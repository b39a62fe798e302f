package traffic

import (
	"encoding/binary"
	"slices"
)

// TPKT wraps its parts in a TPKT of version 3.
func TPKT(parts ...[]byte) []byte { return tpkt(3, parts) }

// TPKT1 wraps its parts in a TPKT of version 1 (RFC 983).
func TPKT1(parts ...[]byte) []byte { return tpkt(1, parts) }

func tpkt(version byte, parts [][]byte) []byte {
	body := slices.Concat(parts...)
	return slices.Concat([]byte{version, 0}, be16(len(body)+4), body)
}

func be16(n int) []byte { return binary.BigEndian.AppendUint16(nil, uint16(n)) }

// Param is a COTP parameter.
func Param(code byte, value ...byte) []byte { return append([]byte{code, byte(len(value))}, value...) }

// TPDU puts the length indicator before the parts of a header.
func TPDU(header ...[]byte) []byte {
	joined := slices.Concat(header...)
	return append([]byte{byte(len(joined))}, joined...)
}

// CR is a connection request; class is the whole class and option octet.
func CR(srcRef int, credit, class byte, params ...[]byte) []byte {
	return TPDU([]byte{0xe0 | credit, 0, 0}, be16(srcRef), []byte{class}, slices.Concat(params...))
}

// CC is a connection confirm.
func CC(dstRef, srcRef int, credit, class byte, params ...[]byte) []byte {
	return TPDU([]byte{0xd0 | credit}, be16(dstRef), be16(srcRef), []byte{class}, slices.Concat(params...))
}

// DR is a disconnect request.
func DR(dstRef, srcRef int, reason byte, params ...[]byte) []byte {
	return TPDU([]byte{0x80}, be16(dstRef), be16(srcRef), []byte{reason}, slices.Concat(params...))
}

// ER is an error report.
func ER(dstRef int, cause byte, params ...[]byte) []byte {
	return TPDU([]byte{0x70}, be16(dstRef), []byte{cause}, slices.Concat(params...))
}

// DT0 is a class 0 DT that ends its TSDU.
func DT0(data []byte) []byte { return append([]byte{2, 0xf0, 0x80}, data...) }

// DialCOTP returns a connection after the TCP handshake and a class 0 CR and
// CC. Send TPKT(DT0(data)) on it.
func (c *Capture) DialCOTP(client, server string, calledTSAP ...byte) Conn {
	conn := c.Dial(client, server)
	params := slices.Concat(Param(0xc1, 1, 0), Param(0xc2, calledTSAP...), Param(0xc0, 10))
	conn.Client.Send(TPKT(CR(1, 0, 0, params)))
	conn.Server.Send(TPKT(CC(1, 2, 0, 0, params)))
	return conn
}
