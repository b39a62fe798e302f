package filter

import (
	"bytes"
	"math/bits"
	"slices"

	"github.com/tpktdump/tpktdump/dissect/record"
)

// The lengths of IP addresses in bits.
const (
	ipv4 = 32
	ipv6 = 128
)

// addWiresharkNames adds the names that are more than another word for one field.
func (n *Names) addWiresharkNames() {
	n.addAddressNames()
	n.addFrameNames()
	n.addTCPFlags()
	n.addAnalysisNames()
	n.addExpertNames()
	for _, recoded := range recodings {
		n.define(recoded.name, convert(n.sources[recoded.path], recoded.change))
	}
	// A scope or a test compiles if the catalogue has its protocol.
	for name, scope := range scopes {
		if tree, err := n.parse(scope); err == nil {
			n.define(name, convert(n.sources[name], func(s source) source { return s.where(tree.test) }))
		}
	}
	for name, tests := range presenceTests() {
		n.addPresenceName(name, tests)
	}
}

// addPresenceName adds a name that is present where one of some expressions is true.
func (n *Names) addPresenceName(name string, tests []string) {
	if n.sources[name] != nil {
		return
	}
	var sources []source
	for _, test := range tests {
		tree, err := n.parse(test)
		if err != nil {
			continue
		}
		sources = append(sources, computed(presenceOnly, tree.possible, func(r *record.Record) (record.Scalar, bool) {
			return record.Scalar{}, tree.test(r)
		}))
	}
	n.define(name, sources)
}

func (n *Names) addAddressNames() {
	src := n.sources["src"]
	dst := n.sources["dst"]
	either := slices.Concat(src, dst)
	n.define("addr", either)
	for protocol, family := range map[string]int{"ip": ipv4, "ipv6": ipv6} {
		n.define(protocol, convert(convert(src, ofFamily(family)), withoutValue))
		n.define(protocol+".src", convert(src, ofFamily(family)))
		n.define(protocol+".dst", convert(dst, ofFamily(family)))
		n.define(protocol+".addr", convert(either, ofFamily(family)))
		// No names are looked up, so a host is its address.
		n.define(protocol+".src_host", n.sources[protocol+".src"])
		n.define(protocol+".dst_host", n.sources[protocol+".dst"])
		n.define(protocol+".host", n.sources[protocol+".addr"])
	}
	ports := slices.Concat(n.sources["sport"], n.sources["dport"])
	n.define("port", ports)
	n.define("tcp.port", ports)
}

// scopes says where a name applies, if Wireshark has it in fewer PDUs than we have its field.
var scopes = map[string]string{
	"cotp.reassembled.length": "cotp.tsdu_length > cotp.data_length",
	"x25.reassembled.length":  "x25.message_length > x25.data_length",
	// An answer's items repeat those of its request here.
	"s7comm.param.item.length":      "not s7.request_frame",
	"s7comm.param.item.transp_size": "not s7.request_frame",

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
	{"tcp.analysis.initial_rtt", "tcp.rtt", unchanged},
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

func ofFamily(family int) func(source) source {
	return func(s source) source {
		s.family = family
		keep := func(v record.Scalar) (record.Scalar, bool) { return v, v.IP.BitLen() == family }
		s.read = s.derive(s.typ, keep).read
		return s
	}
}

func unchanged(s source) source { return s }

func withoutValue(s source) source { return source{read: s.read, typ: presenceOnly, kinds: s.kinds} }

func sinceEpoch(s source) source { return source{read: s.read, typ: record.Duration, kinds: s.kinds} }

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
