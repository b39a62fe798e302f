// Package s7 decodes S7comm, the protocol of Siemens S7-300 and S7-400
// controllers, which the S7-1200 and S7-1500 speak for PUT and GET.
// Siemens publishes no specification.
package s7

import "encoding/binary"

// ProtocolID is the first octet of every PDU.
const ProtocolID = 0x32

// The kinds of PDU (ROSCTR).
const (
	job      = 1
	ack      = 2
	ackData  = 3
	userData = 7
)

// The functions of a job.
const (
	read            = 0x04
	write           = 0x05
	requestDownload = 0x1a
	downloadBlock   = 0x1b
	downloadEnded   = 0x1c
	startUpload     = 0x1d
	upload          = 0x1e
	endUpload       = 0x1f
	control         = 0x28
	stop            = 0x29
	setUp           = 0xf0
)

// role is a PDU's part in an exchange, as user data codes it.
type role uint8

const (
	push role = iota
	request
	answer
)

// Sizes of the header, and of the parameters of user data.
const (
	jobHeaderSize       = 10
	ackHeaderSize       = 12
	userParamsSize      = 8
	userErrorParamsSize = 12
)

// pdu is a PDU cut into its three parts, each as far as it is there.
type pdu struct {
	header, params, data []byte
	// excess is how much longer the TSDU is than the header says; negative if it is shorter.
	excess int
}

func be16(octets []byte) int { return int(binary.BigEndian.Uint16(octets)) }

// split fails if the TSDU does not start with a whole header.
func (p *pdu) split(tsdu []byte) bool {
	if len(tsdu) < jobHeaderSize || tsdu[0] != ProtocolID {
		return false
	}
	size, paramsSize, dataSize := jobHeaderSize, be16(tsdu[6:]), be16(tsdu[8:])
	switch tsdu[1] {
	case job, userData:
		if paramsSize == 0 {
			return false
		}
	case ack, ackData:
		if size = ackHeaderSize; len(tsdu) < size {
			return false
		}
	default:
		return false
	}
	p.excess = len(tsdu) - size - paramsSize - dataSize
	p.header, tsdu = tsdu[:size], tsdu[size:]
	p.params, tsdu = cut(tsdu, paramsSize)
	p.data, _ = cut(tsdu, dataSize)
	return true
}

// cut returns the first n octets, or all if there are fewer, and the rest.
func cut(octets []byte, n int) (head, rest []byte) {
	n = min(n, len(octets))
	return octets[:n], octets[n:]
}

// Recognize reports whether a TSDU, or with partial its start, is surely S7comm.
func Recognize(tsdu []byte, partial bool) bool {
	var p pdu
	return p.split(tsdu) && (p.excess == 0 || partial && p.excess < 0 && be16(p.header[2:]) == 0)
}

func (p *pdu) kind() byte { return p.header[1] }
func (p *pdu) ref() int   { return be16(p.header[4:]) }

// errorCode returns the error class and code as one number; 0 means no error.
func (p *pdu) errorCode() int {
	switch {
	case len(p.header) == ackHeaderSize:
		return be16(p.header[10:])
	case p.kind() == userData && len(p.params) >= userErrorParamsSize:
		return be16(p.params[10:])
	}
	return 0
}

// fragmented reports whether user data is one of several parts.
func (p *pdu) fragmented() bool { return len(p.params) >= userErrorParamsSize && p.params[8] != 0 }

// A service is the function of a job or, above userService, the group and subfunction of user data.
const userService = 1 << 12

func serviceOf(group, subfunction byte) int { return userService | int(group)<<8 | int(subfunction) }

// itemList returns the number of items in the parameters of a read or write, and what follows it.
func itemList(params []byte) (count int, specs []byte) {
	if len(params) < 2 {
		return 0, nil
	}
	return int(params[1]), params[2:]
}

// fileName returns the name, such as _0A00001P, in the parameters of a download or upload job.
func fileName(params []byte) []byte {
	const offset = 8
	return counted(params, offset)
}

// counted returns the string whose length octet is at offset, or nil if it is not all there.
func counted(octets []byte, offset int) []byte {
	if offset >= len(octets) || offset+1+int(octets[offset]) > len(octets) {
		return nil
	}
	return octets[offset+1:][:octets[offset]]
}

// program returns the service that a control or stop job invokes, and its argument.
func program(params []byte) (name, argument []byte) {
	const stopNameOffset, argumentOffset = 6, 10
	if len(params) > 0 && params[0] == stop {
		return counted(params, stopNameOffset), nil
	}
	if len(params) < argumentOffset {
		return nil, nil
	}
	argument, rest := cut(params[argumentOffset:], be16(params[argumentOffset-2:]))
	return counted(rest, 0), argument
}

// userPayload returns the data of a user-data PDU, less its return code, type and length.
func userPayload(data []byte) []byte {
	if len(data) < valueHeaderSize || data[0] != success {
		return nil
	}
	return data[valueHeaderSize:]
}
