package record

func reportField(name string, typ Type, meaning string, get getter, aliases ...string) *Field {
	return define(name, typ, meaning, only(Flow, get), aliases...)
}

// hostOf reads the address of one side, which flows and values have.
func hostOf(side Side) getter {
	return func(r *Record) (Scalar, bool) {
		if r.Kind != Flow && r.Kind != ProcessValue {
			return Scalar{}, false
		}
		return r.address(side)
	}
}

func firstCause(r *Record) (Scalar, bool) {
	if len(r.Report.Diagnoses) == 0 {
		return Scalar{}, false
	}
	return text(r.Report.Diagnoses[0].Cause.ID)
}

func firstSuspect(r *Record) (Scalar, bool) {
	if len(r.Report.Diagnoses) == 0 {
		return Scalar{}, false
	}
	suspect := r.Report.Diagnoses[0].Suspect
	return number(suspect, suspect != NoSuspect)
}

var (
	clientField = define("client", Address, "The end that opened the connection", hostOf(Client))
	serverField = define("server", Address, "The end that was called", hostOf(Server))
)

var flowFields = []*Field{
	reportField("community_id", Text, "Community ID (version 1, seed 0), as in Zeek and Suricata",
		func(r *Record) (Scalar, bool) { return text(r.Report.CommunityID) }, "communityid"),
	clientField,
	reportField("client_port", Number, "Its TCP port",
		func(r *Record) (Scalar, bool) { return r.port(Client) }),
	serverField,
	reportField("server_port", Number, "Its TCP port",
		func(r *Record) (Scalar, bool) { return r.port(Server) }),
	reportField("protocol", Text, "cotp, rfc983, tpkt (no COTP inside), xot, x25 (a circuit on a line), lapb (the line) or yellowbook",
		func(r *Record) (Scalar, bool) { return text(r.Report.Protocol) }),
	reportField("payload", Text, "What it carries: s7, s7plus, mms, rdp, h323, pad, ip, cotp and others",
		func(r *Record) (Scalar, bool) { return text(r.Report.Payload) }),
	reportField("start", Time, "Time of the first frame",
		func(r *Record) (Scalar, bool) { return number(r.Time, true) }),
	reportField("duration", Duration, "From the first frame to the last",
		func(r *Record) (Scalar, bool) { return number(r.Report.Duration, true) }),
	reportField("frames", Number, "Frames of the flow",
		func(r *Record) (Scalar, bool) { return number(r.Report.Frames, true) }),
	reportField("pdus_c2s", Number, "PDUs from the client",
		func(r *Record) (Scalar, bool) { return number(r.Report.PDUs[Client], true) }),
	reportField("pdus_s2c", Number, "PDUs from the server",
		func(r *Record) (Scalar, bool) { return number(r.Report.PDUs[Server], true) }),
	reportField("octets_c2s", Number, "Octets in the client's PDUs",
		func(r *Record) (Scalar, bool) { return number(r.Report.Octets[Client], true) }),
	reportField("octets_s2c", Number, "Octets in the server's PDUs",
		func(r *Record) (Scalar, bool) { return number(r.Report.Octets[Server], true) }),
	reportField("outcome", Enum, "How the connection ended",
		func(r *Record) (Scalar, bool) { return number(r.Report.Outcome, true) }).named(outcomeNames...),
	reportField("closed_by", Enum, "The end that ended or refused it",
		func(r *Record) (Scalar, bool) { return number(r.Report.ClosedBy, r.Report.Ended) }).named(sideNames...),
	reportField("health", Enum, "Whether it worked",
		func(r *Record) (Scalar, bool) { return number(r.Report.Health, true) }).named(healthNames...),
	reportField("cause", Text, "The id of the first diagnosis", firstCause),
	reportField("suspect", Enum, "Where that fault most likely lies", firstSuspect).named(suspectNames...),
	reportField("verdict", Text, "What happened, and what to check, in plain words",
		func(r *Record) (Scalar, bool) { return text(r.Report.Verdict) }),
	define("findings", Counts, "Count of each finding id", nil),
}
