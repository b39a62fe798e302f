package x25

import (
	"encoding/binary"

	"github.com/tpktdump/tpktdump/dissect/internal/proto"
)

// Each function here defines the fields of one form of facility, and returns what adds them.

// perDirection shows an octet for each direction; a 0 from decode is left out.
// The one-line summary gives the second only if it differs.
func perDirection(callingField, calledField proto.Field, decode func(byte) int) emitFacility {
	return func(out *proto.Out, value parameter) bool {
		calling := decode(value.octets[FromCalling])
		called := decode(value.octets[FromCalled])
		if calling != 0 {
			out.Number(callingField, calling, value.octets[FromCalling:][:1])
		}
		if called != 0 {
			out.Number(calledField, called, value.octets[FromCalled:][:1])
			if called == calling {
				out.Quiet()
			}
		}
		return calling != 0 || called != 0
	}
}

func packetSizes() emitFacility {
	return perDirection(
		facilitiesField.Number("packet_size_from_calling", "Most octets in a DATA packet from the calling end", proto.Brief("size %")),
		facilitiesField.Number("packet_size_from_called", "Most octets in a DATA packet from the called end", proto.Brief("(back %)")),
		func(code byte) int { return int(PacketSize(code)) })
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
	reverseField := facilitiesField.Flag("reverse_charging", "The called end is to pay",
		proto.Wireshark("x25.reverse_charging"), proto.Brief("reverse-charging"))
	fastField := facilitiesField.Flag("fast_select", "Set-up and clearing packets may carry 128 octets", proto.Brief("fast-select"))
	restrictedField := facilitiesField.Flag("restricted_response", "With fast select: the only answer allowed is a Clear")
	icrdField := facilitiesField.Coded("icrd", "Whether the call may be redirected or deflected to another network", icrdNames)
	return func(out *proto.Out, value parameter) bool {
		asked := Options(value.octets[0])
		out.Flag(reverseField, asked.ReverseCharging(), value.octets)
		out.Flag(fastField, asked.FastSelect(), value.octets)
		if asked.FastSelect() {
			out.Flag(restrictedField, asked.Restricted(), value.octets)
		}
		if asked&icrdMask != 0 {
			out.Coded(icrdField, int(asked&icrdMask>>icrdShift), value.octets)
		}
		return true
	}
}

func throughputFields(name, meaning string) (calling, called proto.Field) {
	calling = facilitiesField.Number(name+"_from_calling", meaning+" from the calling end, in bit/s")
	called = facilitiesField.Number(name+"_from_called", meaning+" from the called end, in bit/s")
	return calling, called
}

// throughput shows the basic format: both classes in one octet.
func throughput(name, meaning string) emitFacility {
	callingField, calledField := throughputFields(name, meaning)
	return func(out *proto.Out, value parameter) bool {
		calling := throughputOf(lowNibble(value.octets[0]))
		called := throughputOf(highNibble(value.octets[0]))
		if calling != 0 {
			out.Number(callingField, calling, value.octets)
		}
		if called != 0 {
			out.Number(calledField, called, value.octets)
		}
		return calling != 0 || called != 0
	}
}

// extendedThroughput shows the extended format: an octet for each class.
func extendedThroughput(name, meaning string) emitFacility {
	emitOctets := octets(name, meaning+"es in the extended format")
	callingField, calledField := throughputFields(name, meaning)
	emitClasses := perDirection(callingField, calledField, throughputOf)
	return func(out *proto.Out, value parameter) bool {
		emitOctets(out, value)
		emitClasses(out, value)
		return true
	}
}

func decimal(name, meaning string, options ...proto.Option) emitFacility {
	field := facilitiesField.Number(name, meaning, options...)
	return func(out *proto.Out, value parameter) bool {
		digits := allDigits(value.octets)
		if !digits.decimal() {
			return false
		}
		number := 0
		for i := range digits.count {
			number = number*10 + int(digits.digit(i))
		}
		out.Number(field, number, value.octets)
		return true
	}
}

func digits(name, meaning string) emitFacility {
	field := facilitiesField.Text(name, meaning)
	return func(out *proto.Out, value parameter) bool {
		allDigits(value.octets).Emit(out, field)
		return true
	}
}

func lowBit(name, meaning string, options ...proto.Option) emitFacility {
	field := facilitiesField.Flag(name, meaning, options...)
	return func(out *proto.Out, value parameter) bool {
		out.Flag(field, value.octets[0]&1 != 0, value.octets)
		return true
	}
}

func octets(name, meaning string, options ...proto.Option) emitFacility {
	field := facilitiesField.Octets(name, meaning, options...)
	return func(out *proto.Out, value parameter) bool {
		out.Octets(field, value.octets)
		return true
	}
}

func addressModified() emitFacility {
	field := facilitiesField.Coded("address_modified", "Why another address than the one called answers", nil)
	return func(out *proto.Out, value parameter) bool {
		reason := value.octets[0]
		out.CodedAs(field, int(reason), redirectionName(reason), value.octets)
		return true
	}
}

// redirection shows a reason, a count of digits, and an address.
func redirection(addressName, reasonName, meaning string) emitFacility {
	const reasonAt, countAt, digitsAt = 0, 1, 2
	addressField := facilitiesField.Text(addressName, meaning)
	reasonField := facilitiesField.Coded(reasonName, "Why the call goes elsewhere", nil)
	return func(out *proto.Out, value parameter) bool {
		if len(value.octets) < digitsAt {
			return false
		}
		digits, ok := ReadDigits(value.octets[digitsAt:], value.octets[countAt])
		if !ok {
			return false
		}
		address{digits, value.prefixed}.number().Emit(out, addressField)
		reason := value.octets[reasonAt]
		out.CodedAs(reasonField, int(reason), redirectionName(reason), value.octets[:countAt])
		return true
	}
}

// addressExtension shows an NSAP or the like, after an octet that counts its digits.
func addressExtension(end string) emitFacility {
	const countMask = 0x3f
	field := facilitiesField.Text(end+"_extension", "Extension of the "+end+" address, usually an NSAP, in hex digits")
	return func(out *proto.Out, value parameter) bool {
		digits, _ := ReadDigits(value.octets[1:], value.octets[0]&countMask)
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
	const size = 2
	return func(out *proto.Out, value parameter) bool {
		count := len(value.octets) / size
		if len(value.octets)%size != 0 || count > len(fields) {
			return false
		}
		for i, field := range fields[:count] {
			delay := value.octets[i*size:][:size]
			out.Number(field, int(binary.BigEndian.Uint16(delay)), delay)
		}
		return true
	}
}
