package x25

// facilities is the facility field of a packet.
type facilities []byte

// facilityID is a facility's code in the low octet, and above it the code space
// that the last marker opened.
type facilityID uint32

const (
	marked facilityID = 1 << 16          // any marker came before; its parameter is the second octet
	dte               = marked | 0x0f<<8 // the facilities that ITU-T specifies for DTEs

	markerCode = 0x00

	optionsFacility    facilityID = 0x01 // reverse charging and fast select
	packetSizeFacility facilityID = 0x42
	windowFacility     facilityID = 0x43

	reverseChargingBit = 0x01
	fastSelectBit      = 0x80
	restrictedBit      = 0x40 // with fastSelectBit: the only answer allowed is a Clear

	minSizeCode, maxSizeCode = 4, 12 // 16 to 4096 octets
)

type facility struct {
	id        facilityID
	value, at []byte
}

// cut splits off the first facility, whose size the top two bits of its code give.
func (f facilities) cut() (value []byte, rest facilities, ok bool) {
	if len(f) < 2 {
		return nil, f, false
	}
	start, end := 1, 2+int(f[0]>>6)
	if f[0]>>6 == 3 {
		start, end = 2, 2+int(f[1])
	}
	if end > len(f) {
		return nil, f, false
	}
	return f[start:end], f[end:], true
}

// all yields the facilities, without the markers, up to the first that is cut short.
func (f facilities) all(yield func(facility) bool) {
	var space facilityID
	for value, rest, ok := f.cut(); ok; value, rest, ok = f.cut() {
		if f[0] == markerCode {
			space = marked | facilityID(value[0])<<8
		} else if !yield(facility{space | facilityID(f[0]), value, f[:len(f)-len(rest)]}) {
			return
		}
		f = rest
	}
}

func (f facilities) complete() bool {
	for ok := true; ok; {
		_, f, ok = f.cut()
	}
	return len(f) == 0
}

// find returns the value of a facility, or nil. Of several, the last counts.
func (f facilities) find(id facilityID) (value []byte) {
	for facility := range f.all {
		if facility.id == id {
			value = facility.value
		}
	}
	return value
}

func (f facilities) options() byte {
	if value := f.find(optionsFacility); value != nil {
		return value[0]
	}
	return 0
}

// Limits bound the DATA packets of one direction. A zero is a value that is not known.
type Limits struct{ Size, Window int }

// The directions of a call, in the order of the facilities' octets.
const (
	fromCalled = iota
	fromCalling
)

// PacketSize returns the octets that a size code stands for, or 0 if it is not legal.
func PacketSize(code byte) int {
	if code < minSizeCode || code > maxSizeCode {
		return 0
	}
	return 1 << code
}

func (p *Packet) legalWindow(window byte) bool { return window > 0 && int(window) < p.Modulo }

// applyLimits replaces the limits of each direction with those that the packet names.
func (p *Packet) applyLimits(limits *[2]Limits) {
	for direction, code := range p.facilities.find(packetSizeFacility) {
		limits[direction].Size = PacketSize(code)
	}
	for direction, window := range p.facilities.find(windowFacility) {
		limits[direction].Window = 0
		if p.legalWindow(window) {
			limits[direction].Window = int(window)
		}
	}
}

// FlowFacilities is a set of the two facilities that govern flow control.
type FlowFacilities uint8

const (
	namesPacketSize FlowFacilities = 1 << iota
	namesWindow
)

func (f FlowFacilities) String() string {
	return [...]string{"", "packet size", "window size", "packet size or window size"}[f]
}

// Omitted returns the flow control facilities that the packet does not have.
func (p *Packet) Omitted() (omitted FlowFacilities) {
	if p.facilities.find(packetSizeFacility) == nil {
		omitted |= namesPacketSize
	}
	if p.facilities.find(windowFacility) == nil {
		omitted |= namesWindow
	}
	return omitted
}
