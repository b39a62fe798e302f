package filter

import (
	"maps"
	"math"
	"net/netip"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/tpktdump/tpktdump/dissect/record"
)

// The tests have a small catalogue of their own, so that they do not change with the protocols.

func field(path string, typ record.Type, children ...*record.Field) *record.Field {
	return &record.Field{Name: path[strings.LastIndex(path, ".")+1:], Path: path, Type: typ, Children: children}
}

func alias(f *record.Field, name string) *record.Field {
	f.Aliases = []string{name}
	return f
}

func coded(f *record.Field, names []string) *record.Field {
	f.Names = names
	return f
}

var (
	cotpType   = coded(field("cotp.type", record.Enum), []string{0x1: "ED", 0x8: "DR", 0xd: "CC", 0xe: "CR", 0xf: "DT"})
	srcRef     = alias(field("cotp.src_ref", record.Number), "cotp.srcref")
	dstRef     = field("cotp.dst_ref", record.Number)
	number     = alias(field("cotp.number", record.Number), "cotp.tpdu-number")
	credit     = alias(field("cotp.credit", record.Number), "cotp.tpdu-number")
	eot        = field("cotp.eot", record.Flag)
	calledTSAP = field("cotp.called_tsap", record.Octets)
	data       = field("cotp.data", record.Octets)
	cotp       = field("cotp", record.Object, cotpType, srcRef, dstRef, number, credit, eot, calledTSAP, data)

	s7Function   = coded(field("s7.function", record.Number), []string{4: "Read var", 5: "Write var", 6: "spare", 7: "spare"})
	responseTime = field("s7.response_time", record.Duration)
	address      = field("s7.items.address", record.Text)
	itemValue    = field("s7.items.value", record.Text)
	itemNumber   = field("s7.items.number", record.Real)
	offset       = field("s7.offset", record.Signed)
	item         = &record.Field{Path: "s7.items", Type: record.Object, Children: []*record.Field{address, itemValue, itemNumber}}
	items        = field("s7.items", record.List, item)
	s7           = field("s7", record.Object, s7Function, responseTime, offset, items)

	modulo     = field("x25.modulo", record.Number)
	packetSize = field("x25.facilities.packet_size_from_called", record.Number)
	x25        = field("x25", record.Object, modulo, field("x25.facilities", record.Object, packetSize))

	operation = field("operation", record.Text)
	reportID  = field("report", record.Text)
	problemID = field("problem.id", record.Text)
	clients   = field("problem.clients", record.Address)

	mtu = &record.Cause{ID: "net.mtu"}

	gap       = &record.Rule{ID: "tcp.gap"}
	malformed = &record.Rule{ID: "cotp.malformed", Ref: "RFC 905 §13.2"}

	catalogue = record.Catalogue{
		Fields: map[record.Kind][]*record.Field{
			record.PDU:          append(record.Envelope(record.PDU), cotp, s7, x25),
			record.Finding:      record.Envelope(record.Finding),
			record.Flow:         record.Envelope(record.Flow),
			record.Summary:      record.Envelope(record.Summary),
			record.ProcessValue: append(record.Envelope(record.ProcessValue), operation, reportID),
			record.Problem:      append(record.Envelope(record.Problem), problemID, clients),
		},
		Findings: []*record.Rule{malformed, gap},
		Causes:   []*record.Cause{mtu, {ID: "peer.slow"}},
	}
	names = NewNames(catalogue)
)

func ends(client, server string) *record.Ends {
	e := &record.Ends{Flow: 1}
	ports := [2]uint16{record.Client: 49152, record.Server: 102}
	for side, text := range []string{client, server} {
		e.Side[side].Address = []byte(text)
		if ip, err := netip.ParseAddr(text); err == nil {
			e.TCP = true
			e.Side[side].IP = ip
			e.Side[side].Port = ports[side]
		}
	}
	return e
}

// onVLAN gives ends the link of VLAN 7, where the client's MAC address ends in 1 and the server's in 2.
func onVLAN(e *record.Ends) *record.Ends {
	e.VLAN = 7
	e.Side[record.Client].MAC = [6]byte{0x00, 0x1b, 0x1b, 0, 0, 1}
	e.Side[record.Server].MAC = [6]byte{0x28, 0x63, 0x36, 0, 0, 2}
	return e
}

