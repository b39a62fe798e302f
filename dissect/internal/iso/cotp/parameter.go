package cotp

import "iter"

// Parameter codes (RFC 905 §13.3.4 and later editions of ISO 8073).
const (
	atnChecksumCode   = 0x08 // ICAO's 32-bit checksum
	ackTimeCode       = 0x85
	errorRateCode     = 0x86
	priorityCode      = 0x87
	transitDelayCode  = 0x88
	throughputCode    = 0x89
	subsequenceCode   = 0x8a
	reassignmentCode  = 0x8b
	confirmationCode  = 0x8c
	selectiveAckCode  = 0x8f
	sizeCode          = 0xc0
	callingTSAPCode   = 0xc1 // in an ER, the TPDU that was rejected
	calledTSAPCode    = 0xc2
	checksumCode      = 0xc3
	versionCode       = 0xc4
	protectionCode    = 0xc5
	optionsCode       = 0xc6
	alternativesCode  = 0xc7
	informationCode   = 0xe0
	preferredSizeCode = 0xf0
	inactivityCode    = 0xf2
)

// Bits of the additional option selection.
const (
	expeditedBit        = 0x01
	noChecksumBit       = 0x02
	receiptBit          = 0x04
	networkExpeditedBit = 0x08
	selectiveAckBit     = 0x10
	requestAckBit       = 0x20
	nonBlockingBit      = 0x40
)

const (
	highestClass      = 4
	preferredSizeUnit = 128
	// RFC 905 stops at 2^13, but peers on TCP go on to what a TPKT can hold.
	minSizeCode, maxSizeCode = 7, 16
)

// parameterRule names a parameter and says what values it can have.
type parameterRule struct {
	name  string
	legal func(value []byte) bool
}

func sized(octets int) func([]byte) bool {
	return func(value []byte) bool { return len(value) == octets }
}

func anything([]byte) bool { return true }

var parameterRules = [256]parameterRule{
	atnChecksumCode:  {"ATN checksum", sized(4)},
	ackTimeCode:      {"acknowledge time", sized(2)},
	errorRateCode:    {"residual error rate", sized(3)},
	priorityCode:     {"priority", sized(2)},
	transitDelayCode: {"transit delay", sized(8)},
	throughputCode:   {"throughput", func(v []byte) bool { return len(v) == 12 || len(v) == 24 }},
	subsequenceCode:  {"subsequence number", sized(2)},
	reassignmentCode: {"reassignment time", sized(2)},
	confirmationCode: {"flow control confirmation", sized(8)},
	selectiveAckCode: {"selective acknowledgement", func(v []byte) bool { return len(v) > 0 && len(v)%2 == 0 }},
	sizeCode:         {"TPDU size", func(v []byte) bool { return len(v) == 1 && v[0] >= minSizeCode && v[0] <= maxSizeCode }},
	callingTSAPCode:  {"calling TSAP", anything},
	calledTSAPCode:   {"called TSAP", anything},
	checksumCode:     {"checksum", sized(2)},
	versionCode:      {"version", sized(1)},
	protectionCode:   {"protection", anything},
	optionsCode:      {"additional options", sized(1)},
	alternativesCode: {"alternative classes", func(v []byte) bool {
		for _, octet := range v {
			if octet>>4 > highestClass {
				return false
			}
		}
		return true
	}},
	informationCode:   {"additional information", anything},
	preferredSizeCode: {"preferred TPDU size", func(v []byte) bool { return len(v) <= 4 && bigEndian(v) > 0 }},
	inactivityCode:    {"inactivity timer", sized(4)},
}

func bigEndian(octets []byte) (n uint64) {
	for _, octet := range octets {
		n = n<<8 | uint64(octet)
	}
	return n
}

// parameters yields the code and value of each whole parameter. RFC 983's
// TSAP attributes have the same form.
func parameters(part []byte) iter.Seq2[byte, []byte] {
	return func(yield func(byte, []byte) bool) {
		for rest := part; len(rest) >= 2 && len(rest) >= 2+int(rest[1]); rest = rest[2+int(rest[1]):] {
			if !yield(rest[0], rest[2:2+int(rest[1])]) {
				return
			}
		}
	}
}

func parametersFit(part []byte) bool {
	left := len(part)
	for _, value := range parameters(part) {
		left -= 2 + len(value)
	}
	return left == 0
}

// parameter returns the value of a known parameter, or nil if it has no legal
// one. Of several, the last counts (RFC 905 §13.2.3).
func (t *tpdu) parameter(wanted byte) (found []byte) {
	for code, value := range parameters(t.variable) {
		if code == wanted && parameterRules[code].legal(value) {
			found = value
		}
	}
	return found
}

// size returns the TPDU size that a CR or CC names, or 0.
func (t *tpdu) size() uint64 {
	if value := t.parameter(sizeCode); value != nil {
		return 1 << value[0]
	}
	return 0
}

func (t *tpdu) preferredSize() uint64 {
	return bigEndian(t.parameter(preferredSizeCode)) * preferredSizeUnit
}
