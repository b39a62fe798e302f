package record

// Envelope returns the fields that a kind of record has whatever its protocol.
func Envelope(kind Kind) []*Field {
	place := []*Field{kindField, timeField, frameField, flowField, dirField, srcField, sportField, dstField, dportField}
	switch kind {
	case PDU:
		return append(place, partialField)
	case Finding:
		return append(place, findingFields...)
	case Flow:
		return append([]*Field{kindField, flowField}, flowFields...)
	default:
		return append([]*Field{kindField}, summaryFields...)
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

func number[T ~uint8 | ~uint16 | ~int64 | ~uint64](n T, present bool) (Scalar, bool) {
	return Scalar{Num: uint64(n)}, present
}

func text(s string) (Scalar, bool) { return Scalar{Bytes: []byte(s)}, s != "" }

func (r *Record) address(side Side) (Scalar, bool) {
	if r.Ends == nil {
		return Scalar{}, false
	}
	return Scalar{Bytes: r.Ends.Side[side].Address, IP: r.Ends.Side[side].IP}, true
}

func (r *Record) port(side Side) (Scalar, bool) {
	if r.Ends == nil {
		return Scalar{}, false
	}
	return number(r.Ends.Side[side].Port, r.Ends.TCP)
}

// placed reports whether the record belongs to one frame.
func (r *Record) placed() bool { return r.Ends != nil && r.Kind != Flow }

// In a flow record From is Client, so the source fields select flows too.
var (
	kindField = define("type", Enum, "Kind of record",
		func(r *Record) (Scalar, bool) { return number(r.Kind, true) }).named(kindNames...)
	timeField = define("time", Time, "Time of the frame, in UTC",
		func(r *Record) (Scalar, bool) { return number(r.Time, r.placed()) }, "frame.time")
	frameField = define("frame", Number, "Number of the frame that brought the last octet, from 1",
		func(r *Record) (Scalar, bool) { return number(r.Frame, r.placed()) }, "frame.number")
	flowField = define("flow", Number, "Number of the flow's first frame",
		func(r *Record) (Scalar, bool) {
			if r.Ends == nil {
				return Scalar{}, false
			}
			return number(r.Ends.Flow, true)
		})
	dirField = define("dir", Enum, "From client to server, or back",
		func(r *Record) (Scalar, bool) { return number(r.From, r.placed()) }).named("c2s", "s2c")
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

func only(kind Kind, get getter) getter {
	return func(r *Record) (Scalar, bool) {
		if r.Kind != kind {
			return Scalar{}, false
		}
		return get(r)
	}
}

func findingField(name string, typ Type, meaning string, get getter) *Field {
	return define(name, typ, meaning, only(Finding, get)).under("finding")
}

var findingFields = []*Field{
	findingField("id", Text, "Kind of finding", func(r *Record) (Scalar, bool) { return text(r.Rule.ID) }),
	findingField("severity", Enum, "How bad it is",
		func(r *Record) (Scalar, bool) { return number(r.Severity, true) }).named(severityNames...),
	findingField("text", Text, "What happened", func(r *Record) (Scalar, bool) { return Scalar{Bytes: r.Text}, true }),
	findingField("ref", Text, "Clause of the specification", func(r *Record) (Scalar, bool) { return text(r.Rule.Ref) }),
}

func reportField(name string, typ Type, meaning string, get getter, aliases ...string) *Field {
	return define(name, typ, meaning, only(Flow, get), aliases...)
}

var flowFields = []*Field{
	reportField("community_id", Text, "Community ID (version 1, seed 0), as in Zeek and Suricata",
		func(r *Record) (Scalar, bool) { return text(r.Report.CommunityID) }, "communityid"),
	reportField("client", Address, "The end that opened the connection",
		func(r *Record) (Scalar, bool) { return r.address(Client) }),
	reportField("client_port", Number, "Its TCP port", func(r *Record) (Scalar, bool) { return r.port(Client) }),
	reportField("server", Address, "The end that was called", func(r *Record) (Scalar, bool) { return r.address(Server) }),
	reportField("server_port", Number, "Its TCP port", func(r *Record) (Scalar, bool) { return r.port(Server) }),
	reportField("protocol", Text, "cotp, rfc983, tpkt (no COTP inside), xot or yellowbook",
		func(r *Record) (Scalar, bool) { return text(r.Report.Protocol) }),
	reportField("payload", Text, "What it carries: s7, s7plus, mms, rdp, h323, pad, ip, cotp and others",
		func(r *Record) (Scalar, bool) { return text(r.Report.Payload) }),
	reportField("start", Time, "Time of the first frame", func(r *Record) (Scalar, bool) { return number(r.Time, true) }),
	reportField("duration", Duration, "From the first frame to the last",
		func(r *Record) (Scalar, bool) { return number(r.Report.Duration, true) }),
	reportField("frames", Number, "Frames of the flow", func(r *Record) (Scalar, bool) { return number(r.Report.Frames, true) }),
	reportField("pdus_c2s", Number, "PDUs from the client",
		func(r *Record) (Scalar, bool) { return number(r.Report.PDUs[Client], true) }),
	reportField("pdus_s2c", Number, "PDUs from the server",
		func(r *Record) (Scalar, bool) { return number(r.Report.PDUs[Server], true) }),
	reportField("octets_c2s", Number, "Octets in the client's PDUs",
		func(r *Record) (Scalar, bool) { return number(r.Report.Octets[Client], true) }),
	reportField("octets_s2c", Number, "Octets in the server's PDUs",
		func(r *Record) (Scalar, bool) { return number(r.Report.Octets[Server], true) }),
	reportField("outcome", Enum, "How the connection went",
		func(r *Record) (Scalar, bool) { return number(r.Report.Outcome, true) }).named(outcomeNames...),
	reportField("closed_by", Enum, "The end that ended or refused it",
		func(r *Record) (Scalar, bool) { return number(r.Report.ClosedBy, r.Report.Ended) }).named(sideNames...),
	reportField("verdict", Text, "What happened, and what to check, in plain words",
		func(r *Record) (Scalar, bool) { return text(r.Report.Verdict) }),
	define("findings", Counts, "Count of each finding id", nil),
}

func totalField(name, meaning string, get func(*Totals) (uint64, bool)) *Field {
	read := func(r *Record) (Scalar, bool) { return number(get(r.Totals)) }
	return define(name, Number, meaning, only(Summary, read)).under("summary")
}

var summaryFields = []*Field{
	totalField("frames", "Frames read", func(t *Totals) (uint64, bool) { return t.Frames, true }),
	totalField("flows", "Flows", func(t *Totals) (uint64, bool) { return t.Flows, true }),
	totalField("failed_flows", "Flows that were aborted, refused or unanswered", func(t *Totals) (uint64, bool) { return t.Failed, true }),
	totalField("pdus", "PDUs decoded, printed or not", func(t *Totals) (uint64, bool) { return t.PDUs, true }),
	totalField("findings", "Findings, with the repeats that got no record", func(t *Totals) (uint64, bool) {
		return t.Findings[Error] + t.Findings[Warning] + t.Findings[Note], true
	}),
	totalField("errors", "Findings of severity error", func(t *Totals) (uint64, bool) { return t.Findings[Error], true }),
	totalField("warnings", "Findings of severity warning", func(t *Totals) (uint64, bool) { return t.Findings[Warning], true }),
	totalField("notes", "Findings of severity note", func(t *Totals) (uint64, bool) { return t.Findings[Note], true }),
	totalField("unreadable_frames", "Frames of an unknown link type, if there were any",
		func(t *Totals) (uint64, bool) { return t.Unreadable, t.Unreadable > 0 }),
	totalField("dropped", "Frames that the kernel dropped, in a live capture",
		func(t *Totals) (uint64, bool) { return t.Dropped, t.Live }),
}
