package x25

// Limits bound the DATA packets of one direction. A zero is a value that is not known.
type Limits struct {
	Size   uint16
	Window uint8
}

// DefaultLimits are the standard values, towards which a Call Confirm may negotiate.
var DefaultLimits = Limits{Size: 128, Window: 2}

// The directions of a call, in the order of the facilities' octets.
const (
	FromCalled = iota
	FromCalling
)

// A packet size is coded as its logarithm.
const (
	minSizeCode = 4  // 16 octets
	maxSizeCode = 12 // 4096 octets
)

// PacketSize returns the octets that a size code stands for, or 0 if it is not legal.
func PacketSize(code byte) uint16 {
	if code < minSizeCode || code > maxSizeCode {
		return 0
	}
	return 1 << code
}

// LegalWindow reports whether sequence numbers of that modulus can count a window.
func LegalWindow(window, modulo uint8) bool { return window > 0 && window < modulo }

// ApplyLimits replaces the limits of each direction with those that the packet names.
func (p *Packet) ApplyLimits(limits *[2]Limits) {
	for direction, code := range p.facilities.find(packetSizeFacility) {
		limits[direction].Size = PacketSize(code)
	}
	for direction, window := range p.facilities.find(windowFacility) {
		if !LegalWindow(window, p.Modulo) {
			window = 0
		}
		limits[direction].Window = window
	}
}

// FlowFacilities is a set of the two facilities that govern flow control.
type FlowFacilities uint8

// The members of the set.
const (
	SizeFacility FlowFacilities = 1 << iota
	WindowFacility
)

var flowFacilityNames = [...]string{
	SizeFacility:                  "packet size",
	WindowFacility:                "window size",
	SizeFacility | WindowFacility: "packet size or window size",
}

// String reads well after "names no".
func (f FlowFacilities) String() string { return flowFacilityNames[f] }

// Omitted returns the flow control facilities that the packet does not have.
func (p *Packet) Omitted() (omitted FlowFacilities) {
	if p.facilities.find(packetSizeFacility) == nil {
		omitted |= SizeFacility
	}
	if p.facilities.find(windowFacility) == nil {
		omitted |= WindowFacility
	}
	return omitted
}
