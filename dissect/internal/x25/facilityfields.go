package x25

import (
	"encoding/binary"
	"slices"

	"github.com/tpktdump/tpktdump/dissect/internal/proto"
)

// facilityForm says how a facility is shown. emit returns false, and adds
// nothing, if the value does not have that form.
type facilityForm struct {
	ids  []facilityID // more than one where there is a basic and an extended format
	emit emitFacility
}

type emitFacility func(out *proto.Out, value []byte) bool

func form(emit emitFacility, ids ...facilityID) facilityForm { return facilityForm{ids, emit} }

// facilityForms defines the fields of the facilities, in the order of their output.
var facilityForms = [...]facilityForm{
	form(packetSizes(), packetSizeFacility),
	form(windows(), windowFacility),
	form(options(), optionsFacility),
	form(throughput("throughput", "Throughput class"), 0x02),
	form(decimal("cug", "Closed user group", proto.Brief("cug %")), 0x03, 0x47),
	form(decimal("cug_outgoing", "Closed user group with outgoing access", proto.Brief("cug %")), 0x09, 0x48),
	form(decimal("bilateral_cug", "Bilateral closed user group"), 0x41),
	form(lowBit("charging_requested", "The DTE asks what the call costs", proto.Wireshark("x25.charging_info")), 0x04),
	form(addressModified(), 0x08),
	form(digits("rpoa", "Transit networks to use, four digits each"), 0x44, 0xc4),
	form(transitDelay(), 0x49),
	form(octets("extended_throughput", "Throughput classes in the extended format"), 0x4c),
	form(digits("call_duration", "Charged duration: days, hours, minutes and seconds, two digits each"), 0xc1),
	form(digits("segment_count", "Charged segments to and from the DTE, eight digits each"), 0xc2),
	form(octets("monetary_unit", "The charge, in the network's own format"), 0xc5),
	form(octets("nui", "Network user identification, which may hold a password", proto.Wireshark("x25.facility.nui"), proto.Bulk), 0xc6),
	form(redirection("redirected_from", "redirect_reason", "The address first called"), 0xc3),
	form(redirection("deflect_to", "deflect_reason", "The address to which the called DTE passes the call"), 0xd1),
	form(addressExtension("called"), dte|0xc9),
	form(addressExtension("calling"), dte|0xcb),
	form(throughput("min_throughput", "Lowest acceptable throughput class"), dte|0x0a),
	form(octets("extended_min_throughput", "Lowest acceptable throughput classes in the extended format"), dte|0x4d),
	form(endToEndDelays(), dte|0xca),
	form(lowBit("expedited_data", "Expedited data may be used"), dte|0x0b),
	form(octets("priority", "Priorities of data, of gaining and of keeping the connection; then their lowest acceptable values"), dte|0xd2),
	form(octets("protection", "Requested protection"), dte|0xd3),
}

var (
	otherFacilities = facilitiesField.List("other", "Facilities that are unknown, repeated or of an impossible form")
	otherFacility   = otherFacilities.Object("", "One facility")
	otherMarker     = otherFacility.Number("marker", "The marker before it: 0 calling network, 255 called network, 15 ITU-T DTE facilities", proto.Hex(2))
	otherCode       = otherFacility.Number("code", "Facility code", proto.Hex(2))
	otherValue      = otherFacility.Octets("value", "Its parameter, which may hold a password", proto.Bulk)
)

func (p *Packet) emitFacilities(out *proto.Out) {
	var shown [len(facilityForms)][]byte
	// Registration codes share the format of facilities, but not their meanings.
	if p.Type.Switched() {
		for facility := range p.facilities.all {
			if i := formOf(facility.id); i >= 0 {
				shown[i] = facility.value
			}
		}
	}
	out.Open(facilitiesField, p.facilities)
	for i, value := range &shown {
		if len(value) == 0 || !facilityForms[i].emit(out, value) {
			shown[i] = nil
		}
	}
	others := false
	for facility := range p.facilities.all {
		if i := formOf(facility.id); i >= 0 && shown[i] != nil && cap(shown[i]) == cap(facility.value) {
			continue
		}
		if !others {
			out.Open(otherFacilities, nil)
			others = true
		}
		facility.emitOther(out)
	}
	if others {
		out.Close()
	}
	out.Close()
}

func formOf(id facilityID) int {
	return slices.IndexFunc(facilityForms[:], func(f facilityForm) bool { return slices.Contains(f.ids, id) })
}

func (f facility) emitOther(out *proto.Out) {
	out.Open(otherFacility, f.at)
	if f.id&marked != 0 {
		out.Number(otherMarker, int(f.id>>8&0xff), nil)
	}
	out.Number(otherCode, int(f.id&0xff), f.at[:1])
	out.Octets(otherValue, f.value)
	out.Close()
}

// perDirection shows a value for each direction; a 0 from decode is left out.
// The one-line summary gives the second only if it differs.
func perDirection(calling, called proto.Field, decode func(byte) int) emitFacility {
	return func(out *proto.Out, value []byte) bool {
		forth, back := decode(value[fromCalling]), decode(value[fromCalled])
		if forth != 0 {
			out.Number(calling, forth, value[fromCalling:][:1])
		}
		if back != 0 {
			out.Number(called, back, value[fromCalled:][:1])
			if back == forth {
				out.Quiet()
			}
		}
		return forth != 0 || back != 0
	}
}

func packetSizes() emitFacility {
	return perDirection(
		facilitiesField.Number("packet_size_from_calling", "Most octets in a DATA packet from the calling end", proto.Brief("size %")),
		facilitiesField.Number("packet_size_from_called", "Most octets in a DATA packet from the called end", proto.Brief("(back %)")),
		PacketSize)
}

