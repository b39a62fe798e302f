package filter

import (
	"slices"

	"github.com/tpktdump/tpktdump/dissect/record"
)

// Filters from Wireshark often shut out noise, as "not arp" does. What gives no
// record here is shut out already, so a filter may exclude it. To ask for it
// is an error, since an empty answer would mislead.

var (
	// networkControl is summed up in the report.
	networkControl = []string{"arp", "icmp", "icmpv6"}
	// otherProtocols are common beside ours, and are not decoded.
	otherProtocols = []string{
		"goose", "sv", "pn_io", "pn_dcp", "pn_rt", "modbus", "mbtcp", "opcua", "dnp3", "ptp", "ntp", "snmp",
		"stp", "lldp", "cdp", "igmp", "dhcp", "dns", "mdns", "llmnr", "nbns", "ssdp", "browser", "smb", "smb2", "ssh", "http",
	}
	// routineSegments are noted by Wireshark, but are no trouble.
	routineSegments = []string{"tcp.analysis.window_update", "tcp.analysis.keep_alive_ack"}

	neverPresent = slices.Concat(networkControl, otherProtocols, routineSegments)
)

// absentLeaf takes a name that no record has, if one is next and is being excluded.
func (p *parser) absentLeaf() (*node, bool) {
	next := p.peek()
	if !p.excluding || next.kind != wordToken || !slices.Contains(neverPresent, next.text) {
		return nil, false
	}
	p.take()
	return &node{test: func(*record.Record) bool { return false }, common: everyKind}, true
}
