package record

import "slices"

// Envelope returns the fields that a kind of record has whatever its protocol.
func Envelope(kind Kind) []*Field {
	kindOnly := []*Field{kindField}
	place := []*Field{kindField, timeField, frameField, flowField, dirField, srcField, sportField, dstField, dportField}
	switch kind {
	case PDU:
		return append(place, partialField)
	case Finding:
		return slices.Concat(place, findingFields)
	case Flow:
		return slices.Concat([]*Field{kindField, flowField}, flowFields)
	case Summary:
		return slices.Concat(kindOnly, summaryFields)
	case ProcessValue:
		return []*Field{kindField, timeField, frameField, flowField, clientField, serverField}
	default:
		return kindOnly
	}
}

// getter reads a field from a record, if the record has it.
type getter = func(*Record) (Scalar, bool)

func define(name string, typ Type, meaning string, get getter, aliases ...string) *Field {
	return &Field{Name: name, Path: name, Type: typ, Meaning: meaning, Aliases: aliases, get: get}
}

func (f *Field) named(names ...string) *Field {
	f.Names = names
	return f
}

// under sets a path that differs from the JSON key, where the key alone would be vague.
func (f *Field) under(prefix string) *Field {
	f.Path = prefix + "." + f.Name
	return f
}

// only limits a getter to one kind of record.
func only(kind Kind, get getter) getter {
	return func(r *Record) (Scalar, bool) {
		if r.Kind != kind {
			return Scalar{}, false
		}
		return get(r)
	}
}

func number[T ~uint8 | ~uint16 | ~int64 | ~uint64](n T, present bool) (Scalar, bool) {
	return Scalar{Num: uint64(n)}, present
}

func text(s string) (Scalar, bool) { return Scalar{Bytes: []byte(s)}, s != "" }

func (r *Record) address(side Side) (Scalar, bool) {
	if r.Ends == nil {
		return Scalar{}, false
	}
	end := &r.Ends.Side[side]
	return Scalar{Bytes: end.Address, IP: end.IP}, true
}

func (r *Record) port(side Side) (Scalar, bool) {
	if r.Ends == nil {
		return Scalar{}, false
	}
	return number(r.Ends.Side[side].Port, r.Ends.TCP)
}

func (r *Record) flowNumber() (Scalar, bool) {
	if r.Ends == nil {
		return Scalar{}, false
	}
	return number(r.Ends.Flow, true)
}

// inOneFrame reports whether the record belongs to one frame.
func (r *Record) inOneFrame() bool { return r.Ends != nil && r.Kind != Flow }

// In a flow record From is Client, so the source fields select flows too.
var (
	kindField = define("type", Enum, "Kind of record",
		func(r *Record) (Scalar, bool) { return number(r.Kind, true) }).named(kindNames...)
	timeField = define("time", Time, "Time of the frame, in UTC",
		func(r *Record) (Scalar, bool) { return number(r.Time, r.inOneFrame()) }, "frame.time")
	frameField = define("frame", Number, "Number of the frame that brought the last octet, from 1",
		func(r *Record) (Scalar, bool) { return number(r.Frame, r.inOneFrame()) }, "frame.number")
	flowField = define("flow", Number, "Number of the flow's first frame", (*Record).flowNumber)
	dirField  = define("dir", Enum, "From client to server, or back",
		func(r *Record) (Scalar, bool) { return number(r.From, r.inOneFrame()) }).named("c2s", "s2c")
	srcField = define("src", Address, "Sender: IP address, NSAP in hex or MAC address",
		func(r *Record) (Scalar, bool) { return r.address(r.From) }, "ip.src", "ipv6.src")
	sportField = define("sport", Number, "Sender's TCP port",
		func(r *Record) (Scalar, bool) { return r.port(r.From) }, "tcp.srcport")
	dstField = define("dst", Address, "Receiver: IP address, NSAP in hex or MAC address",
		func(r *Record) (Scalar, bool) { return r.address(r.From.Peer()) }, "ip.dst", "ipv6.dst")
	dportField = define("dport", Number, "Receiver's TCP port",
		func(r *Record) (Scalar, bool) { return r.port(r.From.Peer()) }, "tcp.dstport")
	partialField = define("partial", Flag, "Only the start of the PDU was captured",
		func(r *Record) (Scalar, bool) { return Scalar{Num: 1}, r.Partial })
)

func findingField(name string, typ Type, meaning string, get getter) *Field {
	return define(name, typ, meaning, only(Finding, get)).under("finding")
}

var findingFields = []*Field{
	findingField("id", Text, "Kind of finding",
		func(r *Record) (Scalar, bool) { return text(r.Rule.ID) }),
	findingField("severity", Enum, "How bad it is",
		func(r *Record) (Scalar, bool) { return number(r.Severity, true) }).named(severityNames...),
	findingField("text", Text, "What happened",
		func(r *Record) (Scalar, bool) { return Scalar{Bytes: r.Text}, true }),
	findingField("ref", Text, "Clause of the specification",
		func(r *Record) (Scalar, bool) { return text(r.Rule.Ref) }),
}
