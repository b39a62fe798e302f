package filter

import (
	"bytes"
	"math/bits"
	"slices"
	"strings"

	"github.com/tpktdump/tpktdump/dissect/record"
)

// The lengths of IP addresses in bits.
const (
	ipv4 = 32
	ipv6 = 128
)

// addWiresharkNames adds the names that are more than another word for one field.
func (n *Names) addWiresharkNames(aliases map[string][]source) {
	src, dst := n.sources["src"], n.sources["dst"]
	aliases["addr"] = slices.Concat(src, dst)
	for protocol, family := range map[string]int{"ip": ipv4, "ipv6": ipv6} {
		aliases[protocol+".src"] = convert(src, ofFamily(family))
		aliases[protocol+".dst"] = convert(dst, ofFamily(family))
		aliases[protocol+".addr"] = convert(aliases["addr"], ofFamily(family))
		aliases[protocol] = convert(aliases[protocol+".src"], withoutValue)
	}
	aliases["port"] = slices.Concat(n.sources["sport"], n.sources["dport"])
	aliases["tcp.port"] = aliases["port"]
	aliases["tcp"] = convert(n.sources["sport"], withoutValue)
	aliases["finding"] = convert(n.sources["finding.id"], withoutValue)

	for _, recoded := range recodings {
		if sources := n.sources[recoded.path]; sources != nil {
			aliases[recoded.name] = convert(sources, recoded.change)
		}
	}
	for name, scope := range scopes {
		// A scope compiles if the catalogue has its protocol.
		if filter, err := n.Compile(scope); err == nil && aliases[name] != nil {
			aliases[name] = convert(aliases[name], func(s source) source { return s.where(filter.test) })
		}
	}
}

// scopes says where each name applies when Wireshark has several for one field.
var scopes = map[string]string{
	"cotp.tpdu-number":      "cotp.type in {DT, ED}",
	"cotp.next-tpdu-number": "cotp.type in {AK, EA, RJ}",
	"mms.domainId":          namesVariables,
	"mms.itemId":            namesVariables,
	"x25.clear_cause":       "x25.type == CLEAR",
	"x25.reset_cause":       "x25.type == RESET",
	"x25.restart_cause":     "x25.type == RESTART",
}

// namesVariables selects the MMS PDUs that hold names of their own, other than those of files.
const namesVariables = "mms.pdu in {confirmed_request, unconfirmed} and not mms.service in {46, 72..77}"

// recodings are the fields that Wireshark gives in another form.
var recodings = []struct {
	name, path string
	change     func(source) source
}{
	{"frame.time_epoch", "time", sinceEpoch},
	{"cotp.src-tsap", "cotp.calling_tsap", tsapAsText},
	{"cotp.dst-tsap", "cotp.called_tsap", tsapAsText},
	{"mms.domainId", "mms.objects", domainOfName},
	{"mms.itemId", "mms.objects", itemOfName},
	{"x25.mod", "x25.modulo", moduloCode},
	{"x25.facility.packet_size.called_dte", "x25.facilities.packet_size_from_called", exponent},
	{"x25.facility.packet_size.calling_dte", "x25.facilities.packet_size_from_calling", exponent},
	{"xot.pvc.send_inc_pkt_size", "pvc.packet_size_in", exponent},
	{"xot.pvc.send_out_pkt_size", "pvc.packet_size_out", exponent},
}

func convert(sources []source, change func(source) source) []source {
	converted := make([]source, len(sources))
	for i, s := range sources {
		converted[i] = change(s)
	}
	return converted
}

func ofFamily(family int) func(source) source {
	return func(s source) source {
		s.family = family
		s.read = s.derive(s.typ, func(v record.Scalar) (record.Scalar, bool) { return v, v.IP.BitLen() == family }).read
		return s
	}
}

func withoutValue(s source) source { return source{read: s.read, typ: presenceOnly} }

func sinceEpoch(s source) source { return source{read: s.read, typ: record.Duration} }

// tsapAsText follows Wireshark, where a TSAP is a string: itself if it is printable, or else "0x0102".
func tsapAsText(s source) source {
	s.quotedHex = true
	return s
}

func domainOfName(s source) source {
	return s.derive(record.Text, func(v record.Scalar) (record.Scalar, bool) {
		domain, _, found := bytes.Cut(v.Bytes, []byte("/"))
		return record.Scalar{Bytes: domain}, found
	})
}

func itemOfName(s source) source {
	return s.derive(record.Text, func(v record.Scalar) (record.Scalar, bool) {
		_, item, found := bytes.Cut(v.Bytes, []byte("/"))
		return record.Scalar{Bytes: item}, found
	})
}

// moduloCode gives the two bits of the general format identifier (X.25 table 5-1).
func moduloCode(s source) source {
	codes := map[uint64]uint64{8: 1, 128: 2, 32768: 3}
	return s.derive(record.Number, func(v record.Scalar) (record.Scalar, bool) {
		code, ok := codes[v.Num]
		return record.Scalar{Num: code}, ok
	})
}

// exponent gives a size as it is sent, as a power of two.
func exponent(s source) source {
	return s.derive(record.Number, func(v record.Scalar) (record.Scalar, bool) {
		return record.Scalar{Num: uint64(bits.TrailingZeros64(v.Num))}, true
	})
}

// wiresharkValues gives our names for those of Wireshark's that differ by more than case and punctuation.
var wiresharkValues = map[string]string{
	"CR Connect Request":                "CR",
	"CC Connect Confirm":                "CC",
	"DR Disconnect Request":             "DR",
	"DC Disconnect Confirm":             "DC",
	"DT Data":                           "DT",
	"ED Expedited Data":                 "ED",
	"AK Data Acknowledgement":           "AK",
	"EA Expedited Data Acknowledgement": "EA",
	"RJ Reject":                         "RJ",
	"ER TPDU Error":                     "ER",
	"Call Accepted":                     "CALL_CONFIRM",
	"Clear Confirmation":                "CLEAR_CONFIRM",
	"Interrupt Confirmation":            "INTERRUPT_CONFIRM",
	"Reset Confirmation":                "RESET_CONFIRM",
	"Restart Confirmation":              "RESTART_CONFIRM",
	"Registration Confirmation":         "REGISTRATION_CONFIRM",
	"Ack_Data":                          "answer",
	"Read Var":                          "read",
	"Write Var":                         "write",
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
		"TCP's own segments give no records; a flow tells how it opened and ended, as in outcome == refused"},
	{[]string{"tcp.analysis"}, "TCP is reassembled first; what is lost for good shows as finding.id == tcp.gap"},
	{[]string{"tcp.payload", "data"}, `search a layer, as in tpkt contains "text"`},
	{[]string{"tcp.len", "frame.len"}, "the length of a PDU is tpkt.length or xot.length"},
	{[]string{"_ws"}, "faults are findings, as in finding.severity >= warning"},
	{[]string{"eth", "vlan", "udp"}, belowTransport + "select those with a capture filter, -f"},
	{[]string{"frame"}, belowTransport + "it has frame.number and frame.time"},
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
