package x25

import (
	"slices"

	"github.com/tpktdump/tpktdump/dissect/internal/proto"
)

// facilityForm says how a facility is shown.
type facilityForm struct {
	ids  []facilityID // more than one where there is a basic and an extended format
	emit emitFacility
}

// emitFacility adds the fields of a parameter. It returns false, and adds nothing,
// if that does not have the facility's form.
type emitFacility func(out *proto.Out, value parameter) bool

// parameter is the value of a facility. It is never empty.
type parameter struct {
	octets   []byte
	prefixed bool // an address in it starts with its type and numbering plan
}

func form(emit emitFacility, ids ...facilityID) facilityForm {
	return facilityForm{ids: ids, emit: emit}
}

// facilityForms defines the fields of the facilities, in the order of their output.
var facilityForms = [...]facilityForm{
	form(packetSizes(), packetSizeFacility),
	form(windows(), windowFacility),
	form(options(), optionsFacility),
	form(throughput("throughput", "Throughput class"), 0x02),
	form(decimal("cug", "Closed user group", proto.Brief("cug %")), cugFacility, extendedCUGFacility),
	form(decimal("cug_outgoing", "Closed user group with outgoing access", proto.Brief("cug %")),
		cugOutgoingFacility, extendedCUGOutgoingFacility),
	form(decimal("bilateral_cug", "Bilateral closed user group"), bilateralCUGFacility),
	form(lowBit("charging_requested", "The DTE asks what the call costs", proto.Wireshark("x25.charging_info")), 0x04),
	form(addressModified(), 0x08),
	form(digits("rpoa", "Transit networks to use, four digits each"), 0x44, 0xc4),
	form(transitDelay(), 0x49),
	form(extendedThroughput("extended_throughput", "Throughput class"), 0x4c),
	form(digits("call_duration", "Charged duration: days, hours, minutes and seconds, two digits each"), 0xc1),
	form(digits("segment_count", "Charged segments to and from the DTE, eight digits each"), 0xc2),
	form(octets("monetary_unit", "The charge, in the network's own format"), 0xc5),
	form(octets("nui", "Network user identification, which may hold a password", proto.Wireshark("x25.facility.nui"), proto.Bulk),
		nuiFacility),
	form(redirection("redirected_from", "redirect_reason", "The address first called"), 0xc3),
	form(redirection("deflect_to", "deflect_reason", "The address to which the called DTE passes the call"), deflectionFacility),
	form(addressExtension("called"), dteSpace|0xc9),
	form(addressExtension("calling"), dteSpace|0xcb),
	form(throughput("min_throughput", "Lowest acceptable throughput class"), dteSpace|0x0a),
	form(extendedThroughput("extended_min_throughput", "Lowest acceptable throughput class"), dteSpace|0x4d),
	form(endToEndDelays(), dteSpace|0xca),
	form(lowBit("expedited_data", "Expedited data may be used"), dteSpace|0x0b),
	form(octets("priority", "Priorities of data, of gaining and of keeping the connection; then their lowest acceptable values"),
		dteSpace|0xd2),
	form(octets("protection", "Requested protection"), dteSpace|0xd3),
}

var (
	otherFacilities = facilitiesField.List("other", "Facilities that are unknown, repeated or of an impossible form")
	otherFacility   = otherFacilities.Object("", "One facility")
	otherMarker     = otherFacility.Number("marker", "The marker before it: 0 calling network, 255 called network, 15 ITU-T DTE facilities", proto.Hex(2))
	otherExtensions = otherFacility.Number("extensions", "How many octets 0xff extend its code")
	otherCode       = otherFacility.Number("code", "Facility code", proto.Hex(2))
	otherValue      = otherFacility.Octets("value", "Its parameter, which may hold a password", proto.Bulk)
)

// shownValues holds, for each of facilityForms, the value that its fields show.
type shownValues [len(facilityForms)][]byte

// includes reports whether this very facility is shown, and not just one with its code.
func (s *shownValues) includes(f facility) bool {
	i, ok := formOf(f.id)
	return ok && len(s[i]) > 0 && len(f.value) > 0 && &s[i][0] == &f.value[0]
}

func formOf(id facilityID) (index int, ok bool) {
	for i := range facilityForms {
		if slices.Contains(facilityForms[i].ids, id) {
			return i, true
		}
	}
	return 0, false
}

func (p *Packet) emitFacilities(out *proto.Out) {
	out.Open(facilitiesField, p.facilities)
	var shown shownValues
	// Registration codes share the format of facilities, but not their meanings.
	if p.Type.Switched() {
		p.emitKnownFacilities(out, &shown)
	}
	p.emitOtherFacilities(out, &shown)
	out.Close()
}

func (p *Packet) emitKnownFacilities(out *proto.Out, shown *shownValues) {
	for facility := range p.facilities.all {
		if i, ok := formOf(facility.id); ok {
			shown[i] = facility.value
		}
	}
	for i, value := range shown {
		if len(value) == 0 {
			continue
		}
		wellFormed := facilityForms[i].emit(out, parameter{octets: value, prefixed: p.prefixedAddresses()})
		if !wellFormed {
			shown[i] = nil
		}
	}
}

func (p *Packet) emitOtherFacilities(out *proto.Out, shown *shownValues) {
	opened := false
	for facility := range p.facilities.all {
		if shown.includes(facility) {
			continue
		}
		if !opened {
			out.Open(otherFacilities, nil)
			opened = true
		}
		facility.emitOther(out)
	}
	if opened {
		out.Close()
	}
}

func (f facility) emitOther(out *proto.Out) {
	out.Open(otherFacility, f.octets)
	if f.id&afterMarker != 0 {
		out.Number(otherMarker, int(byte(f.id>>markerShift)), nil)
	}
	if f.id&extended != 0 {
		out.Number(otherExtensions, f.codeAt, f.octets[:f.codeAt])
	}
	out.Number(otherCode, int(f.octets[f.codeAt]), f.octets[f.codeAt:f.codeAt+1])
	out.Octets(otherValue, f.value)
	out.Close()
}
