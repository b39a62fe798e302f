package filter

import (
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
	instead := insteadOf(name)
	namesake := sameEnding(name, n.listed)
	switch {
	case !isTypo && instead != "":
		return ": " + instead
	case !isTypo && namesake != "":
		return "; did you mean " + namesake + "?"
	case near != "":
		return "; did you mean " + near + "?"
	default:
		return "; --fields lists them"
	}
}

const belowTransport = "a display filter sees PDUs, findings and flows, not the headers of frames; "

// lacking says what to do without the fields of Wireshark's that lie under each
// prefix. The first that fits counts.
var lacking = []struct {
	prefixes []string
	instead  string
}{
	{[]string{"tcp.stream"}, "connections are told apart by flow, the number of their first frame"},
	{[]string{"tcp.flags", "tcp.connection", "tcp.completeness"},
		"of TCP's flags a flow has tcp.flags.syn, tcp.flags.ack, tcp.flags.fin and tcp.flags.reset"},
	{[]string{"tcp.analysis", "tcp.window_size", "tcp.window_size_value"},
		"a flow sums up what TCP showed, as in tcp.analysis.flags, tcp.analysis.retransmission or tcp.analysis.zero_window"},
	{[]string{"tcp.time_delta", "frame.time_delta_displayed"}, "try frame.time_delta, a response_time or tcp.longest_silence"},
	{[]string{"data"}, `search a layer, as in tpkt contains "text"`},
	{[]string{"tcp.len", "frame.len"}, "the length of a PDU is tpkt.length or xot.length"},
	{[]string{"_ws"}, "faults are findings, as in finding.severity >= warning"},
	{[]string{"icmp", "icmpv6", "arp"}, "such frames give no records; what they mean for a connection is in --report"},
	{[]string{"eth", "vlan", "udp"}, belowTransport + "select those with a capture filter, -f"},
	{[]string{"frame"}, belowTransport + "it has frame.number and the frame's times"},
	{[]string{"tcp", "ip", "ipv6"}, belowTransport + "of IP and TCP it has the addresses and ports"},
}

// insteadOf returns advice on a field of Wireshark's that has no match here, or "".
func insteadOf(name string) string {
	for _, group := range lacking {
		for _, prefix := range group.prefixes {
			if strings.HasPrefix(name+".", prefix+".") {
				return group.instead
			}
		}
	}
	return ""
}