func windows() emitFacility {
	return perDirection(
		facilitiesField.Number("window_from_calling", "Most unacknowledged DATA packets from the calling end",
			proto.Wireshark("x25.window_size.calling_dte"), proto.Brief("window %")),
		facilitiesField.Number("window_from_called", "Most unacknowledged DATA packets from the called end",
			proto.Wireshark("x25.window_size.called_dte"), proto.Brief("(back %)")),
		func(window byte) int { return int(window) })
}

func options() emitFacility {
	reverse := facilitiesField.Flag("reverse_charging", "The called end is to pay", proto.Wireshark("x25.reverse_charging"), proto.Brief("reverse-charging"))
	fast := facilitiesField.Flag("fast_select", "Set-up and clearing packets may carry 128 octets", proto.Brief("fast-select"))
	restricted := facilitiesField.Flag("restricted_response", "With fast select: the only answer allowed is a Clear")
	return func(out *proto.Out, value []byte) bool {
		out.Flag(reverse, value[0]&reverseChargingBit != 0, value)
		out.Flag(fast, value[0]&fastSelectBit != 0, value)
		if value[0]&fastSelectBit != 0 {
			out.Flag(restricted, value[0]&restrictedBit != 0, value)
		}
		return true
	}
}

func throughput(name, meaning string) emitFacility {
	calling := facilitiesField.Number(name+"_from_calling", meaning+" from the calling end, in bit/s")
	called := facilitiesField.Number(name+"_from_called", meaning+" from the called end, in bit/s")
	return func(out *proto.Out, value []byte) bool {
		forth, back := throughputs[value[0]&0xf], throughputs[value[0]>>4]
		if forth == 0 || back == 0 {
			return false
		}
		out.Number(calling, forth, value)
		out.Number(called, back, value)
		return true
	}
}

func decimal(name, meaning string, options ...proto.Option) emitFacility {
	field := facilitiesField.Number(name, meaning, options...)
	return func(out *proto.Out, value []byte) bool {
		digits, number := Digits{octets: value, count: uint16(2 * len(value))}, 0
		if !digits.decimal() {
			return false
		}
		for i := range digits.count {
			number = number*10 + int(digits.digit(i))
		}
		out.Number(field, number, value)
		return true
	}
}

func digits(name, meaning string) emitFacility {
	field := facilitiesField.Text(name, meaning)
	return func(out *proto.Out, value []byte) bool {
		Digits{octets: value, count: uint16(2 * len(value))}.Emit(out, field)
		return true
	}
}

func lowBit(name, meaning string, options ...proto.Option) emitFacility {
	field := facilitiesField.Flag(name, meaning, options...)
	return func(out *proto.Out, value []byte) bool {
		out.Flag(field, value[0]&1 != 0, value)
		return true
	}
}

func octets(name, meaning string, options ...proto.Option) emitFacility {
	field := facilitiesField.Octets(name, meaning, options...)
	return func(out *proto.Out, value []byte) bool {
		out.Octets(field, value)
		return true
	}
}

func addressModified() emitFacility {
	field := facilitiesField.Coded("address_modified", "Why another address than the one called answers", nil)
	return func(out *proto.Out, value []byte) bool {
		out.CodedAs(field, int(value[0]), redirectionName(value[0]), value)
		return true
	}
}

// redirection shows a reason, a count of digits, and an address.
func redirection(addressName, reasonName, meaning string) emitFacility {
	address := facilitiesField.Text(addressName, meaning)
	reason := facilitiesField.Coded(reasonName, "Why the call goes elsewhere", nil)
	return func(out *proto.Out, value []byte) bool {
		if len(value) < 2 {
			return false
		}
		digits, ok := ReadDigits(value[2:], value[1])
		if ok {
			digits.Emit(out, address)
			out.CodedAs(reason, int(value[0]), redirectionName(value[0]), value[:1])
		}
		return ok
	}
}

// addressExtension shows an NSAP or the like. The low six bits of the first octet count its digits.
func addressExtension(end string) emitFacility {
	field := facilitiesField.Text(end+"_extension", "Extension of the "+end+" address, usually an NSAP, in hex digits")
	return func(out *proto.Out, value []byte) bool {
		digits, _ := ReadDigits(value[1:], value[0]&0x3f)
		digits.Emit(out, field)
		return digits.count > 0
	}
}

func transitDelay() emitFacility {
	return delays(facilitiesField.Number("transit_delay_ms", "Transit delay in the network", proto.Wireshark("x25.facility.transit_delay")))
}

func endToEndDelays() emitFacility {
	return delays(
		facilitiesField.Number("cumulative_delay_ms", "End-to-end transit delay so far", proto.Wireshark("x25.facility.cumulative_ete_transit_delay")),
		facilitiesField.Number("requested_delay_ms", "Requested end-to-end transit delay", proto.Wireshark("x25.facility.requested_ete_transit_delay")),
		facilitiesField.Number("max_delay_ms", "Longest acceptable end-to-end transit delay"))
}

// delays shows 16-bit numbers, of which the last may be left out.
func delays(fields ...proto.Field) emitFacility {
	return func(out *proto.Out, value []byte) bool {
		if len(value)%2 != 0 || len(value) > 2*len(fields) {
			return false
		}
		for i := 0; i < len(value); i += 2 {
			out.Number(fields[i/2], int(binary.BigEndian.Uint16(value[i:])), value[i:i+2])
		}
		return true
	}
}
