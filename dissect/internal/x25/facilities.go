package x25

// facilities is the facility field of a packet (X.25 §7).
type facilities []byte

// facilityID is a facility's code in the low octet, and above it the code space
// that the last marker opened.
type facilityID uint32

const (
	markerShift = 8

	afterMarker facilityID = 1 << 16 // a marker came before; its parameter lies at markerShift
	extended    facilityID = 1 << 17 // extensionCode came before the code
	// dteSpace holds the facilities that ITU-T specifies for DTEs.
	dteSpace = afterMarker | 0x0f<<markerShift
)

// Two codes are no facilities.
const (
	markerCode    = 0x00
	extensionCode = 0xff // the code goes on in the next octet
)

// The top two bits of a code give its class, and so the size of its parameter.
const (
	classShift    = 6
	variableClass = 3 // a length octet follows the code; the other classes have 1 to 3 octets
)

// The facilities that are more than shown.
const (
	optionsFacility             facilityID = 0x01
	cugFacility                 facilityID = 0x03
	cugOutgoingFacility         facilityID = 0x09
	bilateralCUGFacility        facilityID = 0x41
	packetSizeFacility          facilityID = 0x42
	windowFacility              facilityID = 0x43
	extendedCUGFacility         facilityID = 0x47
	extendedCUGOutgoingFacility facilityID = 0x48
	nuiFacility                 facilityID = 0xc6
	deflectionFacility          facilityID = 0xd1
)

type facility struct {
	id     facilityID
	value  []byte
	octets []byte // code and value
	codeAt int    // in octets
}

// first parses the first facility or marker. It returns false if that is cut short.
func (f facilities) first() (facility, bool) {
	codeAt := 0
	for codeAt < len(f) && f[codeAt] == extensionCode {
		codeAt++
	}
	start := codeAt + 1
	if start >= len(f) {
		return facility{}, false
	}
	class := int(f[codeAt] >> classShift)
	size := class + 1
	if class == variableClass {
		size = int(f[start])
		start++
	}
	end := start + size
	if end > len(f) {
		return facility{}, false
	}
	id := facilityID(f[codeAt])
	if codeAt > 0 {
		id |= extended
	}
	return facility{id: id, value: f[start:end], octets: f[:end], codeAt: codeAt}, true
}

// all yields the facilities, without the markers, up to the first that is cut short.
func (f facilities) all(yield func(facility) bool) {
	var space facilityID
	for {
		next, ok := f.first()
		if !ok {
			return
		}
		f = f[len(next.octets):]
		if next.id == markerCode {
			space = afterMarker | facilityID(next.value[0])<<markerShift
			continue
		}
		next.id |= space
		if !yield(next) {
			return
		}
	}
}

// complete reports whether the last facility ends where the field does.
func (f facilities) complete() bool {
	for len(f) > 0 {
		next, ok := f.first()
		if !ok {
			return false
		}
		f = f[len(next.octets):]
	}
	return true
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

// Options is the parameter of the facility for reverse charging and fast select.
type Options byte

const (
	reverseChargingBit = 0x01
	icrdMask           = 0x30 // redirection and deflection between networks
	icrdShift          = 4
	restrictedBit      = 0x40
	fastSelectBit      = 0x80
)

// ReverseCharging reports whether the called end is to pay.
func (o Options) ReverseCharging() bool { return o&reverseChargingBit != 0 }

// FastSelect reports whether set-up and clearing packets may carry 128 octets.
func (o Options) FastSelect() bool { return o&fastSelectBit != 0 }

// Restricted reports whether the only answer allowed is a Clear.
func (o Options) Restricted() bool { return o.FastSelect() && o&restrictedBit != 0 }

// Options returns the options that the packet asks for.
func (p *Packet) Options() Options {
	value := p.facilities.find(optionsFacility)
	if value == nil {
		return 0
	}
	return Options(value[0])
}

// NamesUserGroup reports whether the packet selects a closed user group.
func (p *Packet) NamesUserGroup() bool {
	for facility := range p.facilities.all {
		switch facility.id {
		case cugFacility, extendedCUGFacility, cugOutgoingFacility, extendedCUGOutgoingFacility, bilateralCUGFacility:
			return true
		}
	}
	return false
}

// Deflects reports whether a Clear passes the call on to another address.
func (p *Packet) Deflects() bool { return p.facilities.find(deflectionFacility) != nil }
