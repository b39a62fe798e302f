package filter

import "github.com/tpktdump/tpktdump/dissect/record"

// addFrameNames adds Wireshark's names for what lies below IP, and for the octets of a frame.
func (n *Names) addFrameNames() {
	n.define("frame.time_relative", []source{computed(record.Duration, inOneFrame, sinceFirstFrame)})
	n.define("frame.time_delta", []source{computed(record.Duration, inOneFrame, sincePreviousFrame)})

	sender := computed(record.Octets, withEnds, func(r *record.Record) (record.Scalar, bool) { return macOf(r, r.From) })
	receiver := computed(record.Octets, withEnds, func(r *record.Record) (record.Scalar, bool) { return macOf(r, r.From.Peer()) })
	n.define("eth", []source{withoutValue(sender)})
	n.define("eth.src", []source{sender})
	n.define("eth.dst", []source{receiver})
	n.define("eth.addr", []source{sender, receiver})

	vlan := computed(record.Number, withEnds, vlanOf)
	n.define("vlan", []source{withoutValue(vlan)})
	n.define("vlan.id", []source{vlan})

	// "frame contains" and "tcp contains" look at the PDU.
	wire := computed(record.Octets, pdus, wireOf)
	overTCP := wire.where(func(r *record.Record) bool { return r.Ends != nil && r.Ends.TCP })
	n.define("tcp.payload", []source{overTCP})
	n.define("frame", convert(n.sources["frame"], searching(wire)))
	n.define("tcp", convert(convert(n.sources["sport"], withoutValue), searching(overTCP)))
}

func searching(octets source) func(source) source {
	return func(s source) source {
		s.searched = &octets
		return s
	}
}

func wireOf(r *record.Record) (record.Scalar, bool) {
	return record.Scalar{Bytes: r.Buffers[record.Wire]}, true
}

func sinceFirstFrame(r *record.Record) (record.Scalar, bool) {
	return record.Scalar{Num: uint64(r.Time - r.FirstTime)}, r.Ends != nil
}

func sincePreviousFrame(r *record.Record) (record.Scalar, bool) {
	return record.Scalar{Num: uint64(r.Time - r.PreviousTime)}, r.PreviousTime != 0
}

func macOf(r *record.Record, side record.Side) (record.Scalar, bool) {
	if r.Ends == nil {
		return record.Scalar{}, false
	}
	mac := &r.Ends.Side[side].MAC
	return record.Scalar{Bytes: mac[:]}, *mac != [len(mac)]byte{}
}

func vlanOf(r *record.Record) (record.Scalar, bool) {
	if r.Ends == nil {
		return record.Scalar{}, false
	}
	return record.Scalar{Num: uint64(r.Ends.VLAN)}, r.Ends.VLAN != 0
}

// The values of _ws.expert.severity.
var expertSeverities = [record.SeverityCount]uint64{record.Note: 0x400000, record.Warning: 0x600000, record.Error: 0x800000}

// addExpertNames gives findings the names of Wireshark's expert information.
func (n *Names) addExpertNames() {
	anyFinding := convert(n.sources["finding.id"], withoutValue)
	n.define("finding", anyFinding)
	n.define("_ws.expert", anyFinding)
	n.define("_ws.expert.message", n.sources["finding.text"])
	n.define("_ws.expert.severity", convert(n.sources["finding.severity"], expertSeverity))
}

func expertSeverity(s source) source {
	severity := s.derive(record.Number, func(v record.Scalar) (record.Scalar, bool) {
		return record.Scalar{Num: expertSeverities[v.Num]}, true
	})
	severity.constants = map[string]uint64{
		"comment": 0x100000,
		"chat":    0x200000,
		"note":    expertSeverities[record.Note],
		"warn":    expertSeverities[record.Warning],
		"warning": expertSeverities[record.Warning],
		"error":   expertSeverities[record.Error],
	}
	return severity
}
