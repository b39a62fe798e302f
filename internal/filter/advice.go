package filter

import (
	"regexp"
	"slices"
	"strings"
)

// advice ends the message about an unknown name.
func (n *Names) advice(name string) string {
	if slices.Contains(n.findings.all, name) {
		return "; for that finding, write finding.id == " + name
	}
	if slices.Contains(n.causes.all, name) {
		return "; for that cause, write cause == " + name
	}
	near, edits := nearest(name, n.listed)
	isTypo := near != "" && edits <= 1
	// Among Wireshark's many names, one that is a few letters away is mostly another field.
	isProbablyTypo := near != "" && edits <= 2 && protocolOf(near) == protocolOf(name)
	instead := lookUp(lacking, name)
	ours := lookUp(ourFields, name)
	namesake := sameEnding(name, n.listed)
	switch {
	case isTypo && !slices.Contains(neverPresent, name):
		return "; did you mean " + near + "?"
	case instead != "":
		return ": " + instead
	case namesake != "":
		return "; did you mean " + namesake + "?"
	case ours != "" && !isProbablyTypo:
		return "; --fields lists ours, under " + ours
	case near != "":
		return "; did you mean " + near + "?"
	default:
		return "; --fields lists them"
	}
}

func protocolOf(name string) string {
	protocol, _, _ := strings.Cut(name, ".")
	return protocol
}

// hint is what to say of the names that lie under some prefixes.
type hint struct {
	prefixes []string
	text     string
}

// lookUp returns the text of the first hint that fits a name, or "".
func lookUp(hints []hint, name string) string {
	for _, h := range hints {
		for _, prefix := range h.prefixes {
			if strings.HasPrefix(name+".", prefix+".") {
				return h.text
			}
		}
	}
	return ""
}

const belowTransport = "a display filter sees PDUs, findings and flows, not the headers of frames; "

// lacking says what to do without some of Wireshark's fields.
var lacking = []hint{
	{[]string{"tcp.stream"}, "connections are told apart by flow, the number of their first frame"},
	{[]string{"tcp.flags", "tcp.connection", "tcp.completeness"},
		"of TCP's flags a flow has tcp.flags.syn, tcp.flags.ack, tcp.flags.fin and tcp.flags.reset"},
	{[]string{"tcp.analysis.fast_retransmission", "tcp.analysis.spurious_retransmission", "tcp.analysis.rto"},
		"tcp.analysis.retransmission stands for all retransmissions"},
	{[]string{"tcp.analysis.ack_rtt"}, "a flow has its round trip in tcp.rtt, and an answer its response_time"},
	{[]string{"tcp.analysis", "tcp.window_size", "tcp.window_size_value"},
		"a flow sums up what TCP showed, as in tcp.analysis.flags, tcp.analysis.retransmission or tcp.analysis.zero_window"},
	{[]string{"tcp.time_delta", "tcp.time_relative", "frame.time_delta_displayed"},
		"try frame.time_delta, a response_time or tcp.longest_silence"},
	{[]string{"data"}, `search a layer, as in tpkt contains "text"`},
	{[]string{"tcp.len", "frame.len"}, "the length of a PDU is tpkt.length or xot.length"},
	{[]string{"frame.protocols", "_ws.col"}, "name a layer, as in s7, or a field, as in s7.function == read"},
	{[]string{"_ws"}, "faults are findings, as in finding.severity >= warning"},
	{networkControl, "such frames give no records; what they mean for a connection is in --report"},
	{otherProtocols, "tpktdump does not decode that protocol; --fields lists those that it does"},
	{[]string{"eth", "vlan", "udp"}, belowTransport + "select those with a capture filter, -f"},
	{[]string{"frame"}, belowTransport + "it has frame.number and the frame's times"},
	{[]string{"tcp", "ip", "ipv6"}, belowTransport + "of IP and TCP it has the addresses and ports"},

	{[]string{"cotp.segment", "cotp.segments"}, "cotp.eot == 0 selects the DTs that more follow, and the last has cotp.tsdu_length"},
	{[]string{"iec61850"}, "IEC 61850 is under mms, and its reports under mms.report"},
	{[]string{
		"mms.boolean", "mms.integer", "mms.unsigned", "mms.floating_point", "mms.utc_time", "mms.structure",
		"mms.data", "mms.data_bit-string", "mms.success",
	}, "values of every type are in mms.values.value, beside mms.values.name and mms.values.data_type"},
	{[]string{
		"mms.vmd_specific", "mms.domain_specific_element", "mms.objectName_domain_specific_itemId", "mms.variableListName",
		"mms.listOfVariable", "mms.fileName", "mms.FileName_item",
	}, "the names of variables, lists and files are in mms.objects; mms.report selects reports"},
	{[]string{"mms.originalInvokeID"}, "every kind of PDU has it in mms.invoke_id"},
	{[]string{"s7comm.param.item.address"}, `write the whole address, as in s7.items.address == "DB1.DBX10.2"`},
}

// ourFields says where our fields are for the protocols that Wireshark also has.
var ourFields = []hint{
	{[]string{"s7comm", "s7"}, "s7"},
	{[]string{"s7comm-plus", "s7plus"}, "s7plus"},
	{[]string{"ses", "pres", "session"}, "session"},
	{[]string{"x29", "pad"}, "pad"},
	{[]string{"h225", "q931"}, "q931"},
	{[]string{"t125", "rdp"}, "rdp"},
	{[]string{"acse"}, "acse"},
	{[]string{"cotp"}, "cotp"},
	{[]string{"lapb"}, "lapb"},
	{[]string{"mms"}, "mms"},
	{[]string{"x25"}, "x25"},
}

// captureFilter matches the commonest tests in tcpdump's syntax.
var captureFilter = regexp.MustCompile(`(^|[\s(!])(host|net|port|portrange) +[0-9]`)

// adviseOnCaptureFilter replaces the error of an expression that is written in tcpdump's syntax.
func adviseOnCaptureFilter(expr string, err error) error {
	place := captureFilter.FindStringSubmatchIndex(expr)
	if place == nil {
		return err
	}
	keyword := span{start: place[4], end: place[5]}
	return keyword.errorf("that is a capture filter, for -f; a display filter says tcp.port == 102 or ip.addr == 192.0.2.1")
}
