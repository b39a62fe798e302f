// Package s7 decodes S7comm, the protocol of Siemens S7-300 and S7-400
// controllers, which the S7-1200 and S7-1500 speak for PUT and GET.
// Siemens publishes no specification.
package s7

import "encoding/binary"

// protocolID is the first octet of every PDU.
const protocolID = 0x32

// The kinds of PDU (ROSCTR).
const (
	job      = 1
	ack      = 2
	ackData  = 3
	userData = 7
)

// The header.
const (
	kindOffset       = 1
	reservedOffset   = 2
	refOffset        = 4
	paramsSizeOffset = 6
	dataSizeOffset   = 8
	jobHeaderSize    = 10
	// An ack has an error class and an error code after that.
	headerErrorOffset = 10
	ackHeaderSize     = 12
)

// The parameters of user data.
const (
	groupOffset       = 5 // with the role in the top two bits
	subfunctionOffset = 6
	sequenceOffset    = 7
	shortParamsSize   = 8
	// Answers, and requests for the next part of one, have more.
	partRefOffset     = 8
	moreOffset        = 9
	paramsErrorOffset = 10
	longParamsSize    = 12

	roleShift = 6
	groupMask = 0x3f
)

// role is a PDU's part in an exchange, as user data codes it.
type role uint8

const (
	push role = iota
	request
	answer
)

// pdu is a PDU cut into its three parts, each as far as it is there.
type pdu struct {
	header, params, data []byte
}

func be16(octets []byte) int { return int(binary.BigEndian.Uint16(octets)) }

// cut returns the first n octets, or all if there are fewer, and the rest.
func cut(octets []byte, n int) (head, rest []byte) {
	n = min(n, len(octets))
	return octets[:n], octets[n:]
}

// parse fails if the TSDU does not start with a whole header.
func (p *pdu) parse(tsdu []byte) bool {
	if len(tsdu) < jobHeaderSize || tsdu[0] != protocolID {
		return false
	}
	paramsSize := be16(tsdu[paramsSizeOffset:])
	headerSize := jobHeaderSize
	switch tsdu[kindOffset] {
	case job, userData:
		if paramsSize == 0 {
			return false
		}
	case ack, ackData:
		headerSize = ackHeaderSize
	default:
		return false
	}
	if len(tsdu) < headerSize {
		return false
	}
	p.header = tsdu[:headerSize]
	params, rest := cut(tsdu[headerSize:], paramsSize)
	p.params = params
	p.data, _ = cut(rest, be16(tsdu[dataSizeOffset:]))
	return true
}

// recognize reports whether a TSDU, or with partial its start, is surely S7comm.
func recognize(tsdu []byte, partial bool) bool {
	var p pdu
	if !p.parse(tsdu) {
		return false
	}
	if partial && len(tsdu) < p.size() {
		return be16(p.header[reservedOffset:]) == 0
	}
	return len(tsdu) == p.size()
}

func (p *pdu) kind() byte { return p.header[kindOffset] }
func (p *pdu) ref() int   { return be16(p.header[refOffset:]) }

// size returns the length of the whole PDU, as its header gives it.
func (p *pdu) size() int {
	return len(p.header) + be16(p.header[paramsSizeOffset:]) + be16(p.header[dataSizeOffset:])
}

func (p *pdu) role() role {
	switch {
	case p.kind() == job:
		return request
	case p.kind() != userData:
		return answer
	case len(p.params) < shortParamsSize:
		return push
	default:
		return role(p.params[groupOffset] >> roleShift)
	}
}

// service returns what the PDU itself says that it is about.
func (p *pdu) service() service {
	switch {
	case p.kind() != userData && len(p.params) > 0:
		return service(p.params[0])
	case p.kind() == userData && len(p.params) >= shortParamsSize:
		return userService(p.params[groupOffset]&groupMask, p.params[subfunctionOffset])
	default:
		return unknownService
	}
}

func (p *pdu) hasLongUserParams() bool {
	return p.kind() == userData && len(p.params) >= longParamsSize
}

// errorOctets returns the error class and code, if the PDU has them.
func (p *pdu) errorOctets() []byte {
	switch {
	case len(p.header) == ackHeaderSize:
		return p.header[headerErrorOffset:]
	case p.hasLongUserParams():
		return p.params[paramsErrorOffset:longParamsSize]
	default:
		return nil
	}
}

// errorCode returns the error class and code as one number; 0 means no error.
func (p *pdu) errorCode() int {
	octets := p.errorOctets()
	if octets == nil {
		return 0
	}
	return be16(octets)
}

// isPart reports whether user data is one of several parts.
func (p *pdu) isPart() bool { return p.hasLongUserParams() && p.params[partRefOffset] != 0 }

// moreFollows reports whether user data has a further part.
func (p *pdu) moreFollows() bool { return p.hasLongUserParams() && p.params[moreOffset] != 0 }

// content returns the data of a PDU that holds one value, such as user data
// or a part of a block, less the value's header.
func (p *pdu) content() []byte {
	if len(p.data) < valueHeaderSize {
		return nil
	}
	return p.data[valueHeaderSize:]
}

// userContent is content for user data, which has none unless its return code is success.
func (p *pdu) userContent() []byte {
	if len(p.data) == 0 || p.data[0] != success {
		return nil
	}
	return p.content()
}
