package pdu

import "github.com/tpktdump/tpktdump/dissect/internal/payload/ber"

// The members of an initiate request and its response (ISO 9506-2 §8.2).
const (
	localDetailTag        = ber.Context + 0
	outstandingCallingTag = ber.Context + 1
	outstandingCalledTag  = ber.Context + 2
	nestingLevelTag       = ber.Context + 3
	detailTag             = ber.Context + 4
	versionTag            = ber.Context + 0 // in the detail
)

// Initiate holds the contents of the numbers in an initiate request or response; nil for one that is missing.
type Initiate struct {
	MaxSize            []byte
	OutstandingCalling []byte
	OutstandingCalled  []byte
	Nesting            []byte
	Version            []byte
}

// Initiate reads an initiate request or response, up to any damage.
func (m *PDU) Initiate() Initiate {
	var p ber.Parser
	var numbers Initiate
	for _, member := range p.Each(m.Content) {
		if p.Damaged {
			break
		}
		switch member.Tag {
		case localDetailTag:
			numbers.MaxSize = member.Content
		case outstandingCallingTag:
			numbers.OutstandingCalling = member.Content
		case outstandingCalledTag:
			numbers.OutstandingCalled = member.Content
		case nestingLevelTag:
			numbers.Nesting = member.Content
		case detailTag:
			numbers.Version = p.Find(member.Content, versionTag)
		}
	}
	return numbers
}

// Limits is what one end proposes or agrees to. A number that it does not give is 0.
type Limits struct {
	MaxSize            uint32
	OutstandingCalling uint16
	OutstandingCalled  uint16
	Nesting            uint16
	Version            uint16
}

// Limits returns the numbers.
func (i Initiate) Limits() Limits {
	small := func(content []byte) uint16 { return uint16(max(ber.Code(content), 0)) }
	maxSize, _ := ber.Uint(i.MaxSize)
	return Limits{
		MaxSize:            maxSize,
		OutstandingCalling: small(i.OutstandingCalling),
		OutstandingCalled:  small(i.OutstandingCalled),
		Nesting:            small(i.Nesting),
		Version:            small(i.Version),
	}
}