func num(f *record.Field, n uint64) record.Value { return record.Value{Field: f, Num: n} }

func octets(f *record.Field, start, end uint32) record.Value {
	return record.Value{Field: f, Start: start, End: end}
}

func text(f *record.Field, start, length uint64) record.Value { return num(f, start<<32|length) }

var (
	overIPv4 = onVLAN(ends("192.0.2.10", "198.51.100.20"))
	epoch    = time.Date(2023, 11, 14, 22, 13, 20, 0, time.UTC).UnixNano()
)

var records = map[string]*record.Record{
	"cr": {
		Ends: overIPv4, Time: epoch, Frame: 4, FirstTime: epoch, PreviousTime: epoch + 1, // the clock was set back
		Buffers: [record.BufferCount][]byte{[]byte("\x03\x00\x00\x08\xe0\xc2\x01\x02")},
		Values:  []record.Value{octets(cotp, 4, 8), num(cotpType, 0xe), num(dstRef, 0), num(srcRef, 10), num(credit, 3), octets(calledTSAP, 6, 8)},
	},
	"dt": {
		Ends: overIPv4, From: record.Server, Time: epoch + 1500000001, Frame: 9, FirstTime: epoch, PreviousTime: epoch + 1e9,
		Buffers: [record.BufferCount][]byte{
			record.Wire:    []byte("\x03\x00\x00\x0d\x02\xf0\x80\x32\x01PLC\xe0"),
			record.Strings: []byte("DB1.DBX0.0M\"\\\x1b\xffé100.5"),
		},
		Values: []record.Value{
			octets(cotp, 4, 7), num(cotpType, 0xf), num(number, 3), num(eot, 1), octets(data, 7, 13),
			octets(s7, 7, 13), num(s7Function, 4), num(responseTime, 60e6), num(offset, math.MaxUint64-4),
			num(items, 6), num(item, 3), text(address, 0, 10), text(itemValue, 17, 5), num(itemNumber, math.Float64bits(100.5)),
			num(item, 1), text(address, 10, 7),
		},
	},
	"v6": {
		Ends: ends("2001:db8::1", "2001:db8:1::2"), Time: epoch + 60e9, Frame: 20,
		Values: []record.Value{num(x25, 2), num(modulo, 128), num(packetSize, 256)},
	},
	"lan": {
		Ends: ends("02:00:00:00:00:01", "4900011921680010"), Time: epoch + 61e9, Frame: 21, Partial: true,
		Values: []record.Value{num(cotp, 4), num(cotpType, 0xd), num(dstRef, 7), num(srcRef, 7), num(eot, 0)},
	},
	"hex": {Values: []record.Value{num(s7, 1), num(s7Function, 7)}},
	"gap": {Kind: record.Finding, Ends: overIPv4, Time: epoch + 2e9, Frame: 10, Rule: gap, Severity: record.Warning, Text: []byte("12 octets are missing")},
	"flow": {Kind: record.Flow, Ends: overIPv4, Time: epoch, Report: &record.Report{
		Protocol: "cotp", Payload: "s7", Duration: 3e9, Outcome: record.Refused, Ended: true, ClosedBy: record.Server,
		Findings: []record.Tally{{Rule: malformed, Count: 1}, {Rule: gap, Count: 2}},
		Health:   record.Failed, Diagnoses: []record.Diagnosis{{Cause: mtu}},
		Controls: []record.Control{
			{Name: "SYN", From: record.Client, Frame: 1},
			{Name: "SYN-ACK", From: record.Server, Frame: 2},
			{Name: "RST", From: record.Server, Frame: 11},
		},
	}},
}

// selected returns the names of the records that an expression selects.
func selected(t *testing.T, expr string) []string {
	t.Helper()
	f, err := names.Compile(expr)
	if err != nil {
		t.Errorf("%s: %v", expr, err)
		return nil
	}
	return slices.DeleteFunc(slices.Sorted(maps.Keys(records)), func(name string) bool { return !f.Match(records[name]) })
}
